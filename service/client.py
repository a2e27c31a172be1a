"""The Python API: every command and query, on one store."""

import getpass
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, Self, TypedDict, TypeVar, Unpack

from exday.domain import views
from exday.domain.errors import BadInput
from exday.domain.inputs import NoticeReading
from exday.infrastructure.readers.files import File
from exday.infrastructure.store.database import connect
from exday.projections.actions import action_states
from exday.projections.reader import Reader, to_date

if TYPE_CHECKING:
    from exday.projections.status import Status
    from exday.projections.subscriptions import Command, Filters
    from exday.usecases.work import Work

# Use cases are imported where they are called, so that a query starts without pydantic and the file readers.

T = TypeVar("T")
FileLike = str | os.PathLike[str] | File
Day = date | str
Moment = datetime | int | str
"""A log position, or a time: UTC unless it names a zone, and a bare date means its end."""
Price = Decimal | int | str
SharePrice = Price | Mapping[str, Price] | None
Keys = Literal["old", "new"]
Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and the total."""


class GivenPrices(TypedDict, total=False):
    """Each is one price, or prices by ISIN. A float is refused."""

    close: SharePrice
    other_close: SharePrice
    vwap_cum: SharePrice
    vwap_ex: SharePrice
    fx_rate: SharePrice


def read_notice(file: FileLike) -> NoticeReading:
    """Read a notice or action file. It needs no store."""
    from exday.infrastructure.readers import notices

    return notices.read_notice(_opened(file))


def _opened(file: FileLike) -> File:
    from exday.infrastructure.readers.data import open_file

    return file if isinstance(file, File) else open_file(file)


class Exday:
    """One store. Each command is one transaction, can be repeated, and raises a `Refusal` with nothing stored.

    Queries take `as_of`, the business date, and `known_at`, the point up to which the log is read.
    They go to `read_db`, a replica, if there is one. An instance belongs to one thread at a time.
    """

    def __init__(
        self,
        db: str | os.PathLike[str] | None = None,
        *,
        actor: str | None = None,
        progress: Progress | None = None,
        read_db: str | None = None,
    ) -> None:
        self._database = connect(os.fspath(db or os.environ.get("EXDAY_DB") or "exday.db"))
        replica = read_db or (None if db else os.environ.get("EXDAY_READ_DB"))
        self._replica = connect(os.fspath(replica)) if replica else None
        self._written = 0
        self._actor, self._progress = actor or os.environ.get("EXDAY_ACTOR"), progress
        self.changed = False
        """Whether the last command stored anything."""

    def close(self) -> None:
        self._database.close()
        if self._replica:
            self._replica.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _command(self, name: str, decide: Callable[["Work"], T], dry_run: bool = False) -> T:
        from exday.usecases.work import execute

        self.changed = False
        answer, self.changed = execute(self._database, name, self._actor or _user(), decide, dry_run, self._progress)
        if self._replica:
            self._written = Reader.at(self._database).position
        return answer

    def _reader(self, as_of: Day | None = None, known_at: Moment | None = None) -> Reader:
        """On the replica, unless that has not yet seen this instance's own commands or the moment asked for."""
        database = self._database
        if self._replica and known_at is None and Reader.at(self._replica).position >= self._written:
            database = self._replica
        elif self._replica and known_at is not None:
            needed = Reader.at(database, known_at=known_at).position
            database = self._replica if Reader.at(self._replica).position >= needed else database
        return Reader.at(database, None if as_of is None else to_date(as_of), known_at)

    def copy(self, target: str | os.PathLike[str], *, known_at: Moment | None = None) -> views.Copied:
        """Copy the log, unchanged, into an empty store or onto an earlier copy. Only whole commands are copied."""
        from exday.usecases import copying

        with closing(connect(os.fspath(target))) as database:
            return copying.copy(self._reader(None, known_at).at_command_end(), database, self._progress)

    def load(
        self,
        *files: FileLike,
        date: Day | None = None,
        account: str | None = None,
        partial: bool = False,
        keys: Keys | None = None,
    ) -> list[views.Loaded]:
        """Record market, product, position, open interest, order and fair value files, in any order."""
        from exday.usecases import loading

        options = loading.Options(to_date(date) if date else None, account, partial, keys)
        read = loading.read([_opened(file) for file in files])
        return self._command("load", lambda work: loading.load(work, read, options))

    def announce(self, file: FileLike, *, cum_day: Day | None = None) -> views.Action:
        """Record a notice or action file."""
        from exday.usecases import announcing

        filed = announcing.read(_opened(file), to_date(cum_day) if cum_day else None)
        return self._command("announce", lambda work: work.action_view(announcing.announce(work, filed)))

    def amend(
        self, action: str, file: FileLike | None = None, *, reason: str = "", cum_day: Day | None = None
    ) -> views.Action:
        """Replace the notice, or the cum day, of an action that is not applied yet."""
        from exday.usecases import announcing

        day = to_date(cum_day) if cum_day else None
        filed = announcing.read(_opened(file), day) if file else None
        return self._command("amend", lambda w: w.action_view(announcing.amend(w, w.find(action), filed, day, reason)))

    def cancel(self, action: str, *, reason: str = "") -> views.Action:
        """Call off an action that is not applied yet."""
        from exday.usecases import announcing

        return self._command(
            "cancel", lambda work: work.action_view(announcing.cancel(work, work.find(action), reason))
        )

    def adjust(
        self,
        action: str,
        *,
        dry_run: bool = False,
        cum_day: Day | None = None,
        fair_values: FileLike | None = None,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """Apply an announced action to all its series."""
        from exday.usecases import correcting, loading

        read = loading.read([_opened(fair_values)] if fair_values else [])
        day = to_date(cum_day) if cum_day else None
        return self._command("adjust", lambda w: correcting.adjust(w, w.find(action), prices, read, day), dry_run)

    def run(
        self,
        *files: FileLike,
        date: Day | None = None,
        account: str | None = None,
        partial: bool = False,
        keys: Keys | None = None,
        cum_day: Day | None = None,
        dry_run: bool = False,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """`load`, `announce` and `adjust` in one transaction. One of the files is the notice."""
        from exday.usecases import loading, running

        options = loading.Options(to_date(date) if date else None, account, partial, keys)
        filed, read = running.read([_opened(file) for file in files], to_date(cum_day) if cum_day else None)
        return self._command("run", lambda work: running.run(work, filed, read, options, prices), dry_run)

    def correct(
        self,
        action: str,
        file: FileLike | None = None,
        *,
        reason: str,
        withdraw: bool = False,
        dry_run: bool = False,
        cum_day: Day | None = None,
        fair_values: FileLike | None = None,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """Make an applied action again, from the state before it, or `withdraw` it. Prices not given stay."""
        from exday.usecases import announcing, correcting, loading

        day = to_date(cum_day) if cum_day else None
        filed = announcing.read(_opened(file), day) if file else None
        read = loading.read([_opened(fair_values)] if fair_values else [])
        wish = correcting.Correction(reason, withdraw, filed, day, prices, read)
        return self._command("correct", lambda work: correcting.correct(work, work.find(action), wish), dry_run)

    def convert_sizes(self, ex_date: Day, *, dry_run: bool = False) -> views.Result:
        """Round all fractional option sizes to whole shares, with the equalisation payment."""
        from exday.usecases import running

        return self._command("convert-sizes", lambda work: running.convert_sizes(work, to_date(ex_date)), dry_run)

    def successor(self, *products: str, code: str, on: Day) -> list[views.Series]:
        """Record the circular that names the successor of adjusted futures, and answer with its series."""
        from exday.usecases import successors

        return self._command("successor", lambda work: successors.introduce(work, products, code, to_date(on)))

    def close_day(self, day: Day, *, dry_run: bool = False) -> views.DayClosed:
        """The evening job: apply what is due, book variation margin, expire, delist, and list what waits."""
        from exday.usecases.closing import close_day

        return self._command("close-day", lambda work: close_day(work, to_date(day)), dry_run)

    def accept(self, break_id: str, *, note: str, adopt: bool = False) -> views.Break:
        """Clear a break with a note. With `adopt`, the series take the file's figures."""
        from exday.usecases import breaks

        return self._command("accept", lambda work: breaks.accept(work, break_id, note, adopt))

    def actions(self, *, as_of: Day | None = None, known_at: Moment | None = None) -> list[views.Action]:
        from exday.projections import tasks

        reader = self._reader(as_of, known_at)
        return [tasks.action_view(reader, state) for state in action_states(reader).values()]

    def series(
        self, product: str | None = None, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Series]:
        """`all` includes the delisted."""
        from exday.projections import series

        return series.select(self._reader(as_of, known_at), product and product.upper(), delisted=all)

    def positions(
        self,
        *,
        account: str | None = None,
        product: str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Position]:
        from exday.projections import positions

        return positions.select(self._reader(as_of, known_at), account, product and product.upper())

    def cash(
        self,
        *,
        account: str | None = None,
        product: str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Cash]:
        from exday.projections import cash

        return cash.select(self._reader(as_of, known_at), account=account, product=product and product.upper())

    def result(self, action: str, *, as_of: Day | None = None, known_at: Moment | None = None) -> views.Result:
        """What an applied action did."""
        from exday.projections import results

        reader = self._reader(as_of, known_at)
        return results.select(reader, results.find_applied(reader, action))

    def history(
        self, series: str, *, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.LoggedEvent]:
        """One series' audit trail."""
        from exday.projections import trail

        return trail.history(self._reader(as_of, known_at), series.upper())

    def events(
        self,
        *,
        after: int = 0,
        ends: bool = False,
        as_of: Day | None = None,
        known_at: Moment | None = None,
        **filters: Unpack["Filters"],
    ) -> Iterator[views.LoggedEvent]:
        """The log, in order. With `ends`, a command's `CommandCompleted` passes the filters if another event did."""
        from exday.projections.subscriptions import Selection

        return Selection(self._database, **filters).events(self._reader(as_of, known_at), after, ends)

    def follow(
        self, *, after: int = 0, ends: bool = False, **filters: Unpack["Filters"]
    ) -> Iterator[views.LoggedEvent]:
        """`events`, and then each new event, without end."""
        from exday.projections.subscriptions import Selection

        return Selection(self._database, **filters).follow(after, ends)

    def subscribe(self, *, after: int = 0, **filters: Unpack["Filters"]) -> Iterator["Command"]:
        """Each whole command that has an event that fits the filters, without end."""
        from exday.projections.subscriptions import Selection

        return Selection(self._database, **filters).subscribe(after)

    def status(self) -> list["Status"]:
        """Each projection's and relay's position, lag and last error."""
        from exday.projections import status

        return status.select(self._database)

    def relay(self, nats: str, *, stream: str = "exday", once: bool = False) -> int:
        """Publish the log to NATS JetStream, without end; or with `once`, to its end, and answer with that position."""
        import asyncio

        from exday.usecases.relaying import Relay

        return asyncio.run(Relay(self._database, nats, stream, once).run())

    def explain(
        self, action: str, *, series: str | None = None, as_of: Day | None = None, known_at: Moment | None = None
    ) -> views.Explanation:
        """Each figure with its formula, inputs, rounding and rule. `action` may be a series' id or a cash position."""
        from exday.usecases import explaining

        return explaining.explain_from(self._reader(as_of, known_at), action, series and series.upper())

    def breaks(
        self, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Break]:
        """Where loaded files and the record disagree. `all` includes the cleared."""
        from exday.projections import breaks

        return [b for b in breaks.select(self._reader(as_of, known_at)) if all or b.status == "open"]

    def reconcile(self, action: str, file: FileLike, *, known_at: Moment | None = None) -> views.Reconciliation:
        """Compare an applied action with Eurex's result text, or a later settlement file or API reply."""
        from exday.usecases import reconciling

        return reconciling.reconcile(self._reader(None, known_at), action, _opened(file))

    def audit(
        self,
        *,
        action: str | None = None,
        product: str | None = None,
        account: str | None = None,
        actor: str | None = None,
        type: str | None = None,
        since: datetime | str | None = None,
        until: datetime | str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> Iterator[views.LoggedEvent]:
        """The events that meet all that is given. `since` and `until` bound the time of recording."""
        from exday.projections import audit
        from exday.projections.subscriptions import Selection

        wish = audit.Search(Selection(self._database, type, product, action), account, actor, since, until)
        return audit.search(self._reader(as_of, known_at), wish)

    def diff(
        self,
        *,
        product: str | None = None,
        account: str | None = None,
        from_day: Day | None = None,
        to_day: Day | None = None,
        known_from: Moment | None = None,
        known_to: Moment | None = None,
    ) -> list[views.Changed]:
        """What differs in series, positions and cash between two dates, two moments of knowledge, or both."""
        from exday.usecases.review import replaying

        before, after = self._reader(from_day, known_from), self._reader(to_day, known_to)
        return replaying.diff(before, after, product and product.upper(), account)

    def rebuild(self) -> int:
        """Make the projections anew from the log, and answer with the number of events."""
        from exday.usecases.review import replaying

        return replaying.rebuild(self._database, self._progress)

    def verify(
        self, pack: FileLike | None = None, *, checkpoint: FileLike | None = None, public_key: str | None = None
    ) -> views.Verification:
        """Check the store, or else an evidence pack. `public_key` pins the signer, by key or fingerprint."""
        from exday.infrastructure.proofs.signing import read_checkpoint
        from exday.usecases.review import pack_check, verifying

        if (pack and checkpoint) or (public_key is not None and not (pack or checkpoint)):
            raise BadInput(
                "A pack brings its own checkpoint, and a public key needs one.", "Give a pack or --checkpoint."
            )
        if pack:
            return pack_check.verify_pack(_opened(pack), public_key)
        signed = read_checkpoint(_opened(checkpoint)) if checkpoint else None
        return verifying.verify(self._database, signed, public_key, self._progress)

    def checkpoint(self, *, key: str | None = None) -> views.Checkpoint:
        """Sign the log's size and root. `key` is the key's file, which is made on first use."""
        from exday.usecases.review import evidence

        return evidence.checkpoint(self._reader(), key)

    def evidence(self, action: str, *, key: str | None = None) -> bytes:
        """An action's evidence pack, as a zip."""
        from exday.usecases.review import evidence

        return evidence.pack(self._reader(), action, key)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
