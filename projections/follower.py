"""Feeds events to the projections, in the transaction that writes them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from exday.domain.events import EVENTS, CommandCompleted, Event
from exday.infrastructure.store.database import CONSUMERS, Database, Row
from exday.infrastructure.store.mapper import Stamp, read_stored, to_event
from exday.projections import actions, breaks, cash, daily, positions, series, trail
from exday.projections.reader import Feed, Reader

FEEDS: list[Feed] = [
    *series.FEEDS, *daily.FEEDS, *positions.FEEDS, *cash.FEEDS, *actions.FEEDS, *breaks.FEEDS,
]  # fmt: skip
TABLES = [*dict.fromkeys(table for table, _, _ in FEEDS), trail.COMMANDS]
STORE_TABLES = [*TABLES, CONSUMERS]

PAGE = 2000

_BY_TYPE = {
    kind: [(table.name, project) for table, kinds, project in FEEDS if issubclass(kind, kinds)]
    for kind in EVENTS.values()
}


def project(database: Database, events: Iterable[tuple[int, str, Event]], stamp_at: Callable[[int], Stamp]) -> None:
    rows: dict[str, list[Row]] = defaultdict(list)
    for position, stream, event in events:
        for table, projector in _BY_TYPE[type(event)]:
            rows[table] += projector(position, stream, event)
        if isinstance(event, CommandCompleted):
            rows[trail.COMMANDS.name].append(trail.command_row(position, stamp_at(position), event))
    for table, new in rows.items():
        if new:
            database.insert(table, new)


def pages(reader: Reader, after: int = 0) -> Iterator[list[Row]]:
    """The log as it is stored, in pieces of bounded size: position, stream, version, type and state."""
    sql = (
        "SELECT position, stream, version, type, state FROM log WHERE position > ? AND position <= ? ORDER BY position"
    )
    for start in range(after, reader.position, PAGE):
        yield reader.query(sql, start, min(start + PAGE, reader.position))


def project_stored(database: Database, rows: list[Row]) -> None:
    states = {row[0]: row[4] for row in rows}
    events = ((position, stream, to_event(topic, state)) for position, stream, _, topic, state in rows)
    project(database, events, lambda position: read_stored(states[position]))
