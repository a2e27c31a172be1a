"""What an action does to its products: worked out from the cum day's close, or read from the record."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import baskets
from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import Holding, ProductDetails, Underlying, product_of
from exday.domain.deciding import basket_actions, daily_data, foresight, methods, new_series, recoding
from exday.domain.deciding.case import Case, Instruction, Record
from exday.domain.deciding.market import Contract, Market, contract_of
from exday.domain.deciding.outlook import Outlook
from exday.domain.deciding.same_day import Earlier
from exday.domain.deciding.scope import NAME_THE_PRICE, NEVER_LOADED, Notes, Scope, figures_of, scopes
from exday.domain.doubts.doubt import Doubt
from exday.domain.editions import Edition
from exday.domain.errors import MissingInput, Refusal
from exday.domain.rules import Method
from exday.domain.series import adjustment_of, no_size
from exday.domain.series_state import underlying_after
from exday.domain.wording import some

if TYPE_CHECKING:
    from exday.domain.kinds import Terms

SHOWN = 10
LARGE_ROUNDING = Decimal("0.01")
"""A size rounded by more than this part of itself is pointed out. Rounding a size near 100 moves it by half of that."""


class Part(Struct):
    """One product under one action. `orders` is None where none go; `listed` are the ids of the `standard` series."""

    method: Method
    steps: dict[str, ev.SeriesAdjusted]
    holdings: dict[str, tuple[Holding, ...]]
    orders: tuple[str, ...] | None
    standard: list[ev.NewSeriesListed] = []
    listed: list[str] = []
    successor_size: Decimal | None = None
    recoded: ev.ProductRecoded | None = None


class Application(Struct):
    state: ActionState
    fixed: ev.FactorFixed
    parts: dict[str, Part]
    notes: Notes
    scopes: list[Scope] = []
    doubts: list[Doubt] = []
    foreseen: foresight.Foreseen | None = None


def as_instructed(
    case: Case,
    state: ActionState,
    markets: Mapping[str, Market],
    instruction: Instruction,
    earlier: Sequence[Application],
    so_far: Sequence[Application] = (),
) -> Application:
    """`earlier` are that day's actions so far, and `so_far` the instructed ones of any day."""
    if instruction.forecast:
        outlook = Outlook(state, [each.notes.outlook for each in so_far if each.notes.outlook])
        return _work_out(state, markets, instruction, earlier, state.notice.products, outlook)
    for first in case.actions if not instruction.again else ():
        waits = not first.applied and first.id not in case.instructions
        if waits and first.sequence < state.sequence and first.codes & state.codes:
            raise MissingInput(
                f"{first.id} goes before {state.id} on the same products, and is not applied yet.",
                "Adjust or cancel it first. "
                'For two actions of one day, "order" in an action file sets which goes first.',
            )
    try:
        return work_out(state, markets, instruction, earlier)
    except Refusal as refusal:
        if not instruction.follows:
            raise
        cause = f"{state.id} has to be redone too, and cannot be: {refusal.cause}"
        raise type(refusal)(cause, refusal.remedy) from None


def work_out(
    state: ActionState,
    markets: Mapping[str, Market],
    instruction: Instruction,
    earlier: Sequence[Application],
    products: Sequence[ProductDetails] | None = None,
) -> Application:
    """It changes nothing. `earlier` are that day's actions so far; `products` stand in for the notice's.

    Beside products that a file of series has shown, one of which the book says too little is left out.
    """
    named = products or state.notice.products
    attempt = partial(_work_out, state, markets, instruction, earlier)
    try:
        return attempt(named)
    except Refusal:
        booked = [each for each in named if markets[each.code].is_only_in_the_book(state.ex_date)]
        if not (booked and any(markets[each.code].has_a_file(state.ex_date) for each in named)):
            raise
        if not (application := attempt([each for each in named if each not in booked])).parts:
            raise
    left_out: dict[str, Refusal] = {}
    for product in list(booked):
        booked.remove(product)
        try:
            application = attempt([each for each in named if each not in booked and each.code not in left_out])
        except Refusal as refusal:
            left_out[product.code] = refusal
    for code, why in left_out.items():
        application.notes.skipped.append(ev.Skipped(code, NEVER_LOADED))
        application.notes.warnings.append(
            f"{code} is not adjusted, although the book holds it. {why.cause} {why.remedy} Then use `exday correct`."
        )
    return application


