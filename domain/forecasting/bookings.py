"""A forecast's bookings: one for each holding that is touched, with None for what cannot be worked out yet."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import rules
from exday.domain.bookings import bookings_of
from exday.domain.contracts import Figures
from exday.domain.deciding.adjustments import Application
from exday.domain.deciding.foresight import Foreseen, Touched
from exday.domain.deciding.outlook import NO_CURRENCY
from exday.domain.errors import Refusal
from exday.domain.forecasting.other_closes import cash_currency
from exday.domain.views import BookedTerms, Booking

_ANY_SIZE = Decimal(10) ** 6
"""A new strike does not depend on the size."""


def expected(application: Application, foreseen: Foreseen, touched: Sequence[Touched]) -> Iterator[Booking]:
    closes_out, currencies = application.state.closes_out, {s.code: s.currency for s in application.scopes}
    for series in touched:
        code = series.terms.product
        part, currency = application.parts.get(code), currencies[code]
        if part and (step := part.steps.get(series.id)):
            stated = None if currency == NO_CURRENCY else currency
            rows = bookings_of(series.id, series.listing, step, series.holdings, currency=stated)
            if series.id in foreseen.outlook.series_without_cash:
                rows = [replace(row, cash=None) for row in rows]
            yield from (replace(row, after=None, closed_out=True) for row in rows) if closes_out else rows
        elif part or code in foreseen.undecided:
            yield from _unknown(application, series, currency)


def _unknown(application: Application, series: Touched, currency: str) -> Iterator[Booking]:
    state, listing, after = application.state, series.listing, _without_a_size(application, series)
    for held in series.holdings:
        yield Booking(
            action=state.id,
            date=state.ex_date,
            account=held.account,
            series=series.id,
            product=series.terms.product,
            expiry=listing.expiry,
            right=listing.right,
            long=held.long,
            short=held.short,
            before=series.terms,
            after=after,
            cash=None,
            currency=cash_currency(currency),
            cost=held.cost,
            flex=listing.flex,
            price_currency=None if currency == NO_CURRENCY else currency,
            closed_out=state.closes_out,
            settlement_price_before=series.figures.settlement_price if series.figures else None,
        )


def _without_a_size(application: Application, series: Touched) -> BookedTerms | None:
    """The rest of the new contract, where only the size is lacking."""
    old, listing, state = series.terms, series.listing, application.state
    if old.size or series.waits or state.closes_out or (part := application.parts.get(old.product)) is None:
        return None
    try:
        before = Figures(old.strike, old.version, _ANY_SIZE)
        new = rules.adjust(before, part.method, flex=listing.flex, lepo=listing.lepo).after
    except Refusal:
        return None
    return BookedTerms(state.notice.new_codes.get(old.product, old.product), new.strike, new.version, None)
