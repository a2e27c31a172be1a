"""Forecasts as one flat table, in which every row says that it is one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import astuple

from exday.domain.forecasts import Forecast
from exday.domain.views import BookedTerms
from exday.infrastructure.writers.tables import Table

_HEADER = (
    "status", "action", "date", "price_date", "account", "series", "product", "expiry", "right", "long", "short",
    *(f"{side}_{name}" for side in ("before", "after") for name in BookedTerms.__struct_fields__),
    "cash", "currency", "closed_out", "isin", "r", "lacking", "book_date",
)  # fmt: skip
_UNKNOWN = (None,) * len(BookedTerms.__struct_fields__)


def forecast_table(forecasts: Sequence[Forecast]) -> Table:
    """A row for each booking. An action that has none gets one for each product's standard contract."""
    return Table(_HEADER, (row for each in forecasts for row in (_bookings if each.bookings else _standard)(each)))


def _bookings(forecast: Forecast) -> Iterator[Sequence[object]]:
    general = list(dict.fromkeys(each.name for each in forecast.lacking if not each.series))
    own: dict[str, list[str]] = defaultdict(list)
    for each in forecast.lacking:
        for id in each.series:
            own[id].append(each.name)
    for row in forecast.bookings:
        isin = method.isin if (method := forecast.methods.get(row.product)) else None
        lacking = own.get(row.series) or (general if row.cash is None else ())
        days = filter(None, (forecast.price_dates.get(subject or "") for subject in (row.product, isin)))
        yield (
            forecast.status, row.action, row.date, min(days, default=None),
            row.account, row.series, row.product, row.expiry, row.right, row.long, row.short,
            *astuple(row.before), *(astuple(row.after) if row.after else _UNKNOWN),
            row.cash, row.currency, row.closed_out, isin, forecast.factors.get(isin or ""), " ".join(lacking),
            forecast.book_date,
        )  # fmt: skip


def _standard(forecast: Forecast) -> Iterator[Sequence[object]]:
    lacking = " ".join(dict.fromkeys(each.name for each in forecast.lacking))
    for row in forecast.standard_contracts:
        cells = {
            "status": forecast.status, "action": forecast.action, "date": forecast.ex_date,
            "price_date": forecast.price_date, "product": row.product, "before_size": row.size,
            "after_size": row.new_size, "isin": row.isin, "r": row.r, "lacking": lacking,
            "book_date": forecast.book_date,
        }  # fmt: skip
        yield [cells.get(name) for name in _HEADER]
