"""What exday asks of a database. SQL is written once, with `?` for parameters."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime
from typing import Any

from msgspec import Struct

from exday.domain.errors import BadInput, StoreUnavailable
from exday.infrastructure.store.background import BackgroundWrite
from exday.infrastructure.store.locations import names_a_server, require_a_file

FORMAT = 4
"""The version of the store's layout. Format 4 adds the tables and indexes with which nothing old has to be read."""
WITH_SERVICE_TABLES = 2
"""`store_format` has this row once the service's tables are there. A store begun in format 1 gets them when needed."""
POLL_SECONDS = 0.2
WORTH_A_THREAD = 2000
"""Events in a batch."""

Row = tuple[Any, ...]
Appended = tuple[str, int, str, bytes | bytearray, int]
"""An event as it is written: stream, version, type, state and position."""


class Table(Struct, frozen=True):
    """A projection's table. `columns` are separated by spaces; those in `integers` are whole numbers, the rest text.

    Each of the `indexes` lists columns or expressions, and may end in a WHERE. They are named by number: only append.
    """

    name: str
    columns: str
    key: str
    integers: str = "position"
    indexes: tuple[str, ...] = ()

    def create(self, text: str, integer: str, options: str = "") -> dict[str, str]:
        """By name, the statements that make it and its indexes, given a database's two column types."""
        columns = ", ".join(f"{c} {integer if c in self.integers.split() else text}" for c in self.columns.split())
        made = {self.name: f"CREATE TABLE {self.name} ({columns}, PRIMARY KEY ({self.key})) {options}"}
        for number, index in enumerate(self.indexes, 1):
            name, (on, where, condition) = f"{self.name}_{number}", index.partition(" WHERE ")
            made[name] = f"CREATE INDEX {name} ON {self.name} ({on}){where}{condition}"
        return made


CONSUMERS = Table("consumers", "name position error updated_at", "name")
"""What relays and downstream projections last reported. It is no part of the record, and its rows are updated."""


def timestamp(moment: datetime) -> str:
    """Text that sorts by time."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def refuse_nul(values: Iterable[object]) -> None:
    """PostgreSQL's text cannot hold it, and both stores must answer alike."""
    for value in values:
        if isinstance(value, str) and "\0" in value:
            raise BadInput(f"{value[:80]!r} has a NUL character.", "Remove it.")


def require_within(end: int, after: int) -> None:
    """Waiting for the log to reach a position beyond its end would skip the events up to it."""
    if after > end:
        raise BadInput(
            f"The log ends at {end}, before {after}.",
            "Check that it is the right store. If it was restored, start again from 0.",
        )


class ConnectionLost(StoreUnavailable):
    """The server went away. If that was during a commit, the commit may have landed."""


