"""Which products and series an action touches, with their cum-day prices and holdings."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import cast

from msgspec import Struct
from msgspec.structs import replace

from exday.domain.action_state import ActionState
from exday.domain.contracts import Holding, ProductDetails
from exday.domain.errors import BadInput, MissingInput
from exday.domain.events import FairValuesRecorded, Input, OpenInterestRecorded, PricesRecorded, Skipped
from exday.domain.kinds import Terms
from exday.domain.product import Product, overlaid
from exday.domain.series import ContractSeries
from exday.projections import daily, positions
from exday.projections.reader import Reader
from exday.usecases.work import Work

NEVER_LOADED = "never loaded"
NO_OPEN_INTEREST = "no open interest at the cum day's close"
"""Stored events hold these words, and are recognised by them."""


class Notes(Struct):
    """What an adjustment has to say about itself."""

    inputs: list[Input] = []
    skipped: list[Skipped] = []
    assumptions: list[str] = []
    warnings: list[str] = []


class Scope(Struct):
    """One product under one action. `details` are its reference data under what the notice says."""

    product: Product
    details: ProductDetails
    named: ProductDetails
    currency: str
    all_series: dict[str, ContractSeries]
    series: list[ContractSeries]
    prices: PricesRecorded | None
    holdings: dict[str, tuple[Holding, ...]]

    @property
    def code(self) -> str:
        return self.details.code

    def price(self, series: ContractSeries) -> Decimal | None:
        return self.prices.prices.get(series.id) if self.prices else None


def scopes(work: Work, state: ActionState, terms: Terms, notes: Notes) -> list[Scope]:
    found = []
    for named in state.notice.products:
        scope = _scope(work, state, terms, named, notes)
        if isinstance(scope, str):
            notes.skipped.append(Skipped(named.code, scope))
        else:
            found.append(scope)
    if not found and all(skipped.reason == NEVER_LOADED for skipped in notes.skipped):
        raise MissingInput(
            f"None of the notice's products ({', '.join(sorted(state.codes))}) is loaded.",
            "Load their series first, with `exday load`.",
        )
    return found


def _scope(work: Work, state: ActionState, terms: Terms, named: ProductDetails, notes: Notes) -> Scope | str:
    """The product's scope, or why it is skipped."""
    code, cum_day, is_option = named.code, state.cum_day, named.type == "option"
    all_series = work.series_of(code)
    if not all_series:
        return NEVER_LOADED
    if terms.treatment == "dividend" and named.type != "tracking_future":
        return "an ordinary dividend adjusts stock tracking futures only"
    if any((one.listing.right is not None) != is_option for one in all_series.values()):
        raise BadInput(
            f"The notice has {code} as {named.type}, but its series are {'futures' if is_option else 'options'}.",
            "Check the product's type in the notice, and right and strike in the series file.",
        )
    living = [one for one in all_series.values() if one.outlives(cum_day)]
    if not living and all(one.listed_on > cum_day for one in all_series.values()):
        raise _no_prices(work, code, cum_day)
    if terms.treatment == "conversion":
        living = [one for one in living if is_option and one.figures_before(state.ex_date, None).size % 1]
        if not living:
            return "no option has a fractional size"
    if not living:
        return "no series lives beyond the cum day"
    reader = work.reader.on(cum_day)
    ids = {one.id for one in living}
    held = [each for each in positions.held(reader, product=code) if ids & each.contracts.keys()]
    if not is_option and terms.treatment != "close_out":
        interest = daily.of_day(reader, code, OpenInterestRecorded, cum_day)
        proven = any(each.day == cum_day for each in held)
        if interest:
            notes.inputs.append(
                Input(f"open interest of {code}", str(cum_day), interest.source.name, interest.source.sha256)
            )
        if interest and interest.is_zero({one.listing.expiry for one in living}):
            if not held:
                return NO_OPEN_INTEREST
            notes.warnings.append(
                f"The open interest of {code} is given as 0, but the book holds it"
                f"{'' if proven else ' as of an earlier day'}, so it is adjusted."
            )
        elif not held and not (interest and (interest.total or any(interest.by_expiry.values()))):
            notes.assumptions.append(
                f"The open interest of {code} on {cum_day} is unknown. It is adjusted as if there is some."
            )
    prices = daily.of_day(reader, code, PricesRecorded, cum_day)
    if prices and prices.versions:
        prices = _without_guesses(prices, living, {id for each in held for id in each.contracts}, state.ex_date)
    if prices:
        notes.inputs.append(
            Input(f"settlement prices of {code}", str(cum_day), prices.source.name, prices.source.sha256)
        )
    elif terms.treatment != "underlying" and not (terms.treatment == "close_out" and is_option):
        raise _no_prices(work, code, cum_day)
    for day, source in sorted({(each.day, each.source) for each in held}, key=lambda pair: (pair[0], pair[1].name)):
        notes.inputs.append(Input(f"positions in {code}", str(day), source.name, source.sha256))
        if day < cum_day:
            notes.assumptions.append(
                f"Positions in {code} are those of {day}: none of the cum day, {cum_day}, are loaded."
            )
    product = work.product(code)
    details = overlaid(product.details, named)
    currency = next((one.listing.currency for one in living if one.listing.currency), details.currency)
    if currency is None:
        raise MissingInput(f"No loaded file gives the currency of {code}.", "Load a products table that has it.")
    return Scope(product, details, named, currency, all_series, living, prices, positions.by_series(held))


def _without_guesses(
    prices: PricesRecorded, living: list[ContractSeries], held: set[str], ex_date: date
) -> PricesRecorded:
    """A price from a row of a later version is the series' own only once an action on record explains that version."""
    kept, versions = dict(prices.prices), prices.versions or {}
    for one in living:
        if one.id in versions and one.figures_before(ex_date, None).version < versions[one.id]:
            if one.id in held:
                raise MissingInput(
                    f"The book holds {one}, whose price on {prices.effective} is from a row of version "
                    f"{versions[one.id]} in {prices.source.name}. No action on record explains that version.",
                    "Record the missed action, or load that day's table with a row under the series' own key.",
                )
            kept.pop(one.id, None)
    return replace(prices, prices=kept)


def fair_values_of(reader: Reader, code: str, days: Iterable[date]) -> list[FairValuesRecorded]:
    """What stands for these days, in the order of loading, less a record that the next one wholly replaces."""
    at = sorted(filter(None, (daily.position_of(reader, code, FairValuesRecorded, day) for day in days)))
    found = [cast(FairValuesRecorded, reader.event(position)) for position in at]
    return [one for one in found if one is found[-1] or one.values.keys() - found[-1].values.keys()]


def _no_prices(work: Work, code: str, cum_day: date) -> MissingInput:
    older = daily.latest(work.reader.on(cum_day), code, PricesRecorded)
    stale = f" Those of {older.effective} are stale." if older else ""
    return MissingInput(
        f"No prices of the cum day, {cum_day}, are loaded for {code}.{stale}",
        "Load that day's settlement prices, or give --cum-day if the calendar is wrong.",
    )