def _work_out(
    state: ActionState,
    markets: Mapping[str, Market],
    instruction: Instruction,
    earlier: Sequence[Application],
    products: Sequence[ProductDetails],
    outlook: Outlook | None = None,
) -> Application:
    from exday.domain.kinds import parse_terms  # it imports pydantic, which an ordinary evening need not wait for

    terms, calendar = parse_terms(state.notice.terms), instruction.calendar
    notes = Notes([*calendar.inputs], [], [*calendar.assumptions], [*calendar.warnings], Edition(instruction.edition))
    notes.outlook = outlook
    if state.notice.condition:
        notes.assumptions.append(f"The notice's condition is taken as met: {state.notice.condition}")
    notes.assumptions += terms.assumptions()
    in_scope = scopes(state, products, markets, terms, instruction.again, notes)
    for scope in (scope for scope in in_scope if scope.code in instruction.baskets and not scope.basket):
        basket_actions.refuse_if_on_a_part(state, scope.code, terms)
    fair_values = {s.code: _fair_values(state, s, notes) for s in in_scope if terms.treatment == "close_out"}
    same_day = [Earlier(first.state, first.fixed) for first in earlier if first.state.codes & state.codes]
    fixed = methods.fix(state, terms, in_scope, instruction.given, same_day, notes)
    parts = {}
    for scope in (scope for scope in in_scope if scope.code in fixed.methods):
        method = fixed.methods[scope.code]
        steps = _steps(state, terms, scope, method, fair_values.get(scope.code, {}), notes)
        closing = scope.market.before(state.ex_date)
        orders = None if method.treatment == "conversion" else daily_data.working_orders(closing, state.cum_day)
        holdings = {id: holders for id, holders in scope.holdings.items() if id in steps}
        scope = replace(scope, series=[c for c in scope.series if c.id in steps]) if outlook else scope
        parts[scope.code] = part = Part(method, steps, holdings, orders)
        with notes.part(scope.code):
            part.recoded = recoding.planned(state, scope, markets, instruction.resumes_on, notes)
        if method.treatment == "ratio" and scope.details.type == "option":
            ex_price = methods.ex_price(terms, fixed, scope, in_scope, notes)
            part.standard = new_series.standard_series(state, scope, steps, method, ex_price, notes)
        elif method.treatment == "ratio":
            part.successor_size = new_series.standard_size(scope, notes)
    fixed = replace(fixed, edition=notes.edition.needed)
    foreseen = foresight.foresee(outlook, terms, fixed, in_scope, markets, same_day, notes) if outlook else None
    return Application(state, outlook.fixed if outlook else fixed, parts, notes, in_scope, foreseen=foreseen)


def _steps(
    state: ActionState, terms: "Terms", scope: Scope, method: Method, fair_values: dict[str, Decimal], notes: Notes
) -> dict[str, ev.SeriesAdjusted]:
    prices, holdings = scope.prices.prices if scope.prices else {}, scope.holdings
    unpriced = [contract for contract in scope.series if contract.id in holdings and contract.id not in prices]
    outlook, closes_out, is_option = notes.outlook, method.treatment == "close_out", scope.details.type == "option"
    if method.treatment == "underlying" or (closes_out and is_option):
        unpriced = []
    if unpriced and not outlook and (not is_option or scope.market.has_a_file(state.ex_date)):
        raise _no_price(state, unpriced)
    action, ex_date = state.id, state.ex_date
    new_code = scope.named.new_code if scope.named.new_code != scope.code else None
    changed, codes = terms.underlying(Underlying(method.isin, state.notice.company)), (scope.code, new_code)
    if scope.basket:
        changed = baskets.after(terms, scope.basket, method.isin, moves=bool(new_code))
    steps, sizes = {}, {}
    for contract in foresight.workable(outlook, scope, method, notes) if outlook else scope.series:
        id, after = contract.id, changed
        if contract.steps and not scope.basket and (underlying := underlying_after(contract.steps)):
            after = terms.underlying(underlying)
        if (before := figures_of(contract, ex_date, prices.get(id))) is None:
            raise no_size(contract)
        try:
            holders, value = holdings.get(id, ()), fair_values.get(id)
            step = adjustment_of(contract.listing, codes, action, ex_date, method, before, holders, after, value)
        except Refusal as refusal:
            with notes.part(id):
                raise type(refusal)(f"{contract}: {refusal.cause}", refusal.remedy) from None
            continue
        steps[id] = step
        if before.strike is not None and not contract.lepo:
            sizes[before.size] = step.after.size
    unpriced = [contract for contract in unpriced if contract.id in steps]
    if outlook:
        foresight.note_what_is_unknown(outlook, scope, method, steps, unpriced, notes)
    elif unpaid := [contract for contract in unpriced if steps[contract.id].equalisation is None]:
        raise _no_price(state, unpaid)
    for old, new in sizes.items():
        if abs(new - (exact := old / method.r)) > exact * LARGE_ROUNDING:
            notes.warnings.append(
                f"Large rounding in {scope.code}: the size {old:f} becomes {new:f} instead of {exact:.4f}, a "
                f"{'loss' if new < exact else 'gain'} of {abs(new / exact - 1):.1%} for the holder. "
                "The equalisation payment makes up for it."
            )
    return steps


