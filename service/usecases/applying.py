"""Applying one action to all its series, and reversing that."""

from decimal import Decimal

from exday.domain import events as ev
from exday.domain.action import CorporateAction
from exday.domain.action_state import ActionState
from exday.domain.contracts import Underlying
from exday.domain.errors import Conflict, MissingInput, Refusal
from exday.domain.factors import Prices
from exday.domain.kinds import Terms, parse_terms
from exday.domain.rules import Method
from exday.domain.series import ContractSeries
from exday.infrastructure import calendars
from exday.projections import daily
from exday.usecases import announcing, fixing, listing
from exday.usecases.scope import Notes, Scope, fair_values_of, scopes
from exday.usecases.work import Work

AT_ONCE = 500
"""Series that are saved together, and by which progress is reported."""
LARGE_ROUNDING = Decimal("0.01")
"""A size rounded by more than this part of itself is pointed out. Rounding a size near 100 moves it by half of that."""


def apply(work: Work, id: str, given: dict[str, Prices], *, again: bool = False) -> None:
    """No later action may stand on these series: `correcting` sees to that.

    One that is applied `again` does not wait for earlier open actions, or two late ones would block each other.
    """
    states = work.states()
    state, notes = states[id], Notes()
    terms = parse_terms(state.notice.terms)
    before = [s for s in states.values() if s.sequence < state.sequence and s.codes & state.codes]
    if not again and (first := next((s for s in before if s.status == "announced"), None)):
        raise MissingInput(
            f"{first.id} goes before {id} on the same products, and is not applied yet.",
            'Adjust or cancel it first. For two actions of one day, "order" in an action file sets which goes first.',
        )
    if state.notice.condition:
        notes.assumptions.append(f"The notice's condition is taken as met: {state.notice.condition}")
    in_scope = scopes(work, state, terms, notes)
    fair_values = {
        scope.code: _fair_values(work, state, scope, notes) for scope in in_scope if terms.treatment == "close_out"
    }
    same_day = [s for s in before if s.status == "applied" and s.ex_date == state.ex_date]
    fixed = fixing.fix(state, terms, in_scope, given, same_day, notes)
    action = work.action(id)
    action.record(fixed)
    work.save(action)
    listed: list[str] = []
    orders: list[str] = []
    for scope in (scope for scope in in_scope if scope.code in fixed.methods):
        method = fixed.methods[scope.code]
        if method.treatment != "conversion":
            orders += delete_orders(work, state, scope.code)
        _adjust_product(work, state, terms, scope, method, fair_values.get(scope.code, {}), notes)
        if method.treatment == "ratio" and scope.details.type == "option":
            prices = next(share.prices for share in fixed.shares if share.isin == method.isin)
            ex_price = None if prices.close is None else (prices.close - terms.price_drop(prices)) * method.r
            listed += listing.list_standard_series(work, state, scope, method, prices.vwap_ex or ex_price, notes)
        elif method.treatment == "ratio":
            scope.product = work.product(scope.code)
            scope.product.close(id, state.ex_date, listing.standard_size(scope, notes))
            work.save(scope.product)
    if state.suspends:
        _resume(work, state, listed)
    said = (
        tuple(notes.skipped),
        tuple(orders),
        tuple(dict.fromkeys(notes.assumptions)),
        tuple(dict.fromkeys(notes.warnings)),
    )
    action.record(ev.ActionApplied(state.ex_date, id, tuple(listed), *said))
    work.save(action)


def delete_orders(work: Work, state: ActionState, code: str) -> tuple[str, ...]:
    working = daily.latest(work.reader.on(state.cum_day), code, ev.OrdersRecorded)
    product = work.product(code)
    gone = {
        order
        for deletion in product.order_deletions.values()
        if working and deletion.action != state.id and working.effective <= deletion.effective < state.cum_day
        for order in deletion.orders
    }
    orders = tuple(order.order_id for order in working.orders if order.order_id not in gone) if working else ()
    product.delete_orders(state.id, state.cum_day, orders)
    work.save(product)
    return orders


