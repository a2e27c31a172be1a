"""Gathering what the clients are told of an action: its figures, or a forecast, and the figures that they replace."""

from collections.abc import Callable, Iterable, Mapping

from exday.domain.action_state import ActionState
from exday.domain.advices import by_account
from exday.domain.errors import BadInput, Conflict
from exday.domain.events import VariationMarginBooked
from exday.domain.forecasts import Forecast
from exday.domain.inputs import Order
from exday.domain.mailing import Estimate, Mailing, Standing
from exday.domain.views import Result
from exday.domain.wording import some
from exday.projections import actions, advices, results, tasks, trail
from exday.projections.reader import Reader

SHOWN = 5


def mailing(
    reader: Reader, action: str, *, since: int | None, forecast: Callable[[str], Forecast], has_prices: bool
) -> Mailing:
    """`forecast` is asked only for an open action, and the user `has_prices` for no other."""
    states = actions.action_states(reader)
    state = states.find(action)
    if state.status == "cancelled" and not state.corrections:
        raise Conflict(
            f"{state.id} is cancelled, so there is nothing to advise.",
            "Any pre-advice of it is void: --known-at, with a time before the cancellation, shows who had one.",
        )
    if state.status == "announced":
        if since is not None:
            raise BadInput(f"{state.id} is not applied, so --since has no figures to compare.", "Leave it out.")
        return _ahead(reader, state, forecast(state.id), has_prices)
    if has_prices:
        raise BadInput(
            f"{state.id} is {state.status}, and prices are only for a pre-advice.",
            "Leave them out. `exday correct` changes an applied action's prices.",
        )
    if since is not None and since > reader.position:
        raise BadInput("--since lies after --known-at.", "Give an earlier time or position.")
    present, warnings = _booked(reader, state)
    previous = _previous(reader, state.id, since)
    if since is None and previous and state.applied and not previous.methods:
        warnings.append(
            "The changes count from the action's withdrawal. If the clients were not told of that, give --since with "
            "the position at the foot of their last advice."
        )
    same_day = states.between(state.ex_date, state.ex_date, state.codes)
    return Mailing(
        action=state.id,
        present=present,
        previous=previous,
        withdrawn=not state.applied,
        follows=any(other.sequence < state.sequence and other.adjusted & state.adjusted for other in same_day),
        margin_due=state.margin_due,
        warnings=warnings,
    )


def _ahead(reader: Reader, state: ActionState, forecast: Forecast, has_prices: bool) -> Mailing:
    estimate = Estimate(
        price_days=sorted(set(forecast.price_dates.values())),
        price_is_assumed=has_prices,
        lacking=forecast.lacking,
        flipping={flip.product for flip in forecast.flips if flip.down or flip.up},
        due_on=state.ex_date if state.suspends else forecast.cum_day,
        reversed=bool(state.corrections),
    )
    return Mailing(
        action=state.id,
        present=_standing(reader, reader.position, state, forecast, forecast.orders, {}),
        estimate=estimate,
        follows=bool(forecast.follows),
        margin_due=[code for code, method in forecast.methods.items() if method.treatment in ("ratio", "dividend")],
        warnings=[
            *forecast.warnings,
            *(f"{lack.cause} {lack.remedy}" for lack in forecast.lacking),
            *_of_nobody(forecast.orders),
        ],
    )


def _booked(reader: Reader, state: ActionState) -> tuple[Standing, list[str]]:
    """With what the sender should know, and no client may see."""
    position = advices.last_touched(reader, state.id)
    if state.status != "applied":
        return _standing(reader, position, state, None, (), {}), []
    result, orders = results.select(reader, state), advices.deleted_orders(reader, state)
    doubts = [task.text for task in tasks.open_tasks(reader, state) if task.kind in ("break", "approval")]
    warnings = [*result.warnings, *(f"The figures may still change. {text}" for text in doubts), *_of_nobody(orders)]
    return _standing(reader, position, state, result, orders, advices.margins(reader, result.cash)), warnings


def _previous(reader: Reader, action: str, since: int | None) -> Standing | None:
    """Nothing records that an advice was sent. So without `since`, these are the figures that were last replaced."""
    position = advices.last_revision(reader, action) if since is None else since
    then = Reader(reader.database, position, reader.as_of).at_command_end()
    state = actions.action_states(then).get(action)
    return _booked(then, state)[0] if state and (state.applied or state.corrections) else None


def _standing(
    reader: Reader,
    position: int,
    state: ActionState,
    result: Result | None,
    orders: Iterable[Order],
    margins: Mapping[str, VariationMarginBooked],
) -> Standing:
    end = trail.end_of_command(reader, position)
    standing = Standing(position=end.position, recorded_at=end.recorded_at, notice=state.notice, cum_day=state.cum_day)
    if result:
        standing.cum_day, standing.shares, standing.methods = result.cum_day, result.shares, result.methods
        standing.series = frozenset(series.id for series in result.series)
        standing.parts = by_account(result, orders, margins)
    return standing


def _of_nobody(orders: Iterable[Order]) -> list[str]:
    if ids := [order.order_id for order in orders if not order.account]:
        return [f"These orders name no account, and so are in no advice: {some(ids, SHOWN)}."]
    return []
