"""The base of exday's aggregates."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Self

from eventsourcing.domain import BaseAggregate

from exday.domain.events import Event


class Aggregate(BaseAggregate[str]):
    """A stream of events and the state that they leave. Methods decide and may refuse; `apply` does neither.

    The library's `trigger_event` reads the clock, and its events hold import paths. Here time comes with the command,
    and an event is plain data, so events are recorded through `record`.
    """

    if TYPE_CHECKING:  # at run time, the library would turn an annotated class into a dataclass
        _pending_events: list[Event]  # type: ignore[assignment]

    @classmethod
    def replay(cls, stream: str, events: Sequence[Event] = (), version: int | None = None) -> Self:
        """The stream's `version` is needed where events are left out."""
        self = cls.__new__(cls)
        self._id, self._version = stream, len(events) if version is None else version
        self._pending_events = []
        self.begin()
        for event in events:
            self.apply(event)
        return self

    @classmethod
    def replay_all(cls, streams: Iterable[str], events: Iterable[Event]) -> dict[str, Self]:
        """Each event comes with its stream. A whole market has some 200,000, so it spares `replay`'s call and list."""
        found: dict[str, Self] = {}
        for stream, event in zip(streams, events, strict=True):
            if stream in found:
                self = found[stream]
                self._version += 1
            else:
                self = found[stream] = cls.__new__(cls)
                self._id, self._version, self._pending_events = stream, 1, []
                self.begin()
            self.apply(event)
        return found

    @classmethod
    def created_by(cls, stream: str, first: Event, timestamp: datetime) -> Self:
        """With the library's `created_on` and `modified_on`."""
        self = cls.replay(stream, [first])
        self._created_on = self._modified_on = timestamp
        return self

    def begin(self) -> None:
        """Set the state before the first event."""
        raise NotImplementedError

    def apply(self, event: Event) -> None:
        raise NotImplementedError

    def record(self, event: Event) -> None:
        self.apply(event)
        self._version += 1
        self._pending_events.append(event)

    @property
    def unsaved(self) -> Sequence[Event]:
        return self._pending_events

    def take_unsaved(self) -> list[Event]:
        unsaved, self._pending_events = self._pending_events, []
        return unsaved
