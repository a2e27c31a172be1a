"""Which products and series an action touches, with their cum-day prices and holdings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from msgspec import Struct, field
from msgspec.structs import replace

from exday.domain.action_state import ActionState
from exday.domain.contracts import Figures, Holding, ProductDetails, Underlying
from exday.domain.deciding import basket_actions, book_series
from exday.domain.deciding.market import Contract, Market
from exday.domain.deciding.outlook import NO_CURRENCY, Outlook
from exday.domain.editions import Edition
from exday.domain.errors import BadInput, Conflict, MissingInput, Refusal
from exday.domain.events import Input, OpenInterestRecorded, PricesRecorded, SeriesStated, Skipped
from exday.domain.forecasts import Lack, Lacking
from exday.domain.product import overlaid
from exday.domain.rules import Treatment
from exday.domain.series import no_size
from exday.domain.series_state import figures_after
from exday.domain.views import Held

if TYPE_CHECKING:
    from exday.domain.kinds import Terms

GIVE_THE_CURRENCY = "Give it in the column currency of the book, or load a products table that has it."
NAME_THE_PRICE = "If the book has it under another heading, say so with --columns settlement_price=HEADING."
NEVER_LOADED = "never loaded"
NO_OPEN_INTEREST = "no open interest at the cum day's close"
LEFT_AS_IT_WAS = "the action says that Eurex left it as it was"
NONE_LIVES = "no series lives beyond the cum day"
NOT_FRACTIONAL = "no option has a fractional size"


class Notes(Struct):
    """What an adjustment has to say about itself. Only a forecast has an `outlook`."""

    inputs: list[Input] = []
    skipped: list[Skipped] = []
    assumptions: list[str] = []
    warnings: list[str] = []
    edition: Edition = field(default_factory=Edition)
    outlook: Outlook | None = None

    def lack(self, name: Lack, subject: str, refusal: Refusal, series: Iterable[Contract] = ()) -> None:
        """An adjustment is refused for want of this input. A forecast names it, and goes on."""
        if self.outlook is None:
            raise refusal from None
        ids = tuple(contract.id for contract in series)
        self.outlook.lacking.append(Lacking(name, subject, refusal.cause, refusal.remedy, ids))

    @contextmanager
    def part(self, subject: str) -> Iterator[None]:
        """A forecast does without a share or a product that is refused."""
        try:
            yield
        except Refusal as refusal:
            if self.outlook is None:
                raise
            self.lack("usable_input", subject, refusal)
            if not isinstance(refusal, MissingInput):
                self.outlook.refusal = self.outlook.refusal or refusal


class Scope(Struct):
    """One product under one action. `details` are its reference data under what the notice says.

    `book` has those who hold its `series`. Of a `basket` that it delivers, the action may be on one `part`.
    """

    market: Market
    details: ProductDetails
    named: ProductDetails
    currency: str
    series: list[Contract]
    prices: PricesRecorded | None
    holdings: dict[str, tuple[Holding, ...]]
    book: list[Held]
    treatment: Treatment
    basket: Underlying | None
    part: str | None

    @property
    def code(self) -> str:
        return self.details.code

    @property
    def currency_is_assumed(self) -> bool:
        assumed = (c.is_only_in_the_book and "currency" in c.listing.assumed for c in self.series)
        return bool(self.series) and all(assumed)


def scopes(
    state: ActionState,
    products: Iterable[ProductDetails],
    markets: Mapping[str, Market],
    terms: "Terms",
    again: bool,
    notes: Notes,
) -> list[Scope]:
    found = []
    for named in products:
        with notes.part(named.code):
            scope = _scope(markets[named.code], state, terms, named, again, notes)
            if isinstance(scope, str):
                notes.skipped.append(Skipped(named.code, scope))
            else:
                found.append(scope)
    if not (found or notes.outlook) and all(skipped.reason == NEVER_LOADED for skipped in notes.skipped):
        raise MissingInput(
            f"None of the notice's products ({', '.join(sorted(p.code for p in state.notice.products))}) is loaded"
            + (f" for the cum day, {state.cum_day}." if again else "."),
            f"Load a book of the cum day, {state.cum_day}, that holds one of them, or their series, with `exday load`.",
        )
    return found


def _scope(
    market: Market, state: ActionState, terms: "Terms", named: ProductDetails, again: bool, notes: Notes
) -> Scope | str:
    """The product's scope, or why it is skipped."""
    code, cum_day, is_option = named.code, state.cum_day, named.type == "option"
    if named.adjusted is False:
        if market.books_at_close[cum_day]:
            notes.warnings.append(f"{code} is left as it was, as the action says, although the book holds it.")
        return LEFT_AS_IT_WAS
    if terms.treatment == "dividend" and named.type != "tracking_future" and market.contracts:
        return "an ordinary dividend adjusts stock tracking futures only"
    if moved := next((r for r in market.recodings if r.effective == state.ex_date and r.new_code != code), None):
        if moved.new_code in state.codes:
            return f"its series go on under {moved.new_code}"
        raise Conflict(
            f"{moved.action} goes first that day, and moves the series of {code} to {moved.new_code}.",
            f'Name {moved.new_code} as the product, or let this action go first with "order".',
        )
    if not any(contract.listing.effective <= cum_day for contract in market.ever().values()):
        loaded_later = any(isinstance(fact.event, SeriesStated) for fact in market.record.facts)
        if loaded_later and not again and (terms.treatment != "dividend" or named.type == "tracking_future"):
            notes.lack("settlement_price", code, _no_prices(market, cum_day))
        return NEVER_LOADED
    living = [c for c in market.contracts.values() if c.expiry > cum_day and c.lives_on(cum_day)]
    living = [c for c in living if c.expiry >= state.ex_date or not notes.edition.follows(2)]
    if unsized := {c.id for c in living if c.size is None and c.is_only_in_the_book}:
        unsized -= {id for each in market.before(state.ex_date).books_at_close[cum_day] for id in each.contracts}
        living = [c for c in living if c.id not in unsized]  # only an earlier book had them
    if terms.treatment == "conversion":
        living = [c for c in living if c.right and _size(c) % 1]
        if not living:
            return NOT_FRACTIONAL
    if stray := next((c for c in living if (c.right is not None) != is_option), None):
        raise BadInput(
            f"The notice has {code} as {named.type}, but its series are {'futures' if is_option else 'options'}, such "
            f"as {stray}.",
            "Check the product's type in the notice. If a file's row lacked right and strike, `exday undo` its load.",
        )
    if not living:
        return NONE_LIVES
    basket = basket_actions.basket_of(market)
    basket = basket if basket and terms.treatment != "conversion" and notes.edition.follows(2) else None
    part = basket_actions.part_named(state, market, terms, basket) if basket else None
    treatment, closing = basket_actions.treatment(terms, basket), market.before(state.ex_date)
    ids = {contract.id for contract in living}
    held = [each for each in closing.books_at_close[cum_day] if not ids.isdisjoint(each.contracts)]
    needs_interest = not (is_option or treatment == "close_out" or (basket and treatment == "underlying"))
    if needs_interest and _has_no_open_interest(closing, cum_day, living, held, notes):
        return NO_OPEN_INTEREST
    holdings = _by_series(held)
    prices = closing.of_day(PricesRecorded, cum_day)
    needs_prices = treatment != "underlying" and not (treatment == "close_out" and is_option)
    if notes.outlook and needs_prices:
        prices = notes.outlook.settlement_prices(closing, living)
    if prices and prices.versions:
        prices = _without_guesses(prices, living, holdings, notes)
    if prices:
        day, source = prices.effective, prices.source
        notes.inputs.append(Input(f"settlement prices of {closing.code}", str(day), source.name, source.sha256))
        notes.assumptions += _prices_from_the_book(prices, living)
    elif needs_prices and market.has_a_file(state.ex_date) and not notes.outlook:
        raise _no_prices(closing, cum_day)
    notes.assumptions += book_series.assumptions(code, living)
    _note_the_book(market, cum_day, held, notes)
    details = overlaid(market.details(state.ex_date), named)
    currency = next((contract.currency for contract in living if contract.currency), details.currency)
    if currency is None:
        notes.lack("currency", code, MissingInput(f"No loaded file gives the currency of {code}.", GIVE_THE_CURRENCY))
        notes.assumptions.append(f"{code} is taken not to be in pence, whose strikes have no decimals.")
        currency = NO_CURRENCY
    if basket and treatment == "close_out" and not {each.isin for each in basket.basket} <= {*state.notice.isins}:
        notes.warnings.append(f"{code} delivers a basket, and is closed out as a whole. Check that Eurex does so.")
    return Scope(market, details, named, currency, living, prices, holdings, held, treatment, basket, part)


