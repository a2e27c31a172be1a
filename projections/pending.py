"""What is not at rest, such as open actions and breaks, listed at the end of each command that touched any.

No single event tells this, so the list is made from the last one and the other projections. It only says where to look.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import zip_longest

import msgspec

from exday.infrastructure.store.database import Database, Row, Table
from exday.projections.reader import Reader

PENDING = Table("pending_lists", "sort position ids", "sort, position")
AT_ONCE = 100


class Sort(msgspec.Struct, frozen=True):
    """`table` has a row with a position and a day for each step of a thing, which the column `id` names.

    `pending` picks from some ids those that are not at rest. What it picks is stored, so that must never change.
    """

    table: Table
    id: str
    pending: Callable[[Reader, Collection[str]], Iterable[str]]


def candidates(reader: Reader, sort: Sort) -> set[str] | None:
    """All that are not at rest, and maybe a few that are. None where the store has no lists yet."""
    if not reader.database.is_current:
        return None
    listed_at, ids = _last_list(reader, sort)
    ids |= _touched(reader, sort, listed_at)
    if reader.as_of:
        sql = (
            f"SELECT DISTINCT {sort.id} FROM {sort.table.name} later WHERE day > ? AND +position <= ?"
            f" AND (SELECT min(day || '') FROM {sort.table.name} WHERE {sort.id} = later.{sort.id}) <= ?"
        )
        ids.update(id for (id,) in reader.query(sql, reader.day, reader.position, reader.day))
    return ids


def _last_list(reader: Reader, sort: Sort) -> tuple[int, set[str]]:
    sql = "SELECT position, ids FROM pending_lists WHERE sort = ? AND position <= ? ORDER BY position DESC LIMIT 1"
    rows = reader.query(sql, sort.table.name, reader.position)
    return (rows[0][0], msgspec.json.decode(rows[0][1], type=set[str])) if rows else (0, set())


def _touched(reader: Reader, sort: Sort, after: int) -> set[str]:
    sql = f"SELECT {sort.id} FROM {sort.table.name} WHERE position > ? AND position <= ?"
    return {id for (id,) in reader.query(sql, after, reader.position)}


def _lists(database: Database, sort: Sort, after: int, until: int) -> Iterator[Row]:
    """Those of the commands that end after one position and up to another."""
    sql = (
        "SELECT min(position) FROM commands"
        f" WHERE position >= (SELECT min(position) FROM {sort.table.name} WHERE position > ?)"
    )
    ids = None
    while after < until and (end := database.query(sql, after)[0][0]) and end <= until:
        if ids is None:
            after, ids = _last_list(Reader(database, after), sort)
        reader = Reader(database, end)
        touched = _touched(reader, sort, after)
        after, ids = end, (ids - touched).union(sort.pending(reader, touched))
        yield sort.table.name, end, msgspec.json.encode(sorted(ids)).decode()


def extend(database: Database, sorts: Iterable[Sort], after: int, until: int) -> None:
    """Once the other projections have these commands."""
    for sort in sorts:
        for row in _lists(database, sort, after, until):
            database.insert(PENDING.name, [row])


def faults(database: Database, sorts: Collection[Sort], after: int, until: int) -> Iterator[tuple[int, str]]:
    """For each sort, the first list that is wrong, missing or put in. It trusts the other projections."""
    for sort in sorts:
        for has, wants in zip_longest(_stored(database, sort, after, until), _lists(database, sort, after, until)):
            if has != wants:
                position = min(row[1] for row in (has, wants) if row)
                has, wants = (str([row] if row and row[1] == position else [])[:400] for row in (has, wants))
                yield position, f"{PENDING.name} has {has}, but the log gives {wants}."
                break


def _stored(database: Database, sort: Sort, after: int, until: int) -> Iterator[Row]:
    sql = "SELECT * FROM pending_lists WHERE sort = ? AND position > ? AND position <= ? ORDER BY position LIMIT ?"
    while rows := database.query(sql, sort.table.name, after or -(2**62), until, AT_ONCE):
        yield from rows
        if len(rows) < AT_ONCE:
            return
        after = rows[-1][1]