class Database(ABC):
    """One connection. The view `log` shows the events as position, stream, version, type and state."""

    types: tuple[str, ...]
    """How it spells a text column, an integer column, and a table's options."""
    _formats: frozenset[int] = frozenset()

    def __init__(self) -> None:
        self.background = BackgroundWrite()

    @abstractmethod
    def query(self, sql: str, *parameters: object) -> list[Row]: ...

    @abstractmethod
    def insert(self, table: str, rows: Sequence[Row]) -> None: ...

    def insert_all(self, by_table: Mapping[str, Sequence[Row]]) -> None:
        for table, rows in by_table.items():
            if rows:
                self.insert(table, rows)

    @abstractmethod
    def append(self, events: Sequence[Appended]) -> None: ...

    def write_batch(self, events: Sequence[Appended], by_table: Mapping[str, Sequence[Row]]) -> None:
        """Inside a transaction. A large batch is written while the caller goes on, until its next statement."""

        def write() -> None:
            self.append(events)
            self.insert_all(by_table)

        if len(events) < WORTH_A_THREAD:
            write()
        else:
            self.background.start(write)

    @abstractmethod
    def exists(self) -> bool:
        """Whether a command has ever written here."""

    @abstractmethod
    def transaction(self, tables: Iterable[Table]) -> AbstractContextManager[None]:
        """Hold the store's one write lock. A new store gets its log and `tables` in the same transaction."""

    @abstractmethod
    def savepoint(self) -> AbstractContextManager[None]:
        """An exception undoes what was written inside."""

    @abstractmethod
    def _names(self) -> set[str]:
        """Those of all tables, indexes and views."""

    def create(self, tables: Iterable[Table]) -> list[Table]:
        """Make what is missing of these tables and their indexes. Answer with the tables that were."""
        present, tables = self._names(), list(tables)
        for table in tables:
            for name, statement in table.create(*self.types).items():
                if name not in present:
                    self.query(statement)
        return [table for table in tables if table.name not in present]

    def empty(self, table: Table) -> None:
        self.query(f"DELETE FROM {table.name}")

    @property
    def format(self) -> int:
        """As it was when the store was last looked at, which each query and command does first. 0 for no store."""
        if not self._formats:
            self.exists()
        return max(self._formats, default=0)

    @property
    def is_current(self) -> bool:
        """Whether the store has all tables and indexes. It costs no query."""
        return self.format == FORMAT

    def upgrade(self, tables: Iterable[Table], new: Iterable[Table]) -> list[Table]:
        """Inside a transaction: `create`, and mark the store, which an older exday then refuses.

        It must not have the `new` tables yet. They would be another program's, which `rebuild` would empty.
        """
        if taken := sorted(self._names() & {table.name for table in new}):
            raise StoreUnavailable(
                f"The store has tables under names that format {FORMAT} needs: {', '.join(taken)}.",
                "Rename them, and repeat the command.",
            )
        made = self.create(tables)
        self._mark(WITH_SERVICE_TABLES, FORMAT)
        return made

    def _mark(self, *formats: int) -> None:
        for version in sorted(set(formats) - self._formats):
            self.query("INSERT INTO store_format VALUES (?)", version)
        self._formats = self._formats.union(formats)

    def has_service_tables(self) -> bool:
        return self.exists() and WITH_SERVICE_TABLES in self._formats

    def add_service_tables(self, tables: Iterable[Table]) -> None:
        """Inside a transaction."""
        if not self.has_service_tables():
            self.create(tables)
            self._mark(WITH_SERVICE_TABLES)

    def _check_format(self, where: str) -> None:
        self._formats = frozenset(version for (version,) in self.query("SELECT version FROM store_format"))
        if (newest := max(self._formats)) > FORMAT:
            raise StoreUnavailable(
                f"The store {where} has format {newest}, and this exday reads up to {FORMAT}.", "Upgrade exday."
            )

    def _refuse_foreign_events(self, where: str) -> None:
        """Another program's row, such as one from eventsourcing's own recorder, has taken the next position."""
        ends = ", ".join(f"(SELECT coalesce(max(position), 0) FROM {table})" for table in ("log", "merkle_tree"))
        ((logged, hashed),) = self.query(f"SELECT {ends}")
        if logged > hashed:
            raise StoreUnavailable(
                f"The log has events after position {hashed} that exday did not write.",
                "`exday copy NEW_STORE` leaves them out. Go on with that store, and let only exday write to it.",
                file=where,
            )

    def impatient(self) -> AbstractContextManager[None]:
        """Inside, a statement fails rather than wait for a running command."""
        return nullcontext()

    def wait(self, seconds: float) -> None:
        """Sleep until there may be new events, and at most this long."""
        time.sleep(seconds)

    @abstractmethod
    def connect_again(self) -> "Database":
        """Another connection to the same store."""

    @abstractmethod
    def close(self) -> None: ...


def connect(location: str) -> Database:
    if names_a_server(location):
        from exday.infrastructure.store.postgres import PostgreSQL

        return PostgreSQL(location)
    require_a_file(location)
    from exday.infrastructure.store.sqlite import SQLite

    return SQLite(location)


def in_memory() -> Database:
    """An empty store that is gone when it is closed."""
    from exday.infrastructure.store.sqlite import SQLite

    return SQLite(":memory:")
