"""The store as it lies, for `verify`, which trusts neither the positions of commands nor the tables."""

from collections.abc import Iterator
from datetime import date

from exday.domain.events import Event
from exday.infrastructure.store.database import Database, Row, Table
from exday.infrastructure.store.mapper import to_event
from exday.projections import trail

KEYS_AT_ONCE = 250


def highest_position(database: Database, *tables: str) -> int:
    """In any of these tables. One statement sees one moment, whatever is being written meanwhile."""
    ends = ", ".join(f"(SELECT coalesce(max(position), 0) FROM {table})" for table in tables)
    return int(max(database.query(f"SELECT {ends}")[0]))


def require_reachable(database: Database) -> None:
    database.query("SELECT 1")


def position_before_the_first(database: Database) -> int | None:
    rows = database.query("SELECT position FROM log WHERE position < 1 LIMIT 1")
    return rows[0][0] if rows else None


def headings(database: Database, after: int, until: int, most: int) -> list[Row]:
    """Position, type and stream of events, whose state may be unreadable."""
    sql = "SELECT position, type, stream FROM log WHERE position > ? AND position <= ? ORDER BY position LIMIT ?"
    return database.query(sql, after, until, most)


def events_before(database: Database, stream: str, version: int) -> list[Event]:
    sql = "SELECT type, state FROM log WHERE stream = ? AND version < ? ORDER BY version"
    return [to_event(*row) for row in database.query(sql, stream, version)]


def pages_of(database: Database, table: Table, until: int) -> Iterator[list[Row]]:
    """A projection's rows up to a position, in the order of their key."""
    places = _places_of_key(table)
    select, order = f"SELECT * FROM {table.name} WHERE position <= ?", f"ORDER BY {table.key} LIMIT {trail.PAGE}"
    after = f"AND ({table.key}) > ({', '.join('?' * len(places))})"
    rows = database.query(f"{select} {order}", until)
    while rows:
        yield rows
        rows = database.query(f"{select} {after} {order}", until, *(rows[-1][place] for place in places))


def rows_between(database: Database, table: Table, first: int, last: int) -> list[Row]:
    return database.query(f"SELECT * FROM {table.name} WHERE position >= ? AND position <= ?", first, last)


def is_by_position(table: Table) -> bool:
    """Whether `rows_between` finds its rows without reading all."""
    return any(columns.startswith("position") for columns in (table.key, *table.indexes))


def rows_with_keys_of(database: Database, table: Table, rows: list[Row]) -> Iterator[Row]:
    """What the table has under the keys of these rows."""
    places = _places_of_key(table)
    same = " AND ".join(f"t.{column} = k.column{n}" for n, column in enumerate(table.key.split(", "), 1))
    for start in range(0, len(rows), KEYS_AT_ONCE):
        some = rows[start : start + KEYS_AT_ONCE]
        keys = ", ".join([f"({', '.join('?' * len(places))})"] * len(some))
        sql = f"SELECT t.* FROM (VALUES {keys}) k CROSS JOIN {table.name} t WHERE {same}"
        yield from database.query(sql, *(row[place] for row in some for place in places))


def _places_of_key(table: Table) -> list[int]:
    return [table.columns.split().index(column) for column in table.key.split(", ")]


def factors_fixed(database: Database, first: date, last: date, until: int) -> list[int]:
    """The positions of each `FactorFixed` for these days, also of those that were reversed."""
    sql = "SELECT position FROM action_steps WHERE type = 'FactorFixed' AND day >= ? AND day <= ? AND position <= ?"
    return [position for (position,) in database.query(sql, str(first), str(last), until)]
