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
        """Open a store. The first command that writes creates it.

        - `db`: a SQLite file or a PostgreSQL URL. The default is `$EXDAY_DB`, or else `exday.db`.
        - `token`: commands are recorded under its name, and held to its role. The default is `$EXDAY_TOKEN`, unless you
          give an `actor`.
        - `actor`: the name to record without a token. The default is `$EXDAY_ACTOR`, or else the login.
        - `read_db`: a replica for the queries. The default is `$EXDAY_READ_DB`, unless you give `db`.
        - `progress`: a function that long work calls with what it is doing, how much is done, and the total.
        """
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
        """Close the connections. The end of a `with` block does that too."""
        self._database.close()
        if self._replica:
            self._replica.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def whoami(self) -> Identity:
        """Return who is acting: the token's holder, or else the actor.

        An actor without a token is taken at their word, and may do everything but get past four eyes.
        """
        if self._identity is None and self._token is not None:
            from exday.usecases.access import sign_in

            return sign_in.identify(self._database, "token", self._token)
        return self._identity or self._claimed()

    def _claimed(self) -> Identity:
        return Identity(self._actor or _user(), "admin")

    def act_for(self, identity: Identity, once: "Once | None" = None, seen: int = 0) -> None:
        """Act as `identity` from now on, in a server that has authenticated a request.

        Queries see the log at least up to the position `seen`. `once` stores the answer under an idempotency key.
        """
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
        """Raise a `Refusal` if `after` is beyond the log's end. It asks the primary, since a replica may be behind."""
        if after:
            require_within(Reader.at(self._database).position, after)

    def reader(self, as_of: Day | None = None, known_at: Moment | None = None) -> Reader:
        """Return a fixed view of the store. Its `position` is the log's end, or where `known_at` falls in the log.

        Give that position to several queries as `known_at`, and they agree whatever is written meanwhile. The view is
        on the replica, unless that has not yet seen this instance's own commands or the moment asked for.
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
