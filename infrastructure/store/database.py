"""What exday asks of a database. SQL is written once, with `?` for parameters."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from msgspec import Struct

from exday.domain.errors import StoreUnavailable

FORMAT = 1
"""The version of the store's layout."""

Row = tuple[Any, ...]


class Table(Struct, frozen=True):
    """A projection's table. `columns` are separated by spaces; those in `integers` are whole numbers, the rest text."""

    name: str
    columns: str
    key: str
    integers: str = "position"
    indexes: tuple[str, ...] = ()


class Database(ABC):
    """One connection. The view `log` shows the events as position, stream, version, type and state."""

    @abstractmethod
    def query(self, sql: str, *parameters: object) -> list[Row]: ...

    @abstractmethod
    def insert(self, table: str, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def append(self, events: Iterable[tuple[str, int, str, bytes, int]]) -> None:
        """Write events: stream, version, type, state and position."""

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
    def close(self) -> None: ...


def check_format(found: int, where: str) -> None:
    if found > FORMAT:
        raise StoreUnavailable(
            f"The store {where} has format {found}, and this exday reads up to {FORMAT}.", "Upgrade exday."
        )


def connect(location: str) -> Database:
    if "://" in location:
        raise StoreUnavailable("The store is given as a URL, but only SQLite files are supported.", "Give a file path.")
    from exday.infrastructure.store.sqlite import SQLite

    return SQLite(location)
