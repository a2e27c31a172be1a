"""An index of each product's daily data and of what was stated for each day. The journal's events have no product."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import chain
from operator import itemgetter
from typing import TypeVar, cast

from exday.domain import events as ev
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import to_event
from exday.projections.reader import Feed, Reader

E = TypeVar("E", bound=ev.DailyEvent)

_ROWS = "type IN ('SeriesStated', 'PositionsStated')"
DAYS = Table(
    "product_days",
    "product type day position complete",
    "product, type, day, position",
    "position complete",
    (f"day, product WHERE {_ROWS}",),
)


NEAR = timedelta(14)
"""How far a reply's prices may be from its own day, or an ex-date from its cum day, and still be looked for."""
VOID = -1
"""In the column `complete`: the day has no such record any more."""
RECORDS = ev.PricesRecorded, ev.OpenInterestRecorded, ev.OrdersRecorded, ev.FairValuesRecorded, ev.ContractIdsRecorded
FACTS = (
    ev.SeriesStated, ev.ContractPricesStated, ev.PositionsStated, ev.OpenInterestStated, ev.OrdersStated,
    ev.FairValuesStated,
)  # fmt: skip


def _row(position: int, stream: str, event: ev.Event) -> Iterator[Row]:
    if type(event) is not ev.PositionsRecorded or event.revision:
        complete = VOID if getattr(event, "void", False) else int(getattr(event, "complete", False))
        yield getattr(event, "product", ""), type(event).__name__, event.effective.isoformat(), position, complete


FEEDS: list[Feed] = [(DAYS, (*RECORDS, *FACTS, ev.PositionsRecorded, ev.JournalEvent), _row)]


def backwards(reader: Reader, product: str, kind: type[E]) -> Iterator[E]:
    """What stands for each day, from the reader's day into the past."""
    sql = "SELECT day, position, complete FROM product_days WHERE product = ? AND type = ? AND day {} ?"
    sql += " AND position <= ? ORDER BY day DESC, position DESC LIMIT 1"
    day, relation = reader.day, "<="
    while rows := reader.query(sql.format(relation), product, kind.__name__, day, reader.position):
        (day, position, complete), relation = rows[0], "<"
        if complete != VOID:
            yield cast(E, reader.event(position))


def latest(reader: Reader, product: str, kind: type[E]) -> E | None:
    return next(backwards(reader, product, kind), None)


def of_day(reader: Reader, product: str, kind: type[E], day: date) -> E | None:
    position = position_of(reader, product, kind, day)
    return cast(E, reader.event(position)) if position else None


def position_of(reader: Reader, product: str, kind: type[E], day: date) -> int | None:
    """Of the event that stands for that day."""
    sql = "SELECT position, complete FROM product_days WHERE product = ? AND type = ? AND day = ? AND position <= ?"
    rows = reader.query(f"{sql} ORDER BY position DESC LIMIT 1", product, kind.__name__, str(day), reader.position)
    return rows[0][0] if rows and rows[0][1] != VOID else None


def last_days(reader: Reader, product: str, most: int) -> list[Row]:
    """Day, event type and position of the product's latest data, newest first."""
    sql = "SELECT day, type, position FROM product_days WHERE product = ? AND type = ? AND day <= ? AND position <= ?"
    sql += " ORDER BY day DESC, position DESC LIMIT ?"
    of_each = (reader.query(sql, product, kind.__name__, reader.day, reader.position, most) for kind in RECORDS)
    return sorted(chain.from_iterable(of_each), key=itemgetter(0, 2), reverse=True)[:most]


def since(reader: Reader, product: str, first: date, last: date = date.max) -> list[tuple[int, ev.DailyEvent]]:
    """All that was stated or decided for these days, in the log's order, with each event's position."""
    sql = (
        "SELECT d.position, log.type, state FROM product_days d CROSS JOIN log WHERE log.position = d.position"
        f" AND product = ? AND d.{_among((*RECORDS, *FACTS, ev.PositionsRecorded))} AND day >= ? AND day <= ?"
        " AND d.position <= ?"
    )
    rows = sorted(reader.query(sql, product, first.isoformat(), last.isoformat(), reader.position))
    return [(position, cast(ev.DailyEvent, to_event(kind, state))) for position, kind, state in rows]


def first_day(reader: Reader, product: str, *kinds: type[ev.Event]) -> date | None:
    sql = (
        "WITH kinds(kind) AS (VALUES {}) SELECT (SELECT day FROM product_days"
        " WHERE product = ? AND type = kind AND position <= ? ORDER BY day LIMIT 1) FROM kinds"
    )
    rows = reader.query_among(sql, (kind.__name__ for kind in kinds), product, reader.position)
    return min((date.fromisoformat(day) for (day,) in rows if day), default=None)


def last_priced_day(reader: Reader, product: str) -> date | None:
    return prices.effective if (prices := latest(reader, product, ev.PricesRecorded)) else None


def stated_for(reader: Reader, day: date) -> set[str]:
    """The products that a file of series or of positions has named for this day."""
    return {code for (code,) in reader.query(f"SELECT product FROM product_days WHERE day = ? AND {_ROWS}", str(day))}


def stated_after(
    reader: Reader, position: int, first: date, last: date, products: Iterable[str]
) -> Iterator[ev.ProductEvent]:
    """The facts recorded after a position for these days and those `NEAR` them, also any that were undone."""
    sql = f"SELECT position FROM product_days WHERE product IN ({{}}) AND {_among(FACTS)} AND day >= ? AND day <= ?"
    rows = reader.query_among(f"{sql} AND position > ?", products, str(first - NEAR), str(last + NEAR), position)
    return (cast(ev.ProductEvent, reader.event(at)) for (at,) in rows)


def _among(kinds: Iterable[type[ev.Event]]) -> str:
    return f"type IN ({', '.join(repr(kind.__name__) for kind in kinds)})"
