"""The cash ledger. A correction adds a reversal and a new row; nothing is changed."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import get_args

from exday.domain import events as ev
from exday.domain.numbers import EXACT, ZERO
from exday.domain.views import Cash
from exday.infrastructure.store.database import Row, Table
from exday.projections.reader import Feed, Reader

CASH = Table(
    "cash",
    "day account series product kind amount currency action reversal position",
    "position, account, kind",
    "reversal position",
    ("account", "product", "action"),
)


_Paying = ev.SeriesAdjusted | ev.VariationMarginBooked | ev.AdjustmentReversed | ev.VariationMarginReversed


def _rows(position: int, stream: str, e: _Paying) -> list[Row]:
    if not e.payments:
        return []
    day, reversal = str(e.effective), int(isinstance(e, ev.AdjustmentReversed | ev.VariationMarginReversed))
    return [
        (day, p.account, stream, e.product, p.kind, str(p.amount), p.currency, e.action, reversal, position)
        for p in e.payments
    ]


FEEDS: list[Feed] = [(CASH, get_args(_Paying), _rows)]


def select(
    reader: Reader,
    *,
    account: str | None = None,
    product: str | None = None,
    action: str | None = None,
    series: str | None = None,
    after: int = 0,
    limit: int = 2**62,
    newest_first: bool = False,
) -> list[Cash]:
    given = {"account": account, "product": product, "action": action, "series": series}
    filters = {name: value for name, value in given.items() if value is not None}
    where = "".join(f" AND {name} = ?" for name in filters)
    rows = reader.query(
        f"SELECT * FROM cash WHERE position > ? AND position <= ? AND day <= ?{where}"
        f" ORDER BY position{' DESC' * newest_first}, account, kind LIMIT ?",
        after, reader.position, reader.day, *filters.values(), limit,
    )  # fmt: skip
    return [
        Cash(date.fromisoformat(day), who, series, code, kind, Decimal(amount), currency, by, reversal == 1, position)
        for day, who, series, code, kind, amount, currency, by, reversal, position in rows
    ]


def of_event(reader: Reader, position: int) -> list[Cash]:
    return select(Reader(reader.database, position, reader.as_of), after=position - 1)


def totals(rows: Iterable[Cash]) -> list[tuple[str, str, Decimal, str]]:
    """Account, kind, amount and currency, in that order."""
    sums: dict[tuple[str, str, str], Decimal] = {}
    for row in rows:
        key = row.account, row.kind, row.currency
        sums[key] = EXACT.add(sums.get(key, ZERO), row.amount)
    return [(account, kind, total, currency) for (account, kind, currency), total in sorted(sums.items())]


def standing(rows: list[Cash]) -> list[Cash]:
    """Without reversals and the rows that they cancel."""
    latest = {(row.action, row.series, row.account, row.kind): row for row in rows}
    return sorted((row for row in latest.values() if not row.reversal), key=lambda row: row.position)
