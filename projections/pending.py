"""A command's events on their way into the log, its Merkle tree and the projections, in batches."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count, repeat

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
        self._weight = 0
        self._products: set[str | None] = set()
        self._versions: dict[str, int] = {}

    def add(self, stream: str, after: int, events: Sequence[Event]) -> None:
        """Events of one stream, which has `after` so far."""
        for event in events:
            self.position += 1
            after += 1
            self._unwritten.append((self.position, stream, after, event))
        if stream in self._versions:
            self._versions[stream] = after
        self._weigh(len(event.prices) // PRICES_PER_EVENT + 1 if type(event) is PricesRecorded else len(events), event)

    def begin(self, streams: Sequence[str], events: Sequence[Event]) -> None:
        """The first event of each of one product's new streams."""
        self._unwritten += zip(count(self.position + 1), streams, repeat(1), events)
        self.position += len(events)
        self._weigh(len(events), events[0])

    def _weigh(self, weight: int, sample: Event) -> None:
        self._products.add(getattr(sample, "product", None))
        self._weight += weight
        if self._weight >= BATCH:
            self.flush()

    def holds(self, product: str) -> bool:
        """Whether one of the product's events, or one of no product, is not written yet."""
        return product in self._products or None in self._products

    def version(self, stream: str) -> int:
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
        batch, self._unwritten, self._weight, self._products = self._unwritten, [], 0, set()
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
            self.position, self._unwritten, self._weight, self._products, self._versions = position, [], 0, set(), {}
            raise
