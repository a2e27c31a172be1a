"""What a use case decides with: the store as this command has left it so far, and a way to add events."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from exday.domain import action, product
from exday.domain.access import Identity
from exday.domain.action import CorporateAction
from exday.domain.action_state import ActionState
from exday.domain.aggregate import Aggregate
from exday.domain.contracts import id_range, series_id
from exday.domain.events import CommandCompleted, DailyEvent, Event, NewSeriesListed
from exday.domain.product import Product
from exday.domain.series import ContractSeries
from exday.domain.views import Action
from exday.infrastructure.store.database import Database
from exday.infrastructure.store.mapper import Stamp, to_event
from exday.projections import actions, tasks
from exday.projections.pending import PendingLog
from exday.projections.reader import Reader

Progress = Callable[[str, int, int], None]

DAILY = "daily:"


class Work:
    """It holds the write lock from its first read, so what it decides on is still current when it commits."""

    def __init__(
        self, database: Database, stamp: Stamp, identity: Identity, dry_run: bool, progress: Progress | None
    ) -> None:
        self.identity, self.dry_run = identity, dry_run
        self.progress: Progress = progress or (lambda *_: None)
        self.today = stamp.recorded_at.date()
        self._database, self._command = database, stamp.command
        self._log = PendingLog(database, stamp)
        self.start = self._log.position
        self._series: dict[str, dict[str, ContractSeries]] = {}
        self._states: dict[str, ActionState] | None = None

    @property
    def position(self) -> int:
        return self._log.position

    @property
    def reader(self) -> Reader:
        """The store with all that this command has done so far."""
        self._log.flush()
        return Reader(self._database, self.position)

    def reader_of(self, code: str) -> Reader:
        """For reading one product. What this command has done to others may not be written yet."""
        return self.reader if self._log.holds(code) else Reader(self._database, self.position)

    def states(self) -> dict[str, ActionState]:
        if self._states is None:
            self._states = actions.action_states(self.reader)
        return self._states

    def find(self, text: str) -> str:
        return actions.find(self.states(), text).id

    def action_view(self, id: str) -> Action:
        return tasks.action_view(self.reader, self.states()[id])

    def action(self, id: str) -> CorporateAction:
        return CorporateAction.replay(action.PREFIX + id, self._stream(self.reader, action.PREFIX + id))

    def product(self, code: str) -> Product:
        return Product.replay(product.PREFIX + code, self._stream(self.reader_of(code), product.PREFIX + code))

    def _stream(self, reader: Reader, stream: str) -> list[Event]:
        if self._log.is_known_to_be_empty(stream):
            return []
        return [
            to_event(*row)
            for row in reader.query("SELECT type, state FROM log WHERE stream = ? ORDER BY version", stream)
        ]

    def series_of(self, code: str) -> dict[str, ContractSeries]:
        """All of a product's series, from one query. They are the same objects each time, until `release`."""
        if code not in self._series:
            sql = "SELECT stream, type, state FROM log WHERE stream > ? AND stream < ? ORDER BY stream, version"
            streams: dict[str, list[Event]] = defaultdict(list)
            for id, topic, state in self.reader_of(code).query(sql, *id_range(code)):
                streams[id].append(to_event(topic, state))
            self._series[code] = {id: ContractSeries.replay(id, events) for id, events in streams.items()}
        return self._series[code]

    def release(self, code: str) -> None:
        """A command that goes through the whole market lets go of each product when it is done with it."""
        self._series.pop(code, None)

    def expect(self, codes: Sequence[str]) -> None:
        """These products are about to be loaded: one look-up then spares two for each."""
        self._log.look_up([prefix + code for code in codes for prefix in (product.PREFIX, DAILY)])

    def save(self, *aggregates: Aggregate) -> None:
        self._log.save(aggregates)
        if CorporateAction in map(type, aggregates):
            self._states = None

    def list_series(self, code: str, listings: Sequence[NewSeriesListed], after: int | None = None) -> list[str]:
        """Begin a stream for each, under the product's next numbers: `after` so many, where the caller has counted."""
        if not listings:
            return []
        if after is None:
            counted = self.reader_of(code).query("SELECT count(*) FROM series WHERE id > ? AND id < ?", *id_range(code))
            after = counted[0][0] if counted else 0
        ids = [series_id(code, number) for number in range(after + 1, after + len(listings) + 1)]
        self._log.begin(ids, listings)
        if code in self._series:
            new = {id: ContractSeries.replay(id, [listing]) for id, listing in zip(ids, listings, strict=True)}
            self._series[code] = self._series[code] | new
        return ids

    def record_daily(self, event: DailyEvent) -> None:
        self.append(DAILY + event.product, event)

    def append(self, stream: str, event: Event) -> None:
        """Add to a stream that no aggregate replays."""
        self._log.append(stream, event)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A step that may be refused without undoing the rest of the command."""
        try:
            with self._log.savepoint():
                yield
        except BaseException:
            self._series, self._states = {}, None
            raise

    def complete(self, name: str) -> None:
        end = CommandCompleted(self.today, name, self.start + 1, self.identity.token)
        self._log.begin([f"command:{self._command}"], [end])
        self._log.flush()


class Undo(Exception):
    """Leaves a transaction or an attempt with nothing stored."""
