"""What events add to the projections' tables. The store writes those rows in the events' own transaction."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from exday.domain.events import EVENTS, CommandCompleted
from exday.infrastructure.proofs.stored_tree import TREE
from exday.infrastructure.store.credentials import CREDENTIALS
from exday.infrastructure.store.database import CONSUMERS, FORMAT, Database, Row, Table
from exday.infrastructure.store.mapper import Placed, Stamp, read_stored, to_event
from exday.infrastructure.store.replies import REPLIES
from exday.projections import (
    action_keys,
    actions,
    breaks,
    cash,
    closures,
    daily,
    inspection,
    pending,
    positions,
    product_streams,
    proposals,
    recodings,
    retractions,
    series,
    trail,
)
from exday.projections.reader import Feed, Reader
from exday.projections.verifications import VERIFICATIONS

FEEDS: list[Feed] = [
    *series.FEEDS, *daily.FEEDS, *positions.FEEDS, *cash.FEEDS, *actions.FEEDS, *breaks.FEEDS, *recodings.FEEDS,
    *closures.FEEDS, *action_keys.FEEDS, *proposals.FEEDS, *retractions.FEEDS, *product_streams.FEEDS,
]  # fmt: skip
TABLES = [*dict.fromkeys(table for table, _, _ in FEEDS), trail.COMMANDS]
"""Those whose rows each follow from one event."""
SORTS = [actions.PENDING, closures.PENDING, breaks.PENDING, proposals.PENDING]
PROJECTIONS = [*TABLES, pending.PENDING]
SERVICE_TABLES = [CREDENTIALS, REPLIES, VERIFICATIONS]
STORE_TABLES = [*PROJECTIONS, TREE, CONSUMERS, *SERVICE_TABLES]
_OF_FORMAT_1 = "series series_changes product_days books holdings cash action_steps closures breaks commands"
NEW_TABLES = [table for table in PROJECTIONS if table.name not in _OF_FORMAT_1.split()]
"""A store has them only once it is upgraded."""

_BY_TYPE = {
    kind: [(table.name, project) for table, kinds, project in FEEDS if issubclass(kind, kinds)]
    for kind in EVENTS.values()
}


def rows_of(events: Iterable[Placed], stamp_at: Callable[[int], Stamp]) -> dict[str, list[Row]]:
    """What these events add to each table."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for position, stream, _, event in events:
        if feeds := _BY_TYPE[type(event)]:
            for table, projector in feeds:
                rows[table] += projector(position, stream, event)
        elif type(event) is CommandCompleted:
            rows[trail.COMMANDS.name].append(trail.command_row(position, stamp_at(position), event))
    return rows


def rows_of_stored(rows: list[Row]) -> dict[str, list[Row]]:
    ends = {row[0]: row[4] for row in rows if row[3] == "CommandCompleted"}
    events = [(position, stream, version, to_event(topic, state)) for position, stream, version, topic, state in rows]
    return rows_of(events, lambda position: read_stored(ends[position]))


def tables_of(database: Database) -> list[Table]:
    """Those of `TABLES` that this store's format has."""
    return [table for table in TABLES if table not in lacking(database)]


def lacking(database: Database) -> list[Table]:
    """The projections that this store does not have until it is upgraded."""
    return NEW_TABLES if 0 < database.format < FORMAT else []


def make_tables(database: Database) -> list[Table]:
    """Inside a transaction: all tables and indexes that the store lacks. Answer with the tables, which are empty."""
    return database.upgrade(STORE_TABLES, lacking(database))


def rows_before_the_upgrade(events: Iterable[Placed], stamp_at: Callable[[int], Stamp]) -> dict[str, list[Row]]:
    new = {table.name for table in NEW_TABLES}
    return {name: rows for name, rows in rows_of(events, stamp_at).items() if name not in new}


def list_pending(database: Database, after: int, until: int) -> None:
    """After the rows of whole commands were written."""
    pending.extend(database, SORTS, after, until)


def faults_of_pending(database: Database, after: int, until: int) -> Iterator[tuple[int, str]]:
    """Position and detail, for the commands that end after one position and up to another.

    It reads through the other projections, so those have to be sound.
    """
    return pending.faults(database, SORTS if database.is_current else (), after, until)


def fill(database: Database, tables: Collection[Table], progress: Callable[[int, int], None] | None) -> int:
    """Give empty projections their rows, from the events that feed them. Answer with the log's end."""
    feeding = tuple(kind for table, kinds, _ in FEEDS if table in tables for kind in kinds)
    feeding += (CommandCompleted,) * (trail.COMMANDS in tables)
    types = [name for name, kind in EVENTS.items() if issubclass(kind, feeding)]
    end, names = inspection.highest_position(database, "log"), {table.name for table in tables}
    for rows in trail.pages(Reader(database, end), 0, trail.of_types(types), *types) if types else ():
        database.insert_all({name: new for name, new in rows_of_stored(rows).items() if name in names})
        if progress and rows:
            progress(rows[-1][0], end)
    if pending.PENDING in tables:
        list_pending(database, 0, end)
    return end
