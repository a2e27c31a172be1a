"""Each product's daily data: prices, open interest, orders, fair values and contract ids."""

from collections.abc import Iterator
from datetime import date
from typing import TypeVar, cast

from exday.domain import events as ev
from exday.infrastructure.store.database import Row, Table
from exday.projections.reader import Feed, Reader

E = TypeVar("E", bound=ev.DailyEvent)

DAYS = Table("product_days", "product type day position complete", "product, type, day, position", "position complete")


def _row(position: int, stream: str, event: ev.DailyEvent) -> Iterator[Row]:
    complete = isinstance(event, ev.PricesRecorded) and event.complete
    yield event.product, type(event).__name__, event.effective.isoformat(), position, int(complete)


_KINDS = ev.PricesRecorded, ev.OpenInterestRecorded, ev.OrdersRecorded, ev.FairValuesRecorded, ev.ContractIdsRecorded
FEEDS: list[Feed] = [(DAYS, _KINDS, _row)]


def backwards(reader: Reader, product: str, kind: type[E]) -> Iterator[E]:
    """What stands for each day, from the reader's day into the past."""
    sql = "SELECT day, position FROM product_days WHERE product = ? AND type = ? AND day {} ? AND position <= ?"
    sql += " ORDER BY day DESC, position DESC LIMIT 1"
    day, relation = reader.day, "<="
    while rows := reader.query(sql.format(relation), product, kind.__name__, day, reader.position):
        (day, position), relation = rows[0], "<"
        yield cast(E, reader.event(position))


def latest(reader: Reader, product: str, kind: type[E]) -> E | None:
    return next(backwards(reader, product, kind), None)


def of_day(reader: Reader, product: str, kind: type[E], day: date) -> E | None:
    position = position_of(reader, product, kind, day)
    return cast(E, reader.event(position)) if position else None


def position_of(reader: Reader, product: str, kind: type[E], day: date) -> int | None:
    """Of the event that stands for that day."""
    sql = "SELECT max(position) FROM product_days WHERE product = ? AND type = ? AND day = ? AND position <= ?"
    rows = reader.query(sql, product, kind.__name__, day.isoformat(), reader.position)
    return rows[0][0] if rows else None


def last_days(reader: Reader, product: str, most: int) -> list[Row]:
    """Day, event type and position of the product's latest data, newest first."""
    sql = "SELECT day, type, position FROM product_days WHERE product = ? AND day <= ? AND position <= ?"
    return reader.query(f"{sql} ORDER BY day DESC, position DESC LIMIT ?", product, reader.day, reader.position, most)


def next_complete_day(reader: Reader, product: str, after: date) -> date | None:
    """The first later day for which the exchange's whole file is loaded."""
    sql = "SELECT min(day) FROM product_days WHERE product = ? AND type = 'PricesRecorded' AND day > ? AND complete = 1"
    rows = reader.query(f"{sql} AND position <= ?", product, after.isoformat(), reader.position)
    return date.fromisoformat(rows[0][0]) if rows and rows[0][0] else None
