"""A command's events on their way into the log, its Merkle tree and the projections, in batches."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, repeat

from exday.domain.aggregate import Aggregate
from exday.domain.events import Event, PricesRecorded
from exday.infrastructure.proofs import stored_tree
from exday.infrastructure.store.database import Database
from exday.infrastructure.store.mapper import Stamp, encode, template
from exday.projections import follower
from exday.projections.follower import Placed

BATCH = 5000
PRICES_PER_EVENT = 10
"""So many prices of a day weigh on a batch as one small event does."""
LOOK_UPS = 400


class PendingLog:
    def __init__(self, database: Database, stamp: Stamp) -> None:
        self._database, self._stamp = database, stamp
        self.position: int = database.query("SELECT max(position) FROM commands")[0][0] or 0
        self._unwritten: list[Placed] = []
        self._prices = 0
        self._products: set[str | None] = set()
        self._versions: dict[str, int] = {}
        """Of the streams that were looked up or appended to. An aggregate knows its own."""

    def append(self, stream: str, event: Event) -> None:
        self._versions[stream] = version = self._version(stream) + 1
        self.position += 1
        self._unwritten.append((self.position, stream, version, event))
        self._products.add(getattr(event, "product", None))
        self._prices += len(event.prices) if type(event) is PricesRecorded else 0
        self._flush_if_full()

    def save(self, aggregates: Iterable[Aggregate]) -> None:
        for aggregate in aggregates:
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

    def begin(self, streams: Sequence[str], events: Sequence[Event]) -> None:
        """The first event of each of these new streams, which are of one product or of none."""
        self._unwritten += zip(count(self.position + 1), streams, repeat(1), events)
        self.position += len(events)
        self._products.add(getattr(events[0], "product", None))
        self._flush_if_full()

    def _flush_if_full(self) -> None:
        if len(self._unwritten) + self._prices // PRICES_PER_EVENT >= BATCH:
            self.flush()

    def holds(self, product: str) -> bool:
        """Whether one of the product's events, or one of no product, is not written yet."""
        return product in self._products or None in self._products

    def _version(self, stream: str) -> int:
        if stream not in self._versions:
            self.look_up([stream])
        return self._versions[stream]

    def look_up(self, streams: Sequence[str]) -> None:
        unknown = [stream for stream in streams if stream not in self._versions]
        if len(unknown) > 1:
            self.flush()  # one of them may be an aggregate's, whose versions are not followed until now
        for start in range(0, len(unknown), LOOK_UPS):
            some = unknown[start : start + LOOK_UPS]
            names = f"WITH names(name) AS (VALUES {','.join(['(?)'] * len(some))})"
            last = "SELECT version FROM log WHERE stream = name ORDER BY version DESC LIMIT 1"
            self._versions.update(self._database.query(f"{names} SELECT name, coalesce(({last}), 0) FROM names", *some))

    def is_known_to_be_empty(self, stream: str) -> bool:
        return self._versions.get(stream) == 0

    def flush(self) -> None:
        batch, self._unwritten, self._prices, self._products = self._unwritten, [], 0, set()
        if batch:
            state = template(self._stamp)
            stored_tree.append(
                self._database,
                [(stream, version, type(e).__name__, state % encode(e), at) for at, stream, version, e in batch],
            )
            follower.write(self._database, follower.rows_of(batch, lambda _: self._stamp))

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """An exception takes back all that was added inside."""
        self.flush()
        position = self.position
        try:
            with self._database.savepoint():
                yield
        except BaseException:
            self.position, self._unwritten, self._prices, self._products, self._versions = position, [], 0, set(), {}
            raise
