"""What a forecast adds to an adjustment: R where no series is loaded, and who is touched where R is unknown."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures, Holding, ProductDetails
from exday.domain.deciding import daily_data, methods, new_series
from exday.domain.deciding.market import Contract, Market
from exday.domain.deciding.outlook import NO_CURRENCY, Outlook
from exday.domain.deciding.same_day import Earlier
from exday.domain.deciding.scope import NAME_THE_PRICE, NEVER_LOADED, NONE_LIVES, Notes, Scope, figures_of
from exday.domain.doubts.shares import share_of
from exday.domain.errors import MissingInput
from exday.domain.inputs import Order
from exday.domain.product import overlaid
from exday.domain.rules import Method
from exday.domain.series import no_size
from exday.domain.views import BookedTerms
from exday.domain.wording import some

if TYPE_CHECKING:
    from exday.domain.kinds import Terms

SHOWN = 3
_MAY_STILL_BE_ADJUSTED = NEVER_LOADED, NONE_LIVES, methods.WORTHLESS_RIGHTS


class Touched(Struct, gc=False):
    """A series that is held, before the action. Its `figures` may lack a size, or it `waits` for an earlier R."""

    id: str
    listing: ev.NewSeriesListed
    terms: BookedTerms
    figures: Figures | None
    holdings: Sequence[Holding]
    waits: bool


class Standard(Struct):
    """A product's standard size. It has several `isins` where nothing says which share it is on."""

    details: ProductDetails
    isins: Sequence[str]
    size: Decimal
    is_assumed: bool


class Foreseen(Struct):
    """`undecided` are the products that will be adjusted, by an R that is unknown.

    `by_share` has each share's products. Those `with_stand_ins` have none loaded, and one whose code is the ISIN.
    """

    outlook: Outlook
    terms: "Terms"
    same_day: list[Earlier]
    by_share: dict[str, list[Scope]]
    with_stand_ins: list[str]
    undecided: list[str]
    touched: list[Touched]
    standards: list[Standard]
    orders: list[Order]


def workable(outlook: Outlook, scope: Scope, method: Method, notes: Notes) -> list[Contract]:
    """The series whose new figures lack no input."""
    series = [c for c in scope.series if c.id not in outlook.series_without_figures]
    if unsized := [c for c in series if c.size is None]:
        notes.lack("size", scope.code, no_size(some(unsized, SHOWN)), unsized)
    if lepos := [c for c in series if c.lepo and method.treatment == "ratio" and method.close is None]:
        cause = f"The size of a LEPO needs the share's close: {some(lepos, SHOWN)}."
        notes.lack("close", method.isin, MissingInput(cause, "Give it with --close."), lepos)
    lacking = {contract.id for contract in (*unsized, *lepos)}
    return [contract for contract in series if contract.id not in lacking]


def note_what_is_unknown(
    outlook: Outlook,
    scope: Scope,
    method: Method,
    steps: Mapping[str, ev.SeriesAdjusted],
    unpriced: Sequence[Contract],
    notes: Notes,
) -> None:
    """A future gets no equalisation, so without a price it only lacks its new one, unless it is closed out."""
    outlook.series_without_figures.update(c.id for c in scope.series if c.id not in steps)
    closes_out = method.treatment == "close_out"
    if unpriced := [c for c in unpriced if not c.right or steps[c.id].equalisation is None]:
        day = f" on {scope.prices.effective}" if scope.prices else ""
        refusal = MissingInput(
            f"The book holds {some(unpriced, SHOWN)}, with no settlement price{day}.",
            f"Give it in the column settlement_price, of the book or of a table of series. {NAME_THE_PRICE}",
        )
        notes.lack("settlement_price", scope.code, refusal, unpriced)
        outlook.series_without_cash.update(c.id for c in unpriced if c.right or closes_out)
    for id in scope.holdings.keys() & steps.keys():
        if (closes_out and steps[id].fair_value is None) or (steps[id].payments and scope.currency == NO_CURRENCY):
            outlook.series_without_cash.add(id)


