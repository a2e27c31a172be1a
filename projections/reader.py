"""A point of view on the store: a business date and a log position."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from typing import Any, Self, TypeVar, cast

from exday.domain.errors import BadInput
from exday.domain.events import Event
from exday.infrastructure.store.database import Database, Row, Table, timestamp
from exday.infrastructure.store.mapper import to_event

AT_ONCE = 400
T = TypeVar("T")
Feed = tuple[Table, tuple[type[Event], ...], Callable[[int, str, Any], Iterable[Row]]]
"""A table, the events that it takes, and a function from an event's position, stream and data to new rows."""


def to_date(value: date | str) -> date:
    """A business date is taken as it is written, whatever the time zone."""
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else date(value.year, value.month, value.day)
    except ValueError:
        day = date.min
    if not 1900 <= day.year <= 2200:
        raise BadInput(f"{value!r} is not a date.", "Write it like 2026-03-26.")
    return day


class Reader:
    """Projections only grow, and each row has its event's position. Bounding that gives one consistent state."""

    def __init__(self, database: Database, position: int, as_of: date | None = None) -> None:
        self.database, self.position, self.as_of = database, position, as_of
        self.day = (as_of or date.max).isoformat()
        self._remembered: dict[object, Any] = {}

    @classmethod
    def at(cls, database: Database, as_of: date | None = None, known_at: datetime | int | str | None = None) -> Self:
        bound = None if known_at is None else _bound(known_at)
        if not database.exists():
            return cls(database, 0, as_of)
        if isinstance(bound, str):
            last = "SELECT max(recorded_at) FROM commands WHERE recorded_at <= ?"  # times never go back
            rows = database.query(f"SELECT max(+position) FROM commands WHERE recorded_at = ({last})", bound)
        else:
            rows = database.query("SELECT max(position) FROM commands")
        head = rows[0][0] or 0
        return cls(database, min(head, bound) if isinstance(bound, int) else head, as_of)

    def at_command_end(self, *, later: bool = False) -> "Reader":
        """At the end of the last whole command, or with `later`, of the one that this position lies in."""
        sql = (
            "SELECT min(position) FROM commands WHERE position >= ?"
            if later
            else "SELECT max(position) FROM commands WHERE position <= ?"
        )
        rows = self.query(sql, self.position)
        return Reader(self.database, rows[0][0] or 0 if rows else 0, self.as_of)

    def on(self, day: date | None) -> "Reader":
        return Reader(self.database, self.position, day)

    def remembered(self, read: Callable[["Reader"], T]) -> T:
        """Read once, and shared: the caller must not change it."""
        if read not in self._remembered:
            self._remembered[read] = read(self)
        return cast(T, self._remembered[read])

    def query(self, sql: str, *parameters: object) -> list[Row]:
        return self.database.query(sql, *parameters) if self.position else []

    def query_among(self, sql: str, values: Iterable[object], *parameters: object) -> list[Row]:
        """`{}` stands for the `values`, as after IN or VALUES, and goes before any `?`. Many take several queries."""
        values, rows = list(values), []
        for start in range(0, len(values), AT_ONCE):
            some = values[start : start + AT_ONCE]
            rows += self.query(sql.format(",".join(["(?)"] * len(some))), *some, *parameters)
        return rows

    def query_of(self, sql: str, column: str, values: Iterable[object] | None, *parameters: object) -> list[Row]:
        """`sql` has one WHERE. Only the rows that have one of these values in the column, or else all."""
        if values is None:
            return self.query(sql, *parameters)
        return self.query_among(sql.replace(" WHERE ", f" WHERE {column} IN ({{}}) AND "), values, *parameters)

    def event(self, position: int) -> Event:
        """Bulky events are indexed by the projections, not copied."""
        return to_event(*self.database.query("SELECT type, state FROM log WHERE position = ?", position)[0])


def _bound(known_at: datetime | int | str) -> int | str:
    if isinstance(known_at, int) or (isinstance(known_at, str) and known_at.isdecimal() and len(known_at) < 20):
        return max(int(known_at), 0)
    return moment(known_at, end_of_day=True)


def moment(given: datetime | str, *, end_of_day: bool) -> str:
    """A time as the commands' table has it. It is UTC unless it names a zone."""
    try:
        when = datetime.fromisoformat(given) if isinstance(given, str) else given
        if end_of_day and isinstance(given, str) and len(given) <= len("2026-03-26"):
            when = datetime.combine(when.date(), time.max)
        return timestamp(when if when.tzinfo else when.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        raise BadInput(
            f"{given!r} is not a time.", "Write it like 2026-03-25T18:30:00Z; --known-at also takes a log position."
        ) from None
