"""The base class of a projection that another system keeps in its own database."""

import logging
import os
from abc import ABC, abstractmethod
from contextlib import closing, suppress
from typing import ClassVar

from exday.domain.errors import Conflict, StoreUnavailable
from exday.domain.views import LoggedEvent
from exday.infrastructure.store.database import Database, Row, connect
from exday.infrastructure.store.own import OwnDatabase
from exday.projections import consumers, trail
from exday.projections.reader import Reader
from exday.projections.status import DOWNSTREAM
from exday.projections.subscriptions import Command, Names, Selection

POSITIONS = "exday_positions"


class Projection(ABC):
    """The base class for tables that you keep from exday's events, in a database of your own.

    Set `name` and any filters, write `setup` and `apply`, and call `run` or `catch_up`. Each command's events are
    applied in one transaction, which also moves the position.
    """

    name: ClassVar[str]
    """It identifies the projection in `exday status`, and in your table `exday_positions`."""
    types: ClassVar[Names] = None
    """Only these event types. Each filter is one name or several."""
    products: ClassVar[Names] = None
    """Only the events of these products."""
    actions: ClassVar[Names] = None
    """Only the events that name these actions."""

    def __init__(self, store: str | os.PathLike[str], database: str | os.PathLike[str]) -> None:
        """`store` is exday's, and `database` the projection's own. Each is a file or a postgresql:// URL."""
        self._store, self._location = os.fspath(store), os.fspath(database)
        self._warned = False
        self.position = 0

    @abstractmethod
    def setup(self) -> None:
        """Create the tables. It runs once, in the transaction that first records the position."""

    @abstractmethod
    def apply(self, event: LoggedEvent) -> None:
        """Change your rows for one `event`. An exception undoes the whole command and stops the projection."""

    def execute(self, sql: str, *parameters: object) -> list[Row]:
        """Run `sql` in the transaction of `setup` or `apply`, with `?` for `parameters`, and return its rows."""
        return self._own.execute(sql, *parameters)

    def catch_up(self) -> int:
        """Apply what the log holds now, and return the position."""
        self._work(forever=False)
        return self.position

    def run(self) -> None:
        """Follow the log until an error or Ctrl-C."""
        self._work(forever=True)

    def _work(self, forever: bool) -> None:
        with closing(connect(self._store)) as store, closing(OwnDatabase(self._location)) as self._own:
            try:
                self._start(store)
                selection = Selection(store, self.types, self.products, self.actions)
                self._advance(store, selection)
                self._report(store)
                while forever:
                    store.wait(trail.POLL_SECONDS)
                    self._advance(store, selection)
            except Exception as error:
                message = " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
                self._report(store, message)
                raise

    def _start(self, store: Database) -> None:
        with self._own.transaction(POSITIONS):
            self.execute(
                f"CREATE TABLE IF NOT EXISTS {POSITIONS} (name TEXT PRIMARY KEY, position BIGINT, command TEXT)"
            )
            if not self._stored():
                self.setup()
                self.execute(f"INSERT INTO {POSITIONS} VALUES (?, 0, NULL)", self.name)
            self.position, command = self._stored()[0]
        sql = "SELECT id FROM commands WHERE position = ?"
        if self.position and Reader.at(store).query(sql, self.position) != [(command,)]:
            raise Conflict(
                f"{self.name} stands at position {self.position} of another log, or of a longer one.",
                "Check the store. After a restore, build the projection again.",
            )

    def _stored(self) -> list[Row]:
        return self.execute(f"SELECT position, command FROM {POSITIONS} WHERE name = ?", self.name)

    def _advance(self, store: Database, selection: Selection) -> None:
        for command in selection.commands(Reader.at(store), self.position):
            with self._own.transaction(self.name):
                position = self._stored()[0][0]
                if position < self.position:
                    raise Conflict(f"The position of {self.name} was set back while it ran.", "Start it again.")
                if position < command.position:  # or else another instance was first
                    self._take(command)
            self.position = max(position, command.position)
            self._report(store)

    def _take(self, command: Command) -> None:
        for event in command.events():
            try:
                self.apply(event)
                self._own.require_transaction()
            except Exception as error:
                error.add_note(f"({self.name} stopped at position {event.position}, {event.type})")
                raise
        sql = f"UPDATE {POSITIONS} SET position = ?, command = ? WHERE name = ?"
        self.execute(sql, command.position, command.id, self.name)

    def _report(self, store: Database, error: str | None = None) -> None:
        """It only informs `exday status`, so a role or replica that cannot write still follows."""
        with suppress(StoreUnavailable):
            consumers.report(store, DOWNSTREAM + self.name, self.position, error)
            return
        if not self._warned:
            self._warned = True
            logging.getLogger("exday").warning("%s cannot report to the store, so `exday status` misses it.", self.name)