def figures_of(contract: Contract, ex_date: date, price: Decimal | None) -> Figures | None:
    """What an action starts from, given the cum day's `price`. None for want of a size."""
    if contract.steps:
        return figures_after(contract.listing, contract.steps, ex_date, price)
    return None if contract.size is None else Figures(contract.strike, contract.version, contract.size, price)


def _size(contract: Contract) -> Decimal:
    if contract.size is None:
        raise no_size(contract)
    return contract.size


def _has_no_open_interest(
    market: Market, cum_day: date, living: list[Contract], held: list[Held], notes: Notes
) -> bool:
    """A future without open interest is not adjusted. The book proves that there is some, and unknown is not 0."""
    code, interest = market.code, market.of_day(OpenInterestRecorded, cum_day)
    if interest:
        source = interest.source
        notes.inputs.append(Input(f"open interest of {code}", str(cum_day), source.name, source.sha256))
    if interest and interest.is_zero({contract.expiry for contract in living}):
        if not held:
            return True
        proven = any(each.day == cum_day for each in held)
        notes.warnings.append(
            f"The open interest of {code} is given as 0, but the book holds it"
            f"{'' if proven else ' as of an earlier day'}, so it is adjusted."
        )
    elif not held and not (interest and (interest.total or any(interest.by_expiry.values()))):
        notes.assumptions.append(
            f"The open interest of {code} on {cum_day} is unknown. It is adjusted as if there is some."
        )
    return False


