"""Feeds events to the projections, in the transaction that writes them."""

from collections import defaultdict
from collections.abc import Iterable

from exday.domain.events import EVENTS, CommandCompleted, Event
from exday.infrastructure.store.database import CONSUMERS, Database, Row
from exday.infrastructure.store.mapper import Stamp
from exday.projections import actions, breaks, cash, daily, positions, series, trail
from exday.projections.reader import Feed

FEEDS: list[Feed] = [
    *series.FEEDS, *daily.FEEDS, *positions.FEEDS, *cash.FEEDS, *actions.FEEDS, *breaks.FEEDS,
]  # fmt: skip
TABLES = [*dict.fromkeys(table for table, _, _ in FEEDS), trail.COMMANDS]
STORE_TABLES = [*TABLES, CONSUMERS]

_BY_TYPE = {
    kind: [(table.name, project) for table, kinds, project in FEEDS if issubclass(kind, kinds)]
    for kind in EVENTS.values()
}


def project(database: Database, stamp: Stamp, events: Iterable[tuple[int, str, Event]]) -> None:
    rows: dict[str, list[Row]] = defaultdict(list)
    for position, stream, event in events:
        for table, projector in _BY_TYPE[type(event)]:
            rows[table] += projector(position, stream, event)
        if isinstance(event, CommandCompleted):
            rows[trail.COMMANDS.name].append(trail.command_row(position, stamp, event))
    for table, new in rows.items():
        if new:
            database.insert(table, new)
