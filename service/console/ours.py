"""What a result means for the firm: its holdings before and after, and its cash by account."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from exday.domain.bookings import NO_CASH
from exday.domain.forecasting import totals
from exday.domain.forecasts import Forecast, Total
from exday.domain.numbers import exact
from exday.domain.views import BookedTerms, Booking, Cash, Result

MARGIN = "variation_margin"


class Holding(NamedTuple):
    """It goes from `old` to `new`. In a correction, `old` is what is `booked` so far. A `dropped` one goes back."""

    row: Booking
    old: BookedTerms | None
    new: BookedTerms | None
    cash: Decimal | None
    booked: Booking | None = None
    dropped: bool = False


class AccountCash(NamedTuple):
    """`due` is the equalisation or close-out. Either is None where a forecast lacks a price."""

    account: str
    currency: str | None
    due: Decimal | None
    margin: Decimal | None
    total: Decimal | None


class Ours(NamedTuple):
    """`balance` is what a correction moves, by currency. `series` are the ids of those that are held."""

    holdings: list[Holding]
    series: set[str]
    accounts: list[AccountCash]
    account_count: int
    totals: list[Total]
    balance: list[Total]
    has_margin: bool
    corrects: bool


@exact
def ours(result: Result, booked: Sequence[Booking] = ()) -> Ours:
    """`booked` are the bookings that this result would replace."""
    before = {(row.account, row.series): row for row in booked}
    holdings = []
    for row in result.bookings:
        was = before.pop((row.account, row.series), None)
        holdings.append(Holding(row, was.after if was else row.before, row.after, row.cash, was))
    holdings += (Holding(row, row.after, row.before, NO_CASH, row, dropped=True) for row in before.values())
    holdings.sort(key=lambda each: _order(each.row))
    if isinstance(result, Forecast):
        due = result.accounts
    else:
        without_cash = (Total(each.row.account, each.row.currency, NO_CASH) for each in holdings)
        due = totals.by_account([*without_cash, *_amounts(row for row in result.cash if row.kind != MARGIN)])
    margins = totals.by_account(_amounts(row for row in result.cash if row.kind == MARGIN))
    dues, margin = ({(each.account, each.currency): each.cash for each in some} for some in (due, margins))
    accounts = [
        AccountCash(each.account or "", each.currency, dues.get(key, NO_CASH), margin.get(key), each.cash)
        for each in totals.by_account([*due, *margins])
        for key in [(each.account, each.currency)]
    ]
    return Ours(
        holdings=holdings,
        series={each.row.series for each in holdings},
        accounts=accounts,
        account_count=len({each.account for each in accounts}),
        totals=totals.by_currency([*due, *margins]),
        balance=totals.by_currency(_amounts(result.booked)),
        has_margin=bool(margins),
        corrects=bool(booked),
    )


def _amounts(rows: Iterable[Cash]) -> list[Total]:
    return [Total(row.account, row.currency, row.amount) for row in rows]


def _order(row: Booking) -> tuple[object, ...]:
    return row.account, row.product, row.expiry, row.right or "", row.before.strike or 0, row.series
