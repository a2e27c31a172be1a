"""The log itself: reading, following, publishing and copying it."""

import os
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Unpack

from exday.client.arguments import Day, Moment
from exday.client.store import Store
from exday.domain import views
from exday.infrastructure.store.database import connect
from exday.projections.reader import Reader

if TYPE_CHECKING:
    from exday.infrastructure.broker.login import LoginFiles
    from exday.projections.status import Status
    from exday.projections.subscriptions import Command, Filters, Selection


class Log(Store):
    def events(
        self,
        *,
        after: int = 0,
        ends: bool = False,
        as_of: Day | None = None,
        known_at: Moment | None = None,
        **filters: Unpack["Filters"],
    ) -> Iterator[views.LoggedEvent]:
        """The log, in order. With `ends`, a command's `CommandCompleted` passes the filters if another event did."""
        return self._selection(after, filters).events(self.reader(as_of, known_at), after, ends)

    def follow(
        self, *, after: int = 0, ends: bool = False, **filters: Unpack["Filters"]
    ) -> Iterator[views.LoggedEvent]:
        """`events`, and then each new event, without end."""
        return self._selection(after, filters).follow(after, ends)

    def subscribe(self, *, after: int = 0, **filters: Unpack["Filters"]) -> Iterator["Command"]:
        """Each whole command that has an event that fits the filters, without end."""
        return self._selection(after, filters).subscribe(after)

    def _selection(self, after: int, filters: "Filters") -> "Selection":
        from exday.projections.subscriptions import Selection

        self.require_position(after)
        return Selection(self._database, **filters)

    def status(self) -> list["Status"]:
        """Each projection's and relay's position, lag and last error."""
        from exday.projections import status

        self.found_empty = not Reader.at(self._database).position
        return status.select(self._database)

    def relay(self, nats: str, *, stream: str = "exday", once: bool = False, **files: Unpack["LoginFiles"]) -> int:
        """Publish the log to NATS JetStream, without end; or with `once`, to its end, and answer with that position."""
        import asyncio

        from exday.usecases.operations.relay import Relay

        return asyncio.run(Relay(self._database, nats, stream, once, files).run())

    def upgrade(self) -> views.Upgraded:
        """Give a store of an earlier format the tables and indexes of this one now, not with its next command."""
        from exday.usecases.operations import upgrading

        self.whoami().require("admin")
        return upgrading.upgrade(self._database, self._progress)

    def copy(self, target: str | os.PathLike[str], *, known_at: Moment | None = None) -> views.Copied:
        """Copy the log, unchanged, into an empty store or onto an earlier copy. Only whole commands are copied."""
        from exday.usecases.operations import backup

        with closing(connect(os.fspath(target))) as database:
            return backup.copy(self.reader(None, known_at).at_command_end(), database, self._progress)
