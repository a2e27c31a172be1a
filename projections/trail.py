"""The audit trail: the commands, and the events of the log or of one series."""

from collections.abc import Iterator, Sequence

import msgspec

from exday.domain.errors import NotFound
from exday.domain.events import EVENTS, CommandCompleted, Event
from exday.domain.views import LoggedEvent
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import Stamp, read_stored
from exday.projections.reader import Reader, timestamp, to_date

COMMANDS = Table("commands", "position first id name actor recorded_at", "position", "position first", ("recorded_at",))
"""Its last row is the position up to which all projections stand."""

PAGE = 2000
POLL_SECONDS = 0.2
SELECT = "SELECT position, stream, version, type, state FROM log"


def command_row(position: int, stamp: Stamp, event: CommandCompleted) -> Row:
    return position, event.first, stamp.command, event.name, stamp.actor, timestamp(stamp.recorded_at)


def _logged(reader: Reader, rows: list[Row]) -> Iterator[LoggedEvent]:
    for position, stream, version, topic, state in rows:
        stored = read_stored(state)
        if (effective := stored.data["effective"]) <= reader.day:
            yield LoggedEvent(
                position, topic, stream, version, stored.recorded_at, to_date(effective), stored.actor, stored.command,
                stored.data,
            )  # fmt: skip


def typed(logged: LoggedEvent) -> Event:
    return msgspec.convert(logged.data, EVENTS[logged.type], str_keys=True)


def history(reader: Reader, series: str) -> list[LoggedEvent]:
    rows = reader.query(f"{SELECT} WHERE stream = ? ORDER BY version", series)
    if not rows:
        raise NotFound(f"There is no series {series}.", "`exday series --product CODE --all` shows the ids.")
    return list(_logged(reader, [row for row in rows if row[0] <= reader.position]))


def pages(reader: Reader, after: int = 0, types: Sequence[str] = ()) -> Iterator[list[Row]]:
    """The log as it is stored, in pieces of bounded size: position, stream, version, type and state."""
    of_types = f" AND type IN ({', '.join('?' * len(types))})" if types else ""
    page = f"{SELECT} WHERE position > ? AND position <= ?{of_types} ORDER BY position"
    for start in range(max(after, 0), reader.position, PAGE):
        yield reader.query(page, start, min(start + PAGE, reader.position), *types)


def events(reader: Reader, after: int, types: Sequence[str] = ()) -> Iterator[LoggedEvent]:
    for rows in pages(reader, after, types):
        yield from _logged(reader, rows)
