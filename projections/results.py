"""What an applied action did, put together from the other projections."""

from collections.abc import Callable

from exday.domain.action_state import ActionState
from exday.domain.adjusted import adjusted_series, in_listing_order
from exday.domain.contracts import product_of
from exday.domain.errors import Conflict
from exday.domain.events import ActionApplied, FactorFixed
from exday.domain.views import AdjustedSeries, Result, Series
from exday.projections import actions, bookings, cash, series, tasks
from exday.projections.reader import Reader


def find_applied(reader: Reader, text: str) -> ActionState:
    state = actions.action_states(reader).find(text)
    if state.status != "applied":
        raise Conflict(
            f"{state.id} is {state.status}, so it has no result.",
            "`exday adjust` applies an announced action; --known-at shows an earlier state.",
        )
    return state


def select(reader: Reader, state: ActionState, only: str | None = None) -> Result:
    """With `only`, its series and cash are those of that one series."""

    def adjusted(code: str) -> list[AdjustedSeries]:
        lives = series.by_id(reader, [only]) if only else series.lives(reader, code, state.cum_day, state.ex_date)
        steps = ((life.series, step) for life in lives for step in life.adjustments())
        return [adjusted_series(s.id, s, step) for s, step in steps if (step.action, step.product) == (state.id, code)]

    return assemble(reader, state, adjusted, only)


def assemble(
    reader: Reader, state: ActionState, adjusted: Callable[[str], list[AdjustedSeries]], only: str | None = None
) -> Result:
    """`adjusted` gives a product's series. A command has them at hand, and need not read them back."""
    fixed = state.fixed or FactorFixed(state.ex_date, state.id, {}, (), {}, ())
    applied = state.applied or ActionApplied(state.ex_date, state.id, (), (), (), (), ())
    changed: list[AdjustedSeries] = []
    listed: list[Series] = []
    for code in fixed.methods:
        changed += in_listing_order(adjusted(code))
        if not only and (new := {id for id in applied.listed if product_of(id) == code}):
            lives = series.by_id(reader.on(state.ex_date), new)
            listed += sorted((life.series for life in lives), key=series.order)
    return Result(
        action=state.id,
        company=state.notice.company,
        kind=state.notice.kind,
        status=state.status,
        cum_day=state.cum_day,
        ex_date=state.ex_date,
        factors=tasks.factors(state),
        shares=fixed.shares,
        methods=fixed.methods,
        inputs=fixed.inputs,
        series=changed,
        listed=listed,
        skipped=applied.skipped,
        cash=cash.standing(cash.select(reader, action=state.id, series=only)),
        orders_deleted=applied.orders_deleted,
        assumptions=applied.assumptions,
        warnings=[*applied.warnings, *(text for texts in state.margin_warnings.values() for text in texts)],
        tasks=tasks.tasks(reader, state),
        bookings=[] if only else bookings.standing(reader, action=state.id),
    )
