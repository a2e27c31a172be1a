"""Parts of the log for a consumer: filtered, followed, and cut into whole commands."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import TypedDict

from exday.domain.errors import BadInput
from exday.domain.events import EVENTS
from exday.domain.views import LoggedEvent
from exday.infrastructure.store.database import Database, require_within
from exday.projections import trail
from exday.projections.actions import action_states, notices_naming
from exday.projections.reader import Reader

END = "CommandCompleted"
Names = str | Iterable[str] | None


class Filters(TypedDict, total=False):
    """Each is one name or several. An event must fit one name of every filter that is given."""

    types: Names
    products: Names
    actions: Names


@dataclass(frozen=True)
class Command:
    """A stored command, as `subscribe` yields it."""

    first: int
    """The position of its first event."""
    position: int
    """That of its last event. Keep it, and resume `after` it."""
    id: str
    name: str
    actor: str
    recorded_at: datetime
    events: Callable[[], Iterator[LoggedEvent]] = field(repr=False, compare=False)
    """Call it for the command's events that fit the filters. It reads them page by page."""


def _names(given: Names) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


class Selection:
    """The events that fit the filters. Which ones do is the same whenever, and from wherever, the log is read."""

    def __init__(self, database: Database, types: Names = None, products: Names = None, actions: Names = None) -> None:
        self._database, self._types = database, _names(types)
        if unknown := [name for name in self._types if name not in EVENTS]:
            raise BadInput(f"There is no event type {unknown[0]!r}.", f"The types are {', '.join(sorted(EVENTS))}.")
        self._products = {code.upper() for code in _names(products)}
        self._actions = {action_states(Reader.at(database)).find(text).id for text in _names(actions)}
        self._named_at: dict[str, int] = {}
        """By action, the position of its first notice that names one of the products."""
        self._notices_read = 0

    def _read_notices(self, reader: Reader) -> None:
        for position, action in notices_naming(reader, self._products, self._notices_read):
            self._named_at.setdefault(action, position)
        self._notices_read = reader.position

    def _fits(self, event: LoggedEvent) -> bool:
        action = event.data.get("action", "")
        if (self._types and event.type not in self._types) or (self._actions and action not in self._actions):
            return False
        if not self._products:
            return True
        if "product" in event.data:
            return event.data["product"] in self._products
        return action in self._named_at and self._named_at[action] <= event.position

    def events(
        self, reader: Reader, after: int, ends: bool = False, mention: str | None = None
    ) -> Iterator[LoggedEvent]:
        """With `ends`, also the last event of each command that had one that fits, or that `after` cuts through."""
        if self._products and reader.position > self._notices_read:
            self._read_notices(reader)
        last, mentions = after, [[*self._products, *self._named_at], [*self._actions], [mention] if mention else []]
        for event in trail.events(reader, after, self._types and [*self._types, END], mentions):
            if self._fits(event) or (ends and event.type == END and last >= event.data["first"]):
                last = event.position
                yield event

    def follow(self, after: int, ends: bool = False) -> Iterator[LoggedEvent]:
        for reader, start in _growth(self._database, after):
            yield from self.events(reader, start, ends)

    def commands(self, reader: Reader, after: int) -> Iterator[Command]:
        """Those that end after this position, each from its start, whether or not any of their events fit."""
        sql = (
            "SELECT first, position, id, name, actor, recorded_at FROM commands"
            " WHERE position > ? AND position <= ? ORDER BY position LIMIT 500"
        )
        while rows := reader.query(sql, after, reader.position):
            for first, after, id, name, actor, moment in rows:
                events = partial(self.events, Reader(reader.database, after), first - 1)
                yield Command(first, after, id, name, actor, datetime.fromisoformat(moment), events)

    def subscribe(self, after: int) -> Iterator[Command]:
        for reader, start in _growth(self._database, after):
            yield from (command for command in self.commands(reader, start) if next(command.events(), None))


def _growth(database: Database, after: int) -> Iterator[tuple[Reader, int]]:
    """Each time that the log has grown: its new end, and the old one."""
    while True:
        reader = Reader.at(database)
        require_within(reader.position, after)
        if reader.position > after:
            yield reader, after
            after = reader.position
        else:
            database.wait(trail.POLL_SECONDS)
