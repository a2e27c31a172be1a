"""What a use case decides with: the store as this command has left it so far, and a way to add events."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from exday.domain import events as ev
from exday.domain import product
from exday.domain.access import Identity
from exday.domain.action import CorporateAction
from exday.domain.aggregate import Aggregate
from exday.domain.contracts import product_of
from exday.domain.deciding import reach
from exday.domain.deciding.case import END, Start
from exday.domain.doubts.doubt import Doubt
from exday.domain.events import Event
from exday.domain.product import Product
from exday.domain.series import ContractSeries
from exday.domain.streams import DAILY, JOURNAL, REPEATS
from exday.domain.views import Action
from exday.infrastructure.store.library.application import StoreApplication
from exday.infrastructure.store.library.command import CommandApplication
from exday.infrastructure.store.library.recorder import Recorder, refuse_write
from exday.projections import actions, commands, journal, product_streams, recodings, tasks
from exday.projections.journal import JournalIndex
from exday.projections.product_streams import ProductStream
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.series_at_hand import SeriesAtHand


class Work:
    """It holds the write lock from its first read, so what it decides on is still current when it commits."""

    def __init__(
        self, application: StoreApplication, identity: Identity, dry_run: bool, progress: Progress | None
    ) -> None:
        self.identity, self.dry_run = identity, dry_run
        self.progress: Progress = progress or (lambda *_: None)
        self._recorder, self._repository = application.recorder, application.repository
        self._writer = application if isinstance(application, CommandApplication) else None
        self.start = self._recorder.position
        self.until = date.max
        """The last day that is decided. Only `verify` sets one."""
        self._series: dict[str, SeriesAtHand] = {}
        self._listed: set[str] = set()
        """The products that this command has listed series of. In a new store, no other has any."""
        self._states: actions.Actions | None = None
        self._index: JournalIndex | None = None
        self._noted: list[Event] = []
        """What the command's summary is made of."""
        self.touched: dict[str, Start] = {}
        """The products that are yet to be decided again, and from when."""
        self.affected: dict[str, Start] = {}
        """All that were touched in this command."""
        self.repeated: set[int] = set()
        """The positions of facts that this command's files state too."""
        self.doubts: dict[str, list[Doubt]] = {}
        """By action, those of its last application in this command."""

    @classmethod
    def reading(cls, reader: Reader, until: date = date.max) -> "Work":
        """For deciding on the store as it stood at a command's end, with no lock. A write is refused."""
        work = cls(StoreApplication(Recorder(reader.database, reader.position)), Identity("", "reader"), True, None)
        work.until = until
        return work

    @property
    def _application(self) -> CommandApplication:
        return self._writer or refuse_write()

    @property
    def command(self) -> str:
        return self._application.stamp.command

    @property
    def today(self) -> date:
        return self._application.stamp.recorded_at.date()

    @property
    def position(self) -> int:
        return self._writer.position if self._writer else self.start

    def flush(self, code: str | None = None) -> None:
        if self._writer:
            self._writer.flush(code)

    def _is_known_to_be_empty(self, stream: str) -> bool:
        return self._writer is not None and self._writer.is_known_to_be_empty(stream)

    @property
    def reader(self) -> Reader:
        """The store with all that this command has done so far."""
        self.flush()
        return Reader(self._recorder.database, self.position)

    def reader_of(self, code: str) -> Reader:
        """For reading one product. What this command has done to others may not be written yet."""
        self.flush(code)
        return Reader(self._recorder.database, self.position)

    def states(self) -> actions.Actions:
        if self._states is None:
            self._states = actions.Actions(self.reader)
        return self._states

    @property
    def index(self) -> JournalIndex:
        if self._index is None:
            self._index = JournalIndex(self.reader)
        return self._index

    def find(self, text: str) -> str:
        return self.states().find(text).id

    def action_view(self, id: str) -> Action:
        return tasks.action_view(self.reader, self.states()[id])

    def action(self, id: str) -> CorporateAction:
        self.flush()
        return self._repository.action(id)

    def product(self, code: str, actions: Collection[str] = ()) -> Product:
        return self.product_stream(code, actions).replay()

    def product_stream(self, code: str, actions: Collection[str] = ()) -> ProductStream:
        """Of its deletions of orders, it may have only those of these actions."""
        if self._is_known_to_be_empty(product.PREFIX + code):
            return ProductStream(code, [])
        return product_streams.read(self.reader_of(code), code, actions)

    def has_no_days(self, code: str) -> bool:
        """Whether nothing was ever stated for a day of this product. It is known only for those that were expected."""
        return self._is_known_to_be_empty(DAILY + code)

    def series_of(self, code: str, since: date = date.min, also: Collection[str] = ()) -> dict[str, ContractSeries]:
        """Those listed under a code that can matter `since` a day. They are the same objects until `release`."""
        if code not in self._series:
            has_any = bool(self.start) or code in self._listed
            self._series[code] = SeriesAtHand(code, self._repository, self.reader_of, self.until, has_any=has_any)
        self._series[code].reach_back(since, also)
        return self._series[code].found

    def series_apart_from(self, code: str, since: date, expiries: Collection[date]) -> dict[str, ContractSeries]:
        """Like `series_of`, but it may lack those of these expiries. They are read anew, and not kept."""
        at_hand = SeriesAtHand(code, self._repository, self.reader_of, self.until, has_any=True)
        at_hand.reach_back(since, apart_from=expiries)
        return at_hand.found

    def guests_of(self, code: str, since: date = date.min) -> dict[str, ContractSeries]:
        """The series that have come to this code from another."""
        homes = (self.series_of(home, since) for home in recodings.former_codes(self.reader, code))
        return {id: each for home in homes for id, each in home.items() if each.moves_to(code)}

    def series_ever_of(self, code: str, since: date = date.min) -> dict[str, ContractSeries]:
        return self.series_of(code, since) | self.guests_of(code, since)

    def release(self, code: str) -> None:
        """A command that goes through the whole market lets go of each product when it is done with it."""
        self._series.pop(code, None)

    def expect(self, codes: Sequence[str]) -> None:
        """These products are about to be loaded: one look-up then spares two for each."""
        if self._writer:
            self._writer.look_up([prefix + code for code in codes for prefix in (product.PREFIX, DAILY)])

    def save(self, *aggregates: Aggregate) -> None:
        if CorporateAction in map(type, aggregates):
            self._states = None
            self._noted += [e for each in aggregates if type(each) is CorporateAction for e in each.unsaved]
        self._application.save(*aggregates)

    def list_series(self, ids: Sequence[str], listings: Sequence[ev.NewSeriesListed]) -> None:
        self._listed.add(product_of(ids[0]))
        self._application.begin(ids, listings)

    def touch(self, code: str, start: Start = END) -> None:
        self.touched[code] = min(start, self.touched.get(code, END))
        self.affected[code] = min(start, self.affected.get(code, END))

    def state(self, fact: ev.ProductEvent | ev.JournalEvent, start: Start | None = None) -> None:
        """Record a fact. Its product is then to be decided again, from `start` or as far as the fact reaches."""
        if isinstance(fact, ev.JournalEvent):
            self.append(JOURNAL, fact)
            return
        self._noted += [fact] if isinstance(fact, ev.DailyEvent) else []
        self.append((DAILY if isinstance(fact, ev.DailyEvent) else product.PREFIX) + fact.product, fact)
        self.touch(fact.product, start or reach.of_fact(fact))

    def append(self, stream: str, event: Event) -> None:
        """Add to a stream whose aggregate, if it has one, is not at hand."""
        self._application.append(stream, event)
        if not isinstance(event, ev.DailyEvent):
            self._noted.append(event)
        if isinstance(event, ev.JournalEvent | ev.CommandUndone | ev.SuccessorStated):
            self._index = None

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A step that may be refused without undoing the rest of the command."""
        before = [*self._noted], dict(self.touched), dict(self.affected), set(self.repeated)
        try:
            with self._application.savepoint():
                yield
        except BaseException:
            self._series, self._states, self._index = {}, None, None
            self._noted, self.touched, self.affected, self.repeated = before
            raise

    def complete(self, name: str) -> None:
        assert not self.touched, "a fact was recorded, and nothing was decided from it"
        if self.repeated:
            self.append(REPEATS, ev.FactsRepeated(self.today, tuple(sorted(self.repeated))))
        if index := journal.index_earlier_record(Reader(self._recorder.database, self.start)):
            self.append(JOURNAL, index)
        end = ev.CommandCompleted(self.today, name, self.start + 1, self.identity.token, commands.summary(self._noted))
        self._application.complete(end)


class RollBack(Exception):
    """Leaves a transaction or an attempt with nothing stored."""
