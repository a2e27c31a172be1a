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
        """Yield the log's events in order, up to its present end.

        The `filters` are `types`, `products` and `actions`. Each is one name or several, and an event must fit every
        filter that you give. With `ends`, you also get the `CommandCompleted` of each command that had such an event.
        """
        return self._selection(after, filters).events(self.reader(as_of, known_at), after, ends)

    def follow(
        self, *, after: int = 0, ends: bool = False, **filters: Unpack["Filters"]
    ) -> Iterator[views.LoggedEvent]:
        """Yield what `events` yields, with the same `filters` and `ends`, and then each new event, without end."""
        return self._selection(after, filters).follow(after, ends)

    def subscribe(self, *, after: int = 0, **filters: Unpack["Filters"]) -> Iterator["Command"]:
        """Yield each whole command that has an event which fits the `filters` of `events`, without end."""
        return self._selection(after, filters).subscribe(after)

    def _selection(self, after: int, filters: "Filters") -> "Selection":
        from exday.projections.subscriptions import Selection

        self.require_position(after)
        return Selection(self._database, **filters)

    def status(self) -> list["Status"]:
        """List each projection and relay with its position in the log, its lag and its last error."""
        from exday.projections import status

        self.found_empty = not Reader.at(self._database).position
        return status.select(self._database)

    def relay(self, nats: str, *, stream: str = "exday", once: bool = False, **files: Unpack["LoginFiles"]) -> int:
        """Publish the log to the JetStream `stream` of the NATS broker at the URL `nats`, without end.

        With `once`, it stops at the log's end and returns that position. The `files` to sign in with are the keywords
        `creds`, `tls_ca`, `tls_cert` and `tls_key`, each a path.
        """
        import asyncio

        from exday.usecases.operations.relay import Relay

        return asyncio.run(Relay(self._database, nats, stream, once, files).run())

    def upgrade(self) -> views.Upgraded:
        """Bring an older store to this release's format now, and not with its next command. It needs an admin."""
        from exday.usecases.operations import upgrading

        self.whoami().require("admin")
        return upgrading.upgrade(self._database, self._progress)

    def copy(self, target: str | os.PathLike[str], *, known_at: Moment | None = None) -> views.Copied:
        """Copy the log, unchanged, to `target`: an empty store, or an earlier copy. Only whole commands are copied.

        With `known_at`, the copy is the store as it stood then, as `exday replay` makes it.
        """
        from exday.usecases.operations import backup

        with closing(connect(os.fspath(target))) as database:
            return backup.copy(self.reader(None, known_at).at_command_end(), database, self._progress)
