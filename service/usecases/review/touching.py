"""Which products a stretch of the log bears on, and from which day: what has to be decided again to check it."""

from datetime import date
from typing import NamedTuple

from exday.domain import action
from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import product_of
from exday.domain.deciding import reach
from exday.domain.deciding.case import DAY, Start
from exday.projections import commands, living, series, trail
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader
from exday.projections.repeats import Repeats
from exday.usecases import deciding
from exday.usecases.evening.horizon import touch_closing, touch_whole_file
from exday.usecases.loading.book import touch_holdings
from exday.usecases.loading.whole_file import quiet
from exday.usecases.work import Work


class _WholeFile(NamedTuple):
    """`plain` has the layout and a hash of the series of each product whose prices stand for its rows too."""

    position: int
    day: date
    plain: dict[str, tuple[str, int]]

    def repeats(self, work: Work) -> set[str]:
        """The products of which only the prices are new. `load` does not decide them either, on the same grounds."""
        if work.index.market_of(self.day) != self.position:
            return set()
        codes = quiet(work, self.day, self.plain)
        known = Repeats(Reader(work.reader.database, self.position), self.day, codes)
        last_files = ((code, last) for code in codes if (last := known.last_file(code)) and not last.has_expired)
        return {code for code, last in last_files if self.plain[code] == (last.layout, hash(tuple(last.ids)))}


class Touched:
    """Takes the events after a position. A fact finds a decision that is missing, a decision one that has no ground."""

    def __init__(self, after: int) -> None:
        self._after = after
        self._starts: dict[str, Start] = {}
        self._delisted: set[str] = set()
        self._actions: set[str] = set()
        self._notices: set[str] = set()
        self._accounts: dict[date, set[str]] = {}
        self._retracted: set[tuple[int, int]] = set()
        self._files: list[_WholeFile] = []
        self._file: _WholeFile | None = None
        """The one that the command at hand is loading."""
        self._closes_days = False

    def take(self, position: int, stream: str, event: ev.Event) -> None:
        match event:
            case ev.PricesRecorded(
                layout=str(layout), stated=True, complete=True, versions=None, void=False, booked=None, marked=False
            ) if self._file and self._file.day == event.effective and event.product not in self._file.plain:
                self._file.plain[event.product] = layout, hash(tuple(event.prices))
            case ev.ProductEvent():
                start = _start_of(event)
                other = getattr(event, "code", event.product) if ":" in stream else product_of(stream)
                if isinstance(event, ev.ContractDelisted) and ":" not in stream:
                    self._delisted.add(stream)
                for code in event.product, other:
                    self._starts[code] = min(start, self._starts.get(code, start))
            case ev.ActionEvent():
                self._actions.add(event.action)
                if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended | ev.ActionCancelled):
                    self._notices.add(event.action)
            case ev.AccountsStated() | ev.BookStated():
                self._accounts.setdefault(event.effective, set()).update(event.accounts)
            case ev.MarketStated():
                self._file = _WholeFile(position, event.effective, {})
                self._files.append(self._file)
            case ev.CommandCompleted():
                self._file = None
            case ev.DayClosed():
                self._closes_days = True
            case ev.CommandUndone():
                self._retracted |= {(each.first, each.last) for each in event.retractions if each.first <= self._after}

    def touch(self, work: Work) -> None:
        """As the commands themselves did, or further."""
        reader = work.reader
        for first, last in sorted(self._retracted):
            for position, stream, event in commands.events(reader, first, last):
                self.take(position, stream, event)
        for code, start in self._starts.items():
            work.touch(code, start)
        for life in series.by_id(reader, self._delisted):  # a forged day may lie after the expiry
            work.touch(life.series.product, Start(life.series.expiry + DAY))
        for id in self._actions:
            self._touch_action(work, id)
        for day, accounts in self._accounts.items():
            touch_holdings(work, day, accounts)
            touch_holdings(work, day - DAY, accounts)
        for file in self._files:
            repeats = file.repeats(work) if file.position > self._after else set()
            touch_whole_file(work, [file.day], but_for=repeats)
            for code in file.plain.keys() - repeats:
                work.touch(code, Start(file.day))
        if self._files or self._closes_days:
            self._touch_the_horizon(work, JournalIndex(Reader(reader.database, self._after)), work.index)

    def _touch_the_horizon(self, work: Work, then: JournalIndex, now: JournalIndex) -> None:
        """Deciding takes it for granted that what has expired is delisted, so that is looked at apart."""
        days = then.all_delisted_before - DAY, now.all_delisted_before - DAY
        for code in living.products_expiring(work.reader, *days, unless_delisted=True):
            work.touch(code, Start(then.all_delisted_before))
        if self._closes_days:
            earlier, later = sorted((then.closed_through, now.closed_through))
            touch_closing(work, earlier, later, reopened=now.closed_through < then.closed_through)

    def _touch_action(self, work: Work, id: str) -> None:
        """Under each notice that it has had, since an amendment may take it off a product or a day."""
        state = ActionState(id, 0)
        for _, event in trail.placed(work.reader, action.PREFIX + id):
            if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended):
                state.apply(event)
                if id in self._notices:
                    deciding.touch_notice(work, state)
        deciding.touch_action(work, [state])


def _start_of(event: ev.ProductEvent) -> Start:
    match event:
        case ev.PositionsRecorded() | ev.OpenInterestRecorded() | ev.OrdersRecorded():
            return Start(event.effective, listed=True)
        case ev.ProductDefined():  # it is held against all product data, whatever the start
            return Start(event.effective)
    return reach.of_fact(event)
