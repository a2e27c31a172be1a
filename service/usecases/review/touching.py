"""Which products a stretch of the log bears on, and from which day: what has to be decided again to check it."""

from datetime import date

from exday.domain import action
from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import product_of
from exday.domain.deciding import reach
from exday.domain.deciding.case import DAY, Start
from exday.projections import commands, series, trail
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader
from exday.usecases import deciding
from exday.usecases.evening.horizon import touch_closing
from exday.usecases.loading.book import touch_holdings
from exday.usecases.work import Work


class Touched:
    """Takes the events after a position. A fact finds a decision that is missing, a decision one that has no ground."""

    def __init__(self, after: int) -> None:
        self._after = after
        self._starts: dict[str, Start] = {}
        self._actions: set[str] = set()
        self._notices: set[str] = set()
        self._accounts: dict[date, set[str]] = {}
        self._retracted: set[tuple[int, int]] = set()
        self._first_market: date | None = None
        self._closes_days = False

    def take(self, stream: str, event: ev.Event) -> None:
        match event:
            case ev.ProductEvent():
                start = Start(event.effective) if isinstance(event, ev.ProductDefined) else reach.of_fact(event)
                other = getattr(event, "code", event.product) if ":" in stream else product_of(stream)
                for code in event.product, other:
                    self._starts[code] = min(start, self._starts.get(code, start))
            case ev.ActionEvent():
                self._actions.add(event.action)
                if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended | ev.ActionCancelled):
                    self._notices.add(event.action)
            case ev.AccountsStated() | ev.BookStated():
                self._accounts.setdefault(event.effective, set()).update(event.accounts)
            case ev.MarketStated():
                self._first_market = min(event.effective, self._first_market or date.max)
            case ev.DayClosed():
                self._closes_days = True
            case ev.CommandUndone():
                self._retracted |= {(each.first, each.last) for each in event.retractions if each.first <= self._after}

    def touch(self, work: Work) -> None:
        """As the commands themselves did, or further."""
        reader = work.reader
        for first, last in sorted(self._retracted):
            for _, stream, event in commands.events(reader, first, last):
                self.take(stream, event)
        for code, start in self._starts.items():
            work.touch(code, start)
        for id in self._actions:
            self._touch_action(work, id)
        for day, accounts in self._accounts.items():
            touch_holdings(work, day, accounts)
            touch_holdings(work, day - DAY, accounts)
        if self._first_market:
            for code in series.products(reader):
                work.touch(code, Start(self._first_market))
        if self._closes_days:
            then, now = JournalIndex(Reader(reader.database, self._after)).closed_through, work.index.closed_through
            touch_closing(work, min(then, now), max(then, now), reopened=now < then)

    def _touch_action(self, work: Work, id: str) -> None:
        """Under each notice that it has had, since an amendment may take it off a product or a day."""
        state = ActionState(id, 0)
        for _, event in trail.placed(work.reader, action.PREFIX + id):
            if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended):
                state.apply(event)
                if id in self._notices:
                    deciding.touch_notice(work, state)
        deciding.touch_action(work, [state])