def _no_price(state: ActionState, held: list[Contract]) -> MissingInput:
    return MissingInput(
        f"The book holds {some(held, SHOWN)}, with no settlement price on the cum day, {state.cum_day}.",
        "Give that day's prices in the column settlement_price, of the book or of a table of series. "
        f"Rows of one series must agree on it. {NAME_THE_PRICE}",
    )


def _fair_values(state: ActionState, scope: Scope, notes: Notes) -> dict[str, Decimal]:
    closing, outlook = scope.market.before(state.ex_date), notes.outlook
    recorded = outlook.fair_values(closing) if outlook else closing.of_day(ev.FairValuesRecorded, state.cum_day)
    values = recorded.values if recorded else {}
    if lacking := [c for c in scope.series if c.id not in values and (not values or c.id in scope.holdings)]:
        is_guessed = bool(values) and any("version" in contract.listing.assumed for contract in lacking)
        older = None if recorded else scope.market.latest(ev.FairValuesRecorded, state.ex_date)
        unvalued = MissingInput(
            f"A cash takeover closes each series out at its fair value, and there is none for {some(lacking, SHOWN)}."
            + (f" Those loaded for {older.effective} are stale." if older else ""),
            f"Give Eurex's values with --fair-values FILE, undated or dated {state.cum_day} or {state.ex_date}."
            + (" If they have another version, give it in the book's column version." if is_guessed else ""),
        )
        notes.lack("fair_value", scope.code, unvalued, (c for c in lacking if c.id in scope.holdings))
    if recorded:
        day, source = recorded.effective, recorded.source
        notes.inputs.append(ev.Input(f"fair values of {scope.code}", str(day), source.name, source.sha256))
        if outlook:
            outlook.price_dates[scope.code] = day
    return values


def on_record(state: ActionState, records: Mapping[str, Record]) -> Application:
    """An applied action's result is an input until it is corrected."""
    assert state.fixed and state.applied
    parts = {}
    for code in (code for code in state.fixed.methods if code in records):
        record, method = records[code], state.fixed.methods[code]
        series = record.ever()
        steps = {
            id: step
            for id, each in series.items()
            if each.steps and (step := each.adjustment(state.id)) and step.product == code
        }
        holdings = {id: holders for id in steps if (holders := series[id].holdings.get(state.id))}
        deletion, closed = record.product.order_deletions.get(state.id), record.product.closed
        listed = [id for id in state.applied.listed if product_of(id) == code]
        parts[code] = Part(
            method=method,
            steps=steps,
            holdings=holdings,
            orders=deletion.orders if deletion else None,
            standard=[replace(record.series[id].listing, effective=state.ex_date) for id in listed],
            listed=listed,
            successor_size=closed.standard_size if closed and closed.action == state.id else None,
            recoded=record.product.recodings.get(state.id),
        )
    return Application(state, state.fixed, parts, Notes(skipped=list(state.applied.skipped)))


def enact(application: Application, markets: Mapping[str, Market]) -> None:
    state = application.state
    for code in application.foreseen.undecided if application.foreseen else ():
        markets[code].orders_deleted_on.append(state.cum_day)
    for code, part in application.parts.items():
        market = markets[code]
        closed_out = ev.ContractDelisted(state.ex_date, code, "closed_out", state.id)
        for id, step in part.steps.items():
            if contract := market.contracts.get(id):
                contract.take(step)
                if part.method.treatment == "close_out" and contract.end is None:
                    contract.end = closed_out
        if part.orders is not None:
            market.orders_deleted_on.append(state.cum_day)
        if part.successor_size and market.closed is None:
            market.closed = ev.ClosedToNewExpiries(state.ex_date, code, state.id, part.successor_size)
        if part.method.treatment == "ratio":
            _list_standard_series(market, state, part)
        if part.recoded:
            recoding.move_series(part.recoded, markets)


def _list_standard_series(market: Market, state: ActionState, part: Part) -> None:
    """They take the place of those that an earlier action of the same day brought."""

    def terms(series: Contract | ev.NewSeriesListed) -> tuple[object, ...]:
        return series.expiry, series.right, series.strike, series.size

    there = {terms(c): c for c in market.contracts.values() if not c.version and not c.flex and c.end is None}
    if state.applied:
        for id, listing in zip(part.listed, part.standard, strict=True):
            market.contracts.setdefault(id, contract_of(id, listing))
    else:
        kept = [there[terms(listing)] for listing in part.standard if terms(listing) in there]
        new = market.list_series([listing for listing in part.standard if terms(listing) not in there])
        part.listed = [contract.id for contract in kept + new if contract.listing.action]
    listed = set(part.listed)
    for contract in there.values():
        if contract.listing.action and contract.listing.effective == state.ex_date and contract.id not in listed:
            contract.end = ev.ContractDelisted(state.ex_date, market.code, "withdrawn")