def _adjust_product(
    work: Work,
    state: ActionState,
    terms: Terms,
    scope: Scope,
    method: Method,
    fair_values: dict[str, Decimal],
    notes: Notes,
) -> None:
    unpriced = [one for one in scope.series if one.id in scope.holdings and scope.price(one) is None]
    if unpriced and method.treatment != "underlying" and not (fair_values and scope.details.type == "option"):
        raise MissingInput(
            f"The book holds {_some(unpriced)}, with no settlement price on the cum day, {state.cum_day}.",
            "Load that day's prices for them.",
        )
    announcing.tell(state, scope.series)
    share = Underlying(method.isin, state.notice.company)
    changed = terms.underlying(share)
    sizes: dict[Decimal, Decimal] = {}
    action, cum_day, ex_date = state.id, state.cum_day, state.ex_date
    for done, one in enumerate(scope.series, 1):
        underlying = one.underlying_before(ex_date) if one.steps else None
        if underlying and underlying.basket and method.treatment == "ratio" and terms.kind != "published_factor":
            raise Conflict(
                f"{scope.code} delivers a basket, so one share's terms do not give its R.",
                "Amend the action to the kind published_factor, with Eurex's R.",
            )
        before = one.figures_before(ex_date, scope.price(one))
        try:
            step = one.adjust(
                action, cum_day, ex_date, method, before, scope.holdings.get(one.id, ()),
                terms.underlying(underlying) if underlying else changed, fair_values.get(one.id),
            )  # fmt: skip
        except Refusal as refusal:
            raise type(refusal)(f"{one}: {refusal.cause}", refusal.remedy) from None
        if before.strike is not None and not one.listing.lepo:
            sizes[before.size] = step.after.size
        if done % AT_ONCE == 0 or done == len(scope.series):
            work.save(*scope.series[max(done - AT_ONCE, 0) : done])
            work.progress(f"Adjusting {scope.code}", done, len(scope.series))
    for old, new in sizes.items():
        if abs(new - (exact := old / method.r)) > exact * LARGE_ROUNDING:
            notes.warnings.append(
                f"Large rounding in {scope.code}: the size {old:f} becomes {new:f} instead of {exact:.4f}, a "
                f"{'loss' if new < exact else 'gain'} of {abs(new / exact - 1):.1%} for the holder. "
                "The equalisation payment makes up for it."
            )


def _some(series: list[ContractSeries]) -> str:
    return ", ".join(map(str, series[:10])) + (f" and {len(series) - 10} more" if len(series) > 10 else "")


def _fair_values(work: Work, state: ActionState, scope: Scope, notes: Notes) -> dict[str, Decimal]:
    records = fair_values_of(work.reader, scope.code, (state.cum_day, state.ex_date))
    values = {id: value for recorded in records for id, value in recorded.values.items()}
    if lacking := [one for one in scope.series if one.id not in values and (not values or one.id in scope.holdings)]:
        older = None if records else daily.latest(work.reader.on(state.ex_date), scope.code, ev.FairValuesRecorded)
        raise MissingInput(
            f"A cash takeover closes each series out at its fair value, and there is none for {_some(lacking)}."
            + (f" Those loaded for {older.effective} are stale." if older else ""),
            f"Give Eurex's values with --fair-values FILE, undated or dated {state.cum_day} or {state.ex_date}.",
        )
    notes.inputs += [
        ev.Input(f"fair values of {scope.code}", str(r.effective), r.source.name, r.source.sha256) for r in records
    ]
    return values


def _resume(work: Work, state: ActionState, listed: list[str]) -> None:
    day = calendars.trading_day(state.ex_date, 1, calendars.home_markets(state.notice.isins, state.notice.home_market))
    for code in sorted(state.codes):
        for one in work.series_of(code).values():
            if one.id in listed:
                one.announce(state.id, state.notice.kind, state.ex_date, state.ex_date, suspend=True)
            one.resume(state.id, day)
            work.save(one)


def reverse(work: Work, action: CorporateAction, event: ev.ActionCorrected | ev.ActionWithdrawn) -> None:
    """Its new series stay for now: applying it again keeps those that still fit."""
    id, codes = action.state.id, sorted(action.state.adjusted)
    action.record(event)
    work.save(action)
    for code in codes:
        for one in work.series_of(code).values():
            one.reverse(id)
            work.save(one)
        product = work.product(code)
        product.reopen(id)
        work.save(product)
