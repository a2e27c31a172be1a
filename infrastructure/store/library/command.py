"""The application of one command: its events on their way into the log, the Merkle tree and the projections."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count, repeat
from typing import Any

from exday.domain.events import CommandCompleted, Event, PricesRecorded
from exday.infrastructure.store.database import Database, Row
from exday.infrastructure.store.library.application import StoreApplication
from exday.infrastructure.store.library.recorder import WritingRecorder
from exday.infrastructure.store.mapper import Placed, Stamp

BATCH = 5000
PRICES_PER_EVENT = 10
"""So many prices of a day weigh on a batch as one small event does."""

Project = Callable[[list[Placed], Callable[[int], Stamp]], Mapping[str, Sequence[Row]]]
"""From events, and the stamp at each position, to the rows that they add to each projection's table."""


class CommandApplication(StoreApplication):
    """Inside the command's transaction. Events are written in batches, and the repository sees them after `flush`."""

    recorder: WritingRecorder

    def __init__(self, database: Database, stamp: Stamp, project: Project) -> None:
        super().__init__(WritingRecorder(database))
        self.stamp, self._project = stamp, project
        self._start_over()

    def _start_over(self) -> None:
        self.position = self.recorder.position
        """That of the last event, written or not."""
        self._unwritten: list[Placed] = []
        self._prices = 0
        self._products: set[str | None] = set()
        self._versions: dict[str, int] = {}
        """Of the streams that were looked up or appended to. An aggregate knows its own."""

    def save(self, *objs: Any, **kwargs: Any) -> list[Any]:
        """It takes exday's aggregates. It returns no recordings, since a batch may be written later."""
        for aggregate in objs:
            if events := aggregate.take_unsaved():
                stream, position, unwritten = aggregate.id, self.position, self._unwritten
                before = aggregate.version - len(events) - position
                for event in events:
                    position += 1
                    unwritten.append((position, stream, before + position, event))
                self.position = position
                self._versions.pop(stream, None)
                self._products.add(getattr(event, "product", None))
                if len(unwritten) >= BATCH:
                    self.flush()
        return []

    def append(self, stream: str, event: Event) -> None:
        if stream not in self._versions:
            self.look_up([stream])
        self._versions[stream] = version = self._versions[stream] + 1
        self.position += 1
        self._unwritten.append((self.position, stream, version, event))
        self._products.add(getattr(event, "product", None))
        self._prices += len(event.prices) if type(event) is PricesRecorded else 0
        self._flush_if_full()

    def begin(self, streams: Sequence[str], events: Sequence[Event]) -> None:
        """The first event of each of these new streams, which are of one product or of none."""
        self._unwritten += zip(count(self.position + 1), streams, repeat(1), events)
        self.position += len(events)
        self._products.add(getattr(events[0], "product", None))
        self._flush_if_full()

    def complete(self, end: CommandCompleted) -> None:
        self.begin([self.stamp.stream], [end])
        self.flush()

    def look_up(self, streams: Sequence[str]) -> None:
        unknown = [stream for stream in streams if stream not in self._versions]
        if len(unknown) > 1:
            self.flush()  # one of them may be an aggregate's, whose versions are not followed until now
        self._versions.update(self.recorder.select_versions(unknown))

    def is_known_to_be_empty(self, stream: str) -> bool:
        return self._versions.get(stream) == 0

    def _flush_if_full(self) -> None:
        if len(self._unwritten) + self._prices // PRICES_PER_EVENT >= BATCH:
            self.flush()

    def flush(self, product: str | None = None) -> None:
        """For one `product`, only if one of its events, or one of no product, is not written yet."""
        if self._unwritten and (product is None or product in self._products or None in self._products):
            batch, self._unwritten, self._prices, self._products = self._unwritten, [], 0, set()
            projected = self._project(batch, lambda _: self.stamp)
            self.recorder.insert_batch(self.mapper.to_batch(batch, self.stamp), projected)

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """An exception takes back all that was added inside."""
        self.flush()
        position = self.position
        try:
            with self.recorder.database.savepoint():
                yield
        except BaseException:
            self.recorder.rewind(position)
            self._start_over()
            raise
