"""Scratch stores of either kind, with their size, and the floor: rows inserted raw."""

import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from time import perf_counter
from urllib.parse import urlsplit

import psycopg

from benchmarks.timing import Cost
from exday.infrastructure.store.database import connect
from exday.projections.follower import STORE_TABLES

ROW = "x" * 150
"""About as long as an average row of the log and the projections."""


class SQLiteStores:
    name = "SQLite"

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @contextmanager
    def new(self, like: str | None = None) -> Iterator[str]:
        """An empty store, or a copy of one, for as long as the block runs."""
        path = self._folder / f"{uuid.uuid4().hex}.db"
        if like:
            shutil.copyfile(like, path)
            self.settle(str(path))  # or the command's own fsync would pay for the copy
        yield str(path)
        path.unlink(missing_ok=True)

    def settle(self, db: str) -> None:
        """Finish what filling it has left to be done in the background."""
        os.sync()

    def bytes(self, db: str) -> int:
        return Path(db).stat().st_size

    def floor(self, rows: int) -> Cost:
        with self.new() as db:
            began = perf_counter()
            with closing(sqlite3.connect(db)) as raw:
                raw.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL")
                raw.execute("CREATE TABLE raw (position INTEGER PRIMARY KEY, data TEXT)")
                raw.executemany("INSERT INTO raw VALUES (?, ?)", ((n, ROW) for n in range(rows)))
                raw.commit()
            return Cost(perf_counter() - began)


class PostgresStores:
    name = "PostgreSQL"

    def __init__(self, url: str) -> None:
        self._url = url

    @contextmanager
    def new(self, like: str | None = None) -> Iterator[str]:
        name = f"bench_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self._url, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name} TEMPLATE {urlsplit(like).path[1:] if like else 'template0'}")
            server.execute("CHECKPOINT")
            yield urlsplit(self._url)._replace(path=f"/{name}").geturl()
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def settle(self, db: str) -> None:
        """What autovacuum would have done over the years."""
        with psycopg.connect(db, autocommit=True) as server:
            server.execute("VACUUM ANALYZE")
            server.execute("CHECKPOINT")

    def compact(self, db: str) -> None:
        """`rebuild` leaves room that new rows would fill unseen."""
        with psycopg.connect(db, autocommit=True) as server:
            server.execute("VACUUM FULL")

    def bytes(self, db: str) -> int:
        with psycopg.connect(db) as server:
            return int(server.execute("SELECT pg_database_size(current_database())").fetchall()[0][0])

    def floor(self, rows: int) -> Cost:
        with self.new() as db:
            began = perf_counter()
            with psycopg.connect(db) as raw:
                raw.execute("CREATE TABLE raw (position BIGINT PRIMARY KEY, data TEXT)")
                with raw.cursor().copy("COPY raw FROM STDIN") as copy:
                    for n in range(rows):
                        copy.write_row((n, ROW))
            return Cost(perf_counter() - began)


Stores = SQLiteStores | PostgresStores


def rows_in(db: str) -> int:
    with closing(connect(db)) as database:
        names = "log", *(table.name for table in STORE_TABLES)
        return sum(database.query(f"SELECT count(*) FROM {name}")[0][0] for name in names)
