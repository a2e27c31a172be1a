"""Holding the projections' tables against the rows that the log gives."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from exday.domain.errors import Refusal
from exday.infrastructure.store.database import Database, Row, Table
from exday.projections import follower, inspection

BUCKETS = 4096
Fault = tuple[int | None, str]
Rows = Mapping[str, list[Row]]
"""By the table's name."""


class ProjectionCheck(ABC):
    """It names the first fault of each table."""

    def __init__(self, database: Database, end: int) -> None:
        self._database, self._end, self._tables = database, end, follower.tables_of(database)

    @abstractmethod
    def expect(self, rows: Rows, until: int) -> None:
        """The rows of the next events, up to that position."""

    @abstractmethod
    def _fault(self, table: Table) -> Fault | None: ...

    def faults(self) -> Iterator[Fault]:
        for table in self._tables:
            try:
                if fault := self._fault(table):
                    yield fault
            except Refusal as refusal:
                yield _unreadable(table, refusal)


class AllRows(ProjectionCheck):
    """Tables are compared as sums of row hashes over `BUCKETS` ranges of positions, so memory does not grow.

    `replay` gives the rows of the events after one position and up to another again, to name what differs.
    """

    def __init__(self, database: Database, end: int, replay: Callable[[int, int], Rows]) -> None:
        super().__init__(database, end)
        self._replay, self._width = replay, end // BUCKETS + 1
        self._sums = {table.name: Counter[int]() for table in self._tables}

    def expect(self, rows: Rows, until: int) -> None:
        for table in self._tables:
            self._add(table, rows.get(table.name, []), 1)

    def _add(self, table: Table, rows: list[Row], sign: int) -> None:
        at, sums = _place_of_position(table), self._sums[table.name]
        for row in rows:
            sums[row[at] // self._width if isinstance(row[at], int) else 0] += sign * hash(repr(row))

    def _fault(self, table: Table) -> Fault | None:
        for rows in inspection.pages_of(self._database, table, self._end):
            self._add(table, rows, -1)
        if not (buckets := [bucket for bucket, total in self._sums[table.name].items() if total]):
            return None
        first = min(buckets) * self._width
        last = first + self._width - 1
        expected = self._replay(first - 1, last).get(table.name, [])
        return _difference(
            table, set(inspection.rows_between(self._database, table, first, last)), set(expected), first
        )


class RowsAfter(ProjectionCheck):
    """It reads no table whole. Where one is not in the order of the log, a row that no event gives goes unseen."""

    def __init__(self, database: Database, end: int, after: int) -> None:
        super().__init__(database, end)
        self._done, self._faults = after, dict[str, Fault]()

    def expect(self, rows: Rows, until: int) -> None:
        for table in self._tables if until > self._done else ():
            if table.name not in self._faults and (fault := self._compare(table, rows.get(table.name, []), until)):
                self._faults[table.name] = fault
        self._done = max(self._done, until)

    def _compare(self, table: Table, expected: list[Row], until: int) -> Fault | None:
        try:
            if inspection.is_by_position(table):
                live = set(inspection.rows_between(self._database, table, self._done + 1, until))
            else:
                live = set(inspection.rows_with_keys_of(self._database, table, expected))
        except Refusal as refusal:
            return _unreadable(table, refusal)
        return None if live == set(expected) else _difference(table, live, set(expected), until)

    def _fault(self, table: Table) -> Fault | None:
        return self._faults.get(table.name) or self._compare(table, [], self._end)


def _place_of_position(table: Table) -> int:
    return table.columns.split().index("position")


def _difference(table: Table, live: set[Row], expected: set[Row], near: int) -> Fault:
    at = _place_of_position(table)
    position = min((row[at] for row in expected ^ live if isinstance(row[at], int)), default=near)
    has, wants = ([row for row in rows if row[at] == position] for rows in (live - expected, expected - live))
    return position, f"{table.name} has {str(has)[:400]}, but the log gives {str(wants)[:400]}."


def _unreadable(table: Table, refusal: Refusal) -> Fault:
    return None, f"{table.name} cannot be read: {refusal.cause} `exday rebuild` makes it anew."
