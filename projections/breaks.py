"""Where loaded files and the record disagree."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from exday.domain import events as ev
from exday.domain.streams import BREAK
from exday.domain.views import Break
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import to_event
from exday.projections import pending
from exday.projections.reader import Feed, Reader

BREAKS = Table(
    "breaks", "product position id day", "product, position", indexes=("position", "id, position", "day, id")
)
MARKS = Table("break_marks", "product mark position id", "product, mark, position")
"""Where each was `raised`, and where it was `kept`: accepted or adopted."""


def _row(position: int, stream: str, event: ev.ProductEvent) -> Iterator[Row]:
    yield event.product, position, stream.removeprefix(BREAK), str(event.effective)


def _mark(position: int, stream: str, event: ev.BreakRaised | ev.BreakCleared) -> Iterator[Row]:
    if isinstance(event, ev.BreakRaised):
        yield event.product, "raised", position, stream.removeprefix(BREAK)
    elif event.how != "resolved":
        yield event.product, "kept", position, stream.removeprefix(BREAK)


FEEDS: list[Feed] = [
    (BREAKS, (ev.BreakRaised, ev.BreakCleared, ev.BreakReopened), _row),
    (MARKS, (ev.BreakRaised, ev.BreakCleared), _mark),
]


_PRODUCTS = """
WITH RECURSIVE found(code) AS (
    SELECT min(product) FROM breaks
    UNION ALL SELECT (SELECT min(product) FROM breaks WHERE product > code) FROM found WHERE code IS NOT NULL
) SELECT code FROM found WHERE code IS NOT NULL
"""


def products(reader: Reader) -> set[str]:
    """Those that ever had one. It takes one look-up for each, however many they had."""
    return {code for (code,) in reader.query(_PRODUCTS)}


def ever_on(reader: Reader, product: str) -> bool:
    return bool(reader.query("SELECT 1 FROM breaks WHERE product = ? LIMIT 1", product))


def select(reader: Reader, product: str | None = None) -> list[Break]:
    """With the cleared ones, in the order in which they were raised."""
    return _read(reader, "product", [product] if product else None)


def by_id(reader: Reader, ids: Collection[str] | None) -> list[Break]:
    return _read(reader, "id", ids)


def _open_among(reader: Reader, ids: Collection[str] | None) -> list[Break]:
    return [found for found in by_id(reader, ids) if found.status == "open"]


PENDING = pending.Sort(BREAKS, "id", lambda reader, ids: (found.id for found in _open_among(reader, ids)))


def still_open(reader: Reader) -> list[Break]:
    return _open_among(reader, pending.candidates(reader, PENDING))


_BEARING = """
SELECT id FROM breaks WHERE product = ? AND position > ?
UNION ALL SELECT id FROM break_marks WHERE product = ? AND mark = 'kept'
UNION ALL SELECT (
    SELECT id FROM break_marks WHERE product = ? AND mark = 'raised' AND position <= ? ORDER BY position DESC LIMIT 1
)
"""


class Unresolved:
    """For deciding one product after another, from a reader's position on."""

    def __init__(self, reader: Reader) -> None:
        self._start = reader

    @cached_property
    def _open(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for id in pending.candidates(self._start, PENDING) or ():
            found[id.rpartition("-")[0]].append(id)
        return found

    def of(self, reader: Reader, product: str) -> list[Break]:
        """At least those that are open, accepted or adopted, and the last, whose number the next one follows."""
        if not reader.database.is_current:
            return select(reader, product)
        rows = reader.query(_BEARING, product, self._start.position, product, product, reader.position)
        return by_id(reader, {*self._open.get(product, ()), *(id for (id,) in rows if id)})


def _read(reader: Reader, column: str, values: Collection[str] | None) -> list[Break]:
    sql = (
        "SELECT b.position, id, type, state FROM breaks b CROSS JOIN log"
        " WHERE log.position = b.position AND +b.position <= ? AND day || '' <= ?"
    )
    found: dict[str, Break] = {}
    for _, id, kind, state in sorted(reader.query_of(sql, column, values, reader.position, reader.day)):
        match e := to_event(kind, state):
            case ev.BreakRaised():
                found[id] = Break(
                    id, e.effective, e.product, e.kind, e.action, e.detail, e.implied_factor, e.source.name, "open",
                    None, e.differences, about=e.about, digest=e.digest,
                )  # fmt: skip
            case ev.BreakCleared():
                found[id].status, found[id].note = e.how, e.note
            case ev.BreakReopened():
                found[id].status, found[id].note = "open", None
    return list(found.values())
