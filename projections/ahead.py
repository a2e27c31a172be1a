"""Who an open action will touch, going by the latest book and orders. Nothing is decided, so it costs little."""

from typing import NamedTuple

from exday.domain.action_state import ActionState
from exday.domain.events import OpenInterestRecorded, OrdersRecorded
from exday.domain.inputs import Order
from exday.projections import daily, positions, series
from exday.projections.actions import action_states
from exday.projections.reader import Reader


class Touch(NamedTuple):
    accounts: list[str]
    holdings: int
    orders: list[Order]


def touched_by(reader: Reader, state: ActionState) -> Touch:
    eve = reader.on(min(state.cum_day, reader.as_of or state.cum_day))
    holders: list[str] = []
    orders: list[Order] = []
    for product in (each for each in state.notice.products if each.adjusted is not False):
        own = _holders(eve, state, product.code)
        holders += own
        interest = daily.of_day(eve, product.code, OpenInterestRecorded, state.cum_day)
        is_left_alone = not own and product.type != "option" and interest and interest.total == 0
        if not (state.converts_sizes or is_left_alone):
            orders += _working_orders(reader, eve, state, product.code)
    return Touch(sorted(set(holders)), len(holders), orders)


def _holders(eve: Reader, state: ActionState, code: str) -> list[str]:
    """An account for each holding that lives to see the ex-date."""
    held = positions.held(eve, product=code)
    found = (life.series for life in series.by_id(eve, {id for each in held for id in each.contracts}))
    living = {s.id for s in found if s.status != "delisted" and s.expiry >= state.ex_date}
    return [each.account for each in held for id, counts in each.contracts.items() if id in living and any(counts)]


def _working_orders(reader: Reader, eve: Reader, state: ActionState, code: str) -> list[Order]:
    """The latest that were loaded, unless an earlier action deletes them."""
    if (stated := daily.latest(eve, code, OrdersRecorded)) is None:
        return []
    for other in action_states(reader).between(stated.effective, state.ex_date, [code]):
        deletes = other.stands and not other.converts_sizes and (code in other.adjusted or not other.applied)
        if deletes and stated.effective <= other.cum_day < state.cum_day:
            return []
    return list(stated.orders)