def _prices_from_the_book(prices: PricesRecorded, living: list[Contract]) -> Iterator[str]:
    if not {contract.id for contract in living}.isdisjoint(prices.booked or ()):
        whose = "the broker's marks" if prices.marked else "the prices in the book"
        yield f"For {prices.product} on {prices.effective}, {whose} are taken as Eurex's settlement prices."


def _note_the_book(market: Market, cum_day: date, held: list[Held], notes: Notes) -> None:
    code = market.code
    for day, source in sorted({(each.day, each.source) for each in held}, key=lambda pair: (pair[0], pair[1].name)):
        notes.inputs.append(Input(f"positions in {code}", str(day), source.name, source.sha256))
        if day < cum_day:
            notes.assumptions.append(
                f"Positions in {code} are those of {day}: none of the cum day, {cum_day}, are loaded."
            )
    if any(each.unmatched for each in market.book.values() if each.day <= cum_day):
        notes.warnings.append(f"The book has rows of {code} that fit no series, and get no cash: see `exday breaks`.")


def _by_series(held: list[Held]) -> dict[str, tuple[Holding, ...]]:
    found: dict[str, list[Holding]] = defaultdict(list)
    for each in held:
        for id, (long, short) in each.contracts.items():
            found[id].append(Holding(each.account, long, short, each.costs.get(id)))
    return {id: tuple(holders) for id, holders in found.items()}


def _without_guesses(
    prices: PricesRecorded, living: list[Contract], held: Mapping[str, object], notes: Notes
) -> PricesRecorded:
    """A price from a row of a later version is the series' own only once an action on record explains that version."""
    kept, versions = dict(prices.prices), prices.versions or {}
    for contract in (contract for contract in living if contract.version < versions.get(contract.id, 0)):
        if contract.id in held:
            unexplained = MissingInput(
                f"The book holds {contract}, whose price on {prices.effective} is from a row of version "
                f"{versions[contract.id]} in {prices.source.name}. No action on record explains that version.",
                "Record the missed action, or load that day's table with a row under the series' own key.",
            )
            notes.lack("settlement_price", prices.product, unexplained, [contract])
        kept.pop(contract.id, None)
    return replace(prices, prices=kept)


def _no_prices(market: Market, cum_day: date) -> MissingInput:
    older = market.latest(PricesRecorded, cum_day)
    stale = f" Those of {older.effective} are stale." if older else ""
    return MissingInput(
        f"No prices of the cum day, {cum_day}, are loaded for {market.code}.{stale}",
        "Load that day's settlement prices, or give --cum-day if the calendar is wrong.",
    )
