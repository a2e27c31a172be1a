"""One command: one transaction, in which events and projections are written together."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from decimal import localcontext
from itertools import groupby
from typing import TypeVar

from exday.domain import action, product
from exday.domain.access import Identity
from exday.domain.action import CorporateAction
from exday.domain.action_state import ActionState
from exday.domain.aggregate import Aggregate
from exday.domain.contracts import id_range, series_id
from exday.domain.events import CommandCompleted, DailyEvent, Event, NewSeriesListed
from exday.domain.numbers import EXACT
from exday.domain.product import Product
from exday.domain.series import ContractSeries
from exday.domain.views import Action, Result
from exday.infrastructure.proofs import stored_tree
from exday.infrastructure.store import replies
from exday.infrastructure.store.database import ConnectionLost, Database
from exday.infrastructure.store.mapper import Stamp, Writer, to_event
from exday.infrastructure.writers.json_text import to_json
from exday.projections import actions, follower, tasks
from exday.projections.reader import Reader

T = TypeVar("T")
Progress = Callable[[str, int, int], None]

BATCH = 10_000
TRIES = 5


class Work:
    """It holds the write lock from its first read, so what it decides on is still current when it commits."""

    def __init__(
        self, database: Database, stamp: Stamp, identity: Identity, dry_run: bool, progress: Progress | None
    ) -> None:
        self.identity, self.dry_run = identity, dry_run
        self._database, self._stamp, self._writer = database, stamp, Writer(stamp)
        self.progress: Progress = progress or (lambda *_: None)
        self.today = stamp.recorded_at.date()
        self.start: int = database.query("SELECT max(position) FROM commands")[0][0] or 0
        self.position = self.start
        self._unwritten: list[tuple[int, str, int, Event]] = []
        self._versions: dict[str, int] = {}

    @property
    def reader(self) -> Reader:
        """The store with all that this command has done so far."""
        self._flush()
        return Reader(self._database, self.position)

    def states(self) -> dict[str, ActionState]:
        return actions.action_states(self.reader)

    def find(self, text: str) -> str:
        return actions.find(self.states(), text).id

    def action_view(self, id: str) -> Action:
        return tasks.action_view(self.reader, self.states()[id])

    def action(self, id: str) -> CorporateAction:
        return CorporateAction.replay(action.PREFIX + id, self._stream(action.PREFIX + id))

    def product(self, code: str) -> Product:
        return Product.replay(product.PREFIX + code, self._stream(product.PREFIX + code))

    def series_of(self, code: str) -> dict[str, ContractSeries]:
        """All of a product's series, from one query."""
        self._flush()
        sql = "SELECT stream, type, state FROM log WHERE stream > ? AND stream < ? ORDER BY stream, version"
        return {
            id: ContractSeries.replay(id, (to_event(topic, state) for _, topic, state in rows))
            for id, rows in groupby(self._database.query(sql, *id_range(code)), key=lambda row: row[0])
        }

    def _stream(self, stream: str) -> list[Event]:
        self._flush()
        rows = self._database.query("SELECT type, state FROM log WHERE stream = ? ORDER BY version", stream)
        return [to_event(*row) for row in rows]

    def save(self, *aggregates: Aggregate) -> None:
        for aggregate in aggregates:
            events = aggregate.take_unsaved()
            for version, event in enumerate(events, aggregate.version - len(events) + 1):
                self._add(aggregate.id, version, event)

    def list_series(self, code: str, listings: Sequence[NewSeriesListed]) -> list[str]:
        """Begin a stream for each, under the product's next numbers."""
        if not listings:
            return []
        last = self.reader.query("SELECT count(*) FROM series WHERE id > ? AND id < ?", *id_range(code))
        first = (last[0][0] if last else 0) + 1
        ids = [series_id(code, number) for number in range(first, first + len(listings))]
        for id, listing in zip(ids, listings, strict=True):
            self._add(id, 1, listing)
        return ids

    def record_daily(self, event: DailyEvent) -> None:
        self.append(f"daily:{event.product}", event)

    def next_version(self, stream: str) -> int:
        if stream not in self._versions:
            rows = self._database.query("SELECT max(version) FROM log WHERE stream = ?", stream)
            self._versions[stream] = rows[0][0] or 0
        return self._versions[stream] + 1

    def append(self, stream: str, event: Event) -> None:
        """Add to a stream that no aggregate replays."""
        self._versions[stream] = version = self.next_version(stream)
        self._add(stream, version, event)

    def _add(self, stream: str, version: int, event: Event) -> None:
        self.position += 1
        self._unwritten.append((self.position, stream, version, event))
        if len(self._unwritten) >= BATCH:
            self._flush()

    def _flush(self) -> None:
        if self._unwritten:
            batch, self._unwritten, state = self._unwritten, [], self._writer.state
            stored_tree.append(
                self._database, [(stream, version, type(e).__name__, state(e), at) for at, stream, version, e in batch]
            )
            follower.write(
                self._database, follower.rows_of(((at, stream, e) for at, stream, _, e in batch), lambda _: self._stamp)
            )

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A step that may be refused without undoing the rest of the command."""
        self._flush()
        position = self.position
        try:
            with self._database.savepoint():
                yield
        except BaseException:
            self.position, self._unwritten, self._versions = position, [], {}
            raise

    def complete(self, name: str) -> None:
        end = CommandCompleted(self.today, name, self.start + 1, self.identity.token)
        self._add(f"command:{self._stamp.command}", 1, end)
        self._flush()


class Undo(Exception):
    """Leaves a transaction or an attempt with nothing stored."""


def execute(
    database: Database,
    name: str,
    who: Identity,
    decide: Callable[[Work], T],
    dry_run: bool,
    progress: Progress | None,
    once: replies.Once | None = None,
) -> tuple[T, bool]:
    """The answer, and whether anything was stored. A dry run does all the same work and rolls it back.

    If the connection is lost, the command starts again; the log then tells whether its commit had landed.
    """
    command = uuid.uuid4().hex[:16]
    answers: list[T] = []
    for tries_left in reversed(range(TRIES)):
        try:
            with localcontext(EXACT), database.transaction(follower.STORE_TABLES):
                if answers and database.query("SELECT 1 FROM log WHERE stream = ?", f"command:{command}"):
                    break
                if once:
                    replies.check_unused(database, once)
                work = Work(database, Stamp(_now(database), who.name, command), who, dry_run, progress)
                answers.append(answer := decide(work))
                if dry_run and isinstance(answer, Result):
                    answer.dry_run = True
                if dry_run or not (once or work.position > work.start):
                    raise Undo
                if once:
                    replies.keep(database, once, to_json(answer).decode())
                if work.position > work.start:
                    work.complete(name)
            return answer, work.position > work.start
        except Undo:
            return answers[-1], False
        except ConnectionLost:
            if not tries_left:
                raise
    return answers[-1], True


def _now(database: Database) -> datetime:
    """Never before the last command, so that a time names one position even if a clock is set back."""
    last = database.query("SELECT max(recorded_at) FROM commands")[0][0]
    return max(datetime.now(UTC), datetime.fromisoformat(last)) if last else datetime.now(UTC)
