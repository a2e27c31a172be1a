"""What all parts of the Python API share: the connections, who is acting, and the way into a command or a query."""

import getpass
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Self, TypeVar

from exday.client.arguments import Day, Moment, Progress, to_day, to_moment
from exday.domain.access import Identity, Role
from exday.infrastructure.store.database import connect, refuse_nul, require_within
from exday.infrastructure.store.locations import DEFAULT
from exday.projections.reader import Reader

if TYPE_CHECKING:
    from exday.infrastructure.store.replies import Once
    from exday.usecases.work import Work

T = TypeVar("T")


class Store:
    def __init__(
        self,
        db: str | os.PathLike[str] | None = None,
        *,
        actor: str | None = None,
        progress: Progress | None = None,
        read_db: str | None = None,
        token: str | None = None,
    ) -> None:
        self._database = connect(os.fspath(db or os.environ.get("EXDAY_DB") or DEFAULT))
        replica = read_db or (None if db else os.environ.get("EXDAY_READ_DB"))
        self._replica = connect(os.fspath(replica)) if replica else None
        self._written = 0
        self._actor, self._progress = actor or os.environ.get("EXDAY_ACTOR"), progress
        refuse_nul([self._actor])
        self._token = token if token is not None or actor else os.environ.get("EXDAY_TOKEN") or None
        self._identity: Identity | None = None
        self._once: Once | None = None
        self.changed = False
        """Whether the last command stored anything."""
        self.found_empty = False
        """Whether the last query or command met a store with nothing in it, as a mistyped name gives."""

    def close(self) -> None:
        self._database.close()
        if self._replica:
            self._replica.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def whoami(self) -> Identity:
        """The token's holder. Without a token, the actor is taken at their word, and may do all but pass four eyes."""
        if self._identity is None and self._token is not None:
            from exday.usecases.access import sign_in

            return sign_in.identify(self._database, "token", self._token)
        return self._identity or self._claimed()

    def _claimed(self) -> Identity:
        return Identity(self._actor or _user(), "admin")

    def act_for(self, identity: Identity, once: "Once | None" = None, seen: int = 0) -> None:
        """For a server that has authenticated a request. Its queries see the log at least up to position `seen`."""
        self._identity, self._once, self._written = identity, once, seen

    def _command(self, name: str, decide: Callable[["Work"], T], dry_run: bool = False, role: Role = "operator") -> T:
        from exday.usecases.executing import execute

        self.changed, who = False, self.whoami()
        who.require(role)

        def noting(work: "Work") -> T:
            answer = decide(work)
            self.found_empty = not work.position
            return answer

        answer, self.changed = execute(self._database, name, who, noting, dry_run, self._progress, self._once)
        if self._replica:
            self._written = Reader.at(self._database).position
        return answer

    def require_position(self, after: int) -> None:
        """Refuse one beyond the log's end. That is the primary's, since a replica may only be behind."""
        if after:
            require_within(Reader.at(self._database).position, after)

    def reader(self, as_of: Day | None = None, known_at: Moment | None = None) -> Reader:
        """A point of view for several queries: `reader().position` is the log's end.

        It is on the replica, unless that has not yet seen this instance's own commands or the moment asked for.
        """
        database, known_at = self._database, to_moment(known_at)
        if self._replica and known_at is None and Reader.at(self._replica).position >= self._written:
            database = self._replica
        elif self._replica and known_at is not None:
            needed = Reader.at(database, known_at=known_at).position
            database = self._replica if Reader.at(self._replica).position >= needed else database
        reader = Reader.at(database, None if as_of is None else to_day(as_of), known_at)
        self.found_empty = known_at is None and not reader.position
        return reader


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