def foresee(
    outlook: Outlook,
    terms: "Terms",
    fixed: ev.FactorFixed,
    scopes: list[Scope],
    markets: Mapping[str, Market],
    same_day: list[Earlier],
    notes: Notes,
) -> Foreseen:
    """It reads the products as the cum day leaves them, so it comes before the action is enacted."""
    state, skipped = outlook.state, {each.product: each.reason for each in notes.skipped}
    loaded = {scope.code: scope for scope in scopes}
    products = [
        loaded.get(named.code) or _without_series(markets[named.code], named, outlook, terms)
        for named in state.notice.products
        if skipped.get(named.code, NEVER_LOADED) in _MAY_STILL_BE_ADJUSTED
    ]
    standards = [_standard(outlook, scope, notes) for scope in products if state.notice.isins]
    if unplaced := [each.details.code for each in standards if each.isins[1:] and each.details.code not in loaded]:
        notes.lack("share", state.id, methods.on_which_share(state, unplaced))
    by_share: dict[str, list[Scope]] = {}
    for scope in (s for s in scopes if s.code in outlook.shares and not (s.part and s.treatment == "underlying")):
        by_share.setdefault(outlook.shares[scope.code], []).append(scope)
    outlook.fixed, outlook.needs_prices = fixed, bool(terms.needs)
    for isin in (with_stand_ins := [isin for isin in state.notice.isins if isin not in by_share]):
        own = [scope for scope, each in zip(products, standards, strict=True) if [*each.isins] == [isin]]
        by_share[isin] = [_stand_in(isin, own, markets[min(state.codes)], outlook, terms, fixed, notes)]
        apart = replace(notes, skipped=[])
        alone = methods.fix(state, terms, by_share[isin], fixed.given, same_day, apart)
        so_far = outlook.fixed
        outlook.fixed = replace(so_far, shares=so_far.shares + alone.shares, methods=so_far.methods | alone.methods)
    _note_earlier_actions(outlook, scopes, notes)
    touched = [each for scope in scopes for each in _touched(outlook, scope)]
    for code in {named.code for named in state.notice.products} - {*fixed.methods, *skipped}:
        outlook.series_without_figures.update(markets[code].contracts)
    adjusted = [scope for scope in scopes if scope.code not in skipped]
    outlook.price_dates = {s.code: s.prices.effective for s in adjusted if s.prices} | outlook.price_dates
    orders = [order for scope in adjusted if terms.treatment != "conversion" for order in _orders(outlook, scope)]
    return Foreseen(
        outlook=outlook,
        terms=terms,
        same_day=same_day,
        by_share=by_share,
        with_stand_ins=with_stand_ins,
        undecided=[scope.code for scope in adjusted if scope.code not in fixed.methods],
        touched=touched,
        standards=standards,
        orders=orders,
    )


def _without_series(market: Market, named: ProductDetails, outlook: Outlook, terms: "Terms") -> Scope:
    details = overlaid(market.details(outlook.state.ex_date), named)
    currency = next((c.currency for c in market.contracts.values() if c.currency), details.currency)
    return Scope(market, details, named, currency or NO_CURRENCY, [], None, {}, [], terms.treatment, None, None)


def _standard(outlook: Outlook, scope: Scope, notes: Notes) -> Standard:
    """The notice's standard size is that of the new series, so the product's own goes first."""
    state, own = outlook.state, Notes()
    size = scope.market.details(state.cum_day).standard_size or new_series.standard_size(scope, own)
    notes.assumptions += own.assumptions
    isin = outlook.shares.get(scope.code) or share_of(state, scope)
    return Standard(scope.details, [isin] if isin else state.notice.isins, size, bool(own.assumptions))


def _stand_in(
    isin: str,
    products: list[Scope],
    market: Market,
    outlook: Outlook,
    terms: "Terms",
    fixed: ev.FactorFixed,
    notes: Notes,
) -> Scope:
    """A product on the share, with what is known of its `products`. A share that pays in pounds may be in pence.

    Where none of them has the share's close, it is a dividend future, whose market is not asked for one.
    """
    known = [s for s in products if s.currency != NO_CURRENCY and s.named.currency is None]
    known = known or [s for s in products if s.currency != NO_CURRENCY]
    quoted = next((s for s in known or products if s.details.type != "dividend_future"), None)
    currency = known[0].currency if known else NO_CURRENCY
    has_a_rate = isin in fixed.given and fixed.given[isin].fx_rate
    if not (known or has_a_rate) and terms.has_amounts and terms.currency not in (None, "GBP"):
        currency = terms.currency or currency
        notes.assumptions.append(
            f"The share's price is taken to be in the currency of the terms, {currency}. If it is not, give --fx-rate."
        )
    details = ProductDetails(isin, "option" if quoted else "dividend_future", isin, price_decimals=0)
    market = quoted.market if quoted else market
    return Scope(market, details, details, currency, [], None, {}, [], terms.treatment, None, None)


def _note_earlier_actions(outlook: Outlook, scopes: list[Scope], notes: Notes) -> None:
    for first in outlook.follows:
        held = [c for s in scopes for c in s.series if c.id in s.holdings and c.id in first.series_without_figures]
        if held or (first.shares_without_factor and outlook.shares_without_factor):
            id = first.state.id
            refusal = MissingInput(
                f"{id} goes first, and its own forecast lacks an input.",
                f"Forecast both, with what that one lacks: exday forecast {id} {outlook.state.id}",
            )
            notes.lack("earlier_action", id, refusal, held)


def _touched(outlook: Outlook, scope: Scope) -> list[Touched]:
    prices, ex_date = scope.prices.prices if scope.prices else {}, outlook.state.ex_date
    unknown = {id for first in outlook.follows for id in first.series_without_figures}
    return [
        Touched(
            id=c.id,
            listing=c.listing,
            terms=BookedTerms(scope.code, c.strike, c.version, c.size),
            figures=None if c.id in unknown else figures_of(c, ex_date, prices.get(c.id)),
            holdings=scope.holdings[c.id],
            waits=c.id in unknown,
        )
        for c in scope.series
        if c.id in scope.holdings
    ]


def _orders(outlook: Outlook, scope: Scope) -> list[Order]:
    cum_day, closing = outlook.state.cum_day, scope.market.before(outlook.state.ex_date)
    working = closing.latest(ev.OrdersRecorded, cum_day)
    return list(working.orders) if working and daily_data.working_orders(closing, cum_day) else []
