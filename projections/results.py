"""What an applied action did, put together from the other projections."""

from exday.domain.action_state import ActionState
from exday.domain.contracts import product_of
from exday.domain.errors import Conflict
from exday.domain.events import ActionApplied, FactorFixed
from exday.domain.numbers import rounded
from exday.domain.rules import CASH_DECIMALS
from exday.domain.views import AdjustedSeries, Result, Series, deliverable
from exday.projections import actions, cash, series, tasks
from exday.projections.reader import Reader


def find_applied(reader: Reader, text: str) -> ActionState:
    state = actions.find(actions.action_states(reader), text)
    if state.status != "applied":
        raise Conflict(
            f"{state.id} is {state.status}, so it has no result.",
            "`exday adjust` applies an announced action; --known-at shows an earlier state.",
        )
    return state


def select(reader: Reader, state: ActionState, only: str | None = None) -> Result:
    """With `only`, its series and cash are those of that one series."""
    fixed = state.fixed or FactorFixed(state.ex_date, state.id, {}, (), {}, ())
    applied = state.applied or ActionApplied(state.ex_date, state.id, (), (), (), (), ())
    adjusted: list[AdjustedSeries] = []
    listed: list[Series] = []
    new = set(applied.listed)
    for code in fixed.methods:
        if only and product_of(only) != code:
            continue
        lives = series.lives(reader.on(state.ex_date), code, [only] if only else ())
        for life in sorted(lives, key=lambda life: series.order(life.series)):
            s = life.series
            if s.id in new:
                listed.append(s)
            for step in life.adjustments():
                if step.action == state.id:
                    each = None if step.equalisation is None else rounded(step.equalisation, CASH_DECIMALS)
                    basket = deliverable(step.underlying.basket, step.after.size) if step.underlying else None
                    adjusted.append(
                        AdjustedSeries(
                            s.id, code, s.expiry, s.right, s.flex, step.before, step.after, each, s.lepo,
                            step.fair_value, basket or None,
                        )
                    )  # fmt: skip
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
        series=adjusted,
        listed=listed,
        skipped=applied.skipped,
        cash=cash.standing(cash.select(reader, action=state.id, series=only)),
        orders_deleted=applied.orders_deleted,
        assumptions=applied.assumptions,
        warnings=list(applied.warnings),
        tasks=tasks.tasks(reader, state),
    )
