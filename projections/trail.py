"""The audit trail: the commands, and the events of the log or of one series."""

from collections.abc import Iterable, Iterator, Sequence

import msgspec

from exday.domain.errors import NotFound
from exday.domain.events import EVENTS, CommandCompleted, Event
from exday.domain.views import LoggedEvent
from exday.infrastructure.store import database
from exday.infrastructure.store.database import Row, Table, timestamp
from exday.infrastructure.store.mapper import Stamp, encode, read_stored, to_event
from exday.projections.reader import Reader, to_date

COMMANDS = Table(
    "commands", "position first id name actor recorded_at", "position", "position first", ("recorded_at", "id")
)
"""Its last row is the position up to which all projections stand."""

PAGE = 2000
MOST_MENTIONS = 200
"""Looking for more is slower than reading, and SQLite refuses a condition of 1,000 parts."""
POLL_SECONDS = database.POLL_SECONDS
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
    if not reader.query("SELECT 1 FROM log WHERE stream = ? AND version = 1", series):
        raise NotFound(f"There is no series {series}.", "`exday series --product CODE --all` shows the ids.")
    return of_stream(reader, series)


def at(reader: Reader, position: int) -> LoggedEvent:
    rows = reader.query(f"{SELECT} WHERE position = ?", position) if 0 < position <= reader.position else []
    if not rows:
        raise NotFound(f"There is no event at position {position}.", f"The log ends at {reader.position}.")
    return next(_logged(reader.on(None), rows))


def end_of_command(reader: Reader, position: int) -> LoggedEvent:
    """The `CommandCompleted` of the command that this position lies in, even beyond the reader's own."""
    whole = Reader(reader.database, position).at_command_end(later=True)
    return at(whole, whole.position)


def of_stream(reader: Reader, stream: str) -> list[LoggedEvent]:
    sql = f"{SELECT} WHERE stream = ? ORDER BY version"
    return list(_logged(reader, [row for row in reader.query(sql, stream) if row[0] <= reader.position]))


def placed(reader: Reader, stream: str) -> list[tuple[int, Event]]:
    """A stream's events as they are, each with its position."""
    rows = reader.query("SELECT position, type, state FROM log WHERE stream = ? ORDER BY version", stream)
    return [(position, to_event(topic, state)) for position, topic, state in rows if position <= reader.position]


def placed_after(reader: Reader, stream: str, position: int) -> list[tuple[int, Event]]:
    """Like `placed`, but only the stream's end is read."""
    before = "SELECT version FROM log WHERE stream = ? AND +position <= ? ORDER BY version DESC LIMIT 1"
    sql = f"SELECT position, type, state FROM log WHERE stream = ? AND version > coalesce(({before}), 0)"
    rows = reader.query(f"{sql} AND +position <= ? ORDER BY version", stream, stream, position, reader.position)
    return [(at, to_event(topic, state)) for at, topic, state in rows]


def last_commands(reader: Reader, most: int) -> list[Row]:
    """Rows of `COMMANDS`, newest first."""
    return reader.query(
        "SELECT * FROM commands WHERE position <= ? ORDER BY position DESC LIMIT ?", reader.position, most
    )


def of_streams(reader: Reader, prefix: str, without: str = "") -> list[LoggedEvent]:
    """The events of all streams whose name begins with `prefix` and its colon, but for those of one type."""
    rows = reader.query(f"{SELECT} WHERE stream > ? AND stream < ? AND type <> ?", prefix, f"{prefix[:-1]};", without)
    return list(_logged(reader, sorted(row for row in rows if row[0] <= reader.position)))


def of_these_streams(reader: Reader, streams: Iterable[str], without: str = "") -> list[LoggedEvent]:
    rows = reader.query_of(f"{SELECT} WHERE type <> ? AND +position <= ?", "stream", streams, without, reader.position)
    return list(_logged(reader, sorted(rows)))


def of_types(types: Sequence[str]) -> str:
    """A condition for `pages`, with the types as its values. With none, any type will do."""
    return f" AND type IN ({', '.join('?' * len(types))})" if types else ""


def pages(reader: Reader, after: int = 0, where: str = "", *values: str) -> Iterator[list[Row]]:
    """The log as it is stored, in pieces of bounded size: position, stream, version, type and state."""
    page = f"{SELECT} WHERE position > ? AND position <= ?{where} ORDER BY position"
    for start in range(max(after, 0), reader.position, PAGE):
        yield reader.query(page, start, min(start + PAGE, reader.position), *values)


def events(
    reader: Reader, after: int, types: Sequence[str] = (), mentions: Iterable[Sequence[str]] = ()
) -> Iterator[LoggedEvent]:
    """`mentions` spares reading what cannot fit: an event's text must have one string of each of its lists."""
    where, values = of_types(types), list(types)
    for strings in (each for each in mentions if 0 < len(each) <= MOST_MENTIONS):
        where += f" AND (type = 'CommandCompleted'{' OR state LIKE ?' * len(strings)})"
        values += [f"%{encode(string).decode()}%".replace("\\", "_") for string in strings]
    for rows in pages(reader, after, where, *values):
        yield from _logged(reader, rows)
