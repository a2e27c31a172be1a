"""The cash ledger. A correction adds a reversal and a new row; nothing is changed."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import get_args

from exday.domain import events as ev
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


def _rows(position: int, stream: str, e: _Paying) -> Iterator[Row]:
    reversal = int(isinstance(e, ev.AdjustmentReversed | ev.VariationMarginReversed))
    for p in e.payments:
        yield (
            str(e.effective),
            p.account,
            stream,
            e.product,
            p.kind,
            str(p.amount),
            p.currency,
            e.action,
            reversal,
            position,
        )


FEEDS: list[Feed] = [(CASH, get_args(_Paying), _rows)]


def select(
    reader: Reader, *, account: str | None = None, product: str | None = None, action: str | None = None, after: int = 0
) -> list[Cash]:
    filters = {
        name: v for name, v in {"account": account, "product": product, "action": action}.items() if v is not None
    }
    where = "".join(f" AND {name} = ?" for name in filters)
    rows = reader.query(
        f"SELECT * FROM cash WHERE position > ? AND position <= ? AND day <= ?{where} ORDER BY position, account, kind",
        after, reader.position, reader.day, *filters.values(),
    )  # fmt: skip
    return [
        Cash(date.fromisoformat(day), who, series, code, kind, Decimal(amount), currency, by, reversal == 1, position)
        for day, who, series, code, kind, amount, currency, by, reversal, position in rows
    ]


def standing(rows: list[Cash]) -> list[Cash]:
    """Without reversals and the rows that they cancel."""
    latest = {(row.action, row.series, row.account, row.kind): row for row in rows}
    return sorted((row for row in latest.values() if not row.reversal), key=lambda row: row.position)
