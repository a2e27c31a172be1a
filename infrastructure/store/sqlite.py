"""The store as one SQLite file."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import iadd

from exday.domain.errors import StoreUnavailable
from exday.infrastructure.store.database import FORMAT, WITH_SERVICE_TABLES, Appended, Database, Row, Table, refuse_nul
from exday.infrastructure.store.sqlite_locks import LOCK_WAIT_SECONDS, execute_in_turn, open_file

ROWS_AT_ONCE = 512, 64, 8, 1
"""A few sizes of statement, since each is kept; and large, since in the background each waits for the interpreter."""
SETTINGS = "synchronous=FULL", "fullfsync=ON", "cache_size=-4096"
"""On macOS, only `fullfsync` takes a commit past the drive's cache."""
MANY_ROWS, LARGE_CACHE = 2000, "cache_size=-32768"
"""A large command's pages should stay in memory until it commits. Reading an old store would only fill such a cache."""

# Without an adapter, sqlite3 looks for one in vain at each NULL, which takes as long as binding five other values.
sqlite3.register_adapter(type(None), lambda _: None)

# `stored_events` has the layout of eventsourcing's SQLite recorder. The rowid is the position.
LOG = [
    "CREATE TABLE store_format (version INTEGER NOT NULL)",
    f"INSERT INTO store_format VALUES ({WITH_SERVICE_TABLES}), ({FORMAT})",
    "CREATE TABLE stored_events (originator_id TEXT, originator_version INTEGER, topic TEXT, state BLOB,"
    " PRIMARY KEY (originator_id, originator_version))",
    "CREATE VIEW log AS SELECT rowid AS position, originator_id AS stream, originator_version AS version,"
    " topic AS type, CAST(state AS TEXT) AS state FROM stored_events",
    *(
        f"CREATE TRIGGER stored_events_no_{change.lower()} BEFORE {change} ON stored_events"
        " BEGIN SELECT RAISE(ABORT, 'the event log is append-only'); END"
        for change in ("UPDATE", "DELETE")
    ),
]


class SQLite(Database):
    types = "TEXT", "INTEGER", "WITHOUT ROWID"

    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path
        self._open: sqlite3.Connection | None = None
        self._patience = LOCK_WAIT_SECONDS

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        self.background.wait()
        try:
            if self._open is None:
                self._open = open_file(self._path)
                for setting in SETTINGS:
                    execute_in_turn(self._open, f"PRAGMA {setting}")
            yield self._open
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            raise StoreUnavailable(
                f"The store cannot be used: {error}.", "Check --db, the file's rights and the disk.", file=self._path
            ) from error

    def query(self, sql: str, *parameters: object) -> list[Row]:
        refuse_nul(parameters)
        with self._connection() as connection:
            return execute_in_turn(connection, sql, parameters, self._patience).fetchall()

    def insert(self, table: str, rows: Sequence[Row]) -> None:
        self._insert(table, rows)

    def append(self, events: Sequence[Appended]) -> None:
        self._insert("stored_events (originator_id, originator_version, topic, state, rowid)", events)

    def _insert(self, into: str, rows: Sequence[Row]) -> None:
        """Many rows to a statement. OR FAIL spares each its own journal: a failure ends the whole command anyway."""
        width, start = len(rows[0]), 0
        with self._connection() as connection:
            if len(rows) >= MANY_ROWS:
                connection.execute(f"PRAGMA {LARGE_CACHE}")
            most = connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // width
            for size in ROWS_AT_ONCE:
                if size <= most and (starts := range(start, len(rows) - size + 1, size)):
                    values = ",".join([f"({','.join('?' * width)})"] * size)
                    chunks: Iterator[list[object]] = (reduce(iadd, rows[n : n + size], []) for n in starts)
                    connection.executemany(f"INSERT OR FAIL INTO {into} VALUES {values}", chunks)
                    start = starts[-1] + size

    @contextmanager
    def impatient(self) -> Iterator[None]:
        self._patience = 1
        try:
            yield
        finally:
            self._patience = LOCK_WAIT_SECONDS

    def exists(self) -> bool:
        if self._open is None and not os.path.exists(self._path):
            return False
        tables = self.query("SELECT name FROM sqlite_master WHERE type = 'table'")
        if tables and ("store_format",) not in tables:
            raise StoreUnavailable("This database is not an exday store.", "Check --db.", file=self._path)
        if tables:
            self._check_format(self._path)
        return bool(tables)

    def _names(self) -> set[str]:
        return {name for (name,) in self.query("SELECT name FROM sqlite_master")}

    @contextmanager
    def transaction(self, tables: Iterable[Table]) -> Iterator[None]:
        if not self.exists():
            self.query("PRAGMA page_size=16384")
        self.query("PRAGMA journal_mode=WAL")  # each time, since a backup by VACUUM INTO comes without it
        with self._connection() as connection:
            self.query("BEGIN IMMEDIATE")
            try:
                if not self.exists():
                    for statement in LOG:
                        connection.execute(statement)
                    self.create(tables)
                    self._check_format(self._path)
                self._refuse_foreign_events(self._path)
                yield
                self.query("COMMIT")
            except BaseException:
                self._formats = frozenset()
                raise
            finally:
                self.background.end()
                connection.rollback()

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        with self._connection() as connection:
            connection.execute("SAVEPOINT step")
            try:
                try:
                    yield
                finally:
                    self.background.wait()
            except BaseException:
                if connection.in_transaction:
                    connection.execute("ROLLBACK TO step")
                raise
            finally:
                if connection.in_transaction:
                    connection.execute("RELEASE step")

    def connect_again(self) -> Database:
        return SQLite(self._path)

    def close(self) -> None:
        self.background.end()
        if self._open is not None:
            self._open.close()
            self._open = None
