"""What an advice needs beyond an action's result: whose orders went, and when its figures changed."""

from collections.abc import Iterable
from typing import cast

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.inputs import Order
from exday.domain.views import Cash
from exday.projections import daily, product_streams
from exday.projections.reader import Reader


def deleted_orders(reader: Reader, state: ActionState) -> list[Order]:
    """An applied action records their ids. Their accounts are those that were known when it was applied."""
    if not (state.applied and state.fixed and state.applied.orders_deleted):
        return []
    applied = _last_step(reader, state.id, "ActionApplied")
    then = Reader(reader.database, applied, state.cum_day).at_command_end(later=True)
    found: list[Order] = []
    for code in state.fixed.methods:
        if working := daily.latest(then, code, ev.OrdersRecorded):
            ids = _deleted_ids(then, code, state.id)
            found += [order for order in working.orders if order.order_id in ids]
    return found


def _deleted_ids(reader: Reader, product: str, action: str) -> set[str]:
    """By product, since an order in another may have the same id."""
    deletion = product_streams.read(reader, product, [action]).replay().order_deletions.get(action)
    return set(deletion.orders) if deletion else set()


def margins(reader: Reader, cash: Iterable[Cash]) -> dict[str, ev.VariationMarginBooked]:
    """The prices behind these rows, by series."""
    positions = {row.series: row.position for row in cash if row.kind == "variation_margin"}
    return {id: cast(ev.VariationMarginBooked, reader.event(position)) for id, position in positions.items()}


def last_touched(reader: Reader, action: str) -> int:
    """The position of the action's last step or payment."""
    return max(_last_step(reader, action), _last_cash(reader, action))


def last_revision(reader: Reader, action: str) -> int:
    """A position in the command that ended the previous application or withdrawal, or else reversed a margin.

    It is 0 if there is none. An action that waits to be made again has no figures that an advice could have told.
    """
    sql = "SELECT position, type FROM action_steps WHERE action = ? AND position <= ?"
    sql += " AND type IN ('ActionApplied', 'ActionWithdrawn', 'ActionCorrected') ORDER BY position"
    steps = reader.query(sql, action, reader.position)
    eve = Reader(reader.database, steps[-1][0]).at_command_end().position
    if told := [position for position, kind in steps if position <= eve and kind != "ActionCorrected"]:
        return next(int(position) for position, _ in steps if position > told[-1])
    return _last_cash(reader, action, "AND reversal = 1")


def _last_step(reader: Reader, action: str, kind: str = "%") -> int:
    sql = "SELECT max(position) FROM action_steps WHERE action = ? AND position <= ? AND type LIKE ?"
    return reader.query(sql, action, reader.position, kind)[0][0] or 0


def _last_cash(reader: Reader, action: str, condition: str = "") -> int:
    sql = f"SELECT max(position) FROM cash WHERE action = ? AND position <= ? {condition}"
    return reader.query(sql, action, reader.position)[0][0] or 0
