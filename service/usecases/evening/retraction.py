"""Retracting a command's facts, or letting them stand again."""

from collections.abc import Iterable, Iterator
from datetime import date

from exday.domain import events as ev
from exday.domain.deciding import reach
from exday.domain.deciding.case import Start
from exday.domain.streams import BREAK, REPEATS, UNDO
from exday.domain.views import StoredCommand
from exday.projections import commands, trail
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader
from exday.usecases.evening.horizon import touch_closing, touch_whole_file
from exday.usecases.loading import book
from exday.usecases.work import Work


class Stated:
    """What the command between two positions stated, or may have."""

    def __init__(self, reader: Reader, first: int, last: int) -> None:
        self.first, self.last, self.anything = first, last, False
        self.actions: set[str] = set()
        self.with_fair_values: set[str] = set()
        self.breaks: list[str] = []
        self._starts: dict[str, Start] = {}
        self._books: list[ev.AccountsStated | ev.BookStated] = []
        corrected: set[str] = set()
        followers: set[str] = set()
        for _, stream, event in commands.events(reader, first, last):
            if isinstance(event, ev.ActionCorrected):
                (followers if event.because_of else corrected).add(event.action)
            if isinstance(event, ev.FairValuesStated | ev.FairValuesRecorded):
                self.with_fair_values = corrected
            if isinstance(event, ev.ActionEvent):
                self.actions |= {event.action} - followers
            elif isinstance(event, ev.BreakCleared) and event.how != "resolved":
                self.breaks.append(stream.removeprefix(BREAK))
            elif isinstance(event, ev.AccountsStated | ev.BookStated):
                self._books.append(event)
            elif isinstance(event, ev.ProductEvent):
                for code in {event.product, getattr(event, "code", event.product)}:
                    self._starts[code] = min(start := reach.of_fact(event), self._starts.get(code, start))
            elif not isinstance(event, ev.MarketStated | ev.DayClosed):
                continue
            self.anything = True

    def touch(self, work: Work) -> None:
        for code, start in self._starts.items():
            work.touch(code, start)
        for statement in self._books:
            book.touch_holdings(work, statement.effective, statement.accounts)
            book.touch_holdings(work, statement.effective - date.resolution, statement.accounts)


def retract(work: Work, command: StoredCommand, stated: Stated, reason: str) -> None:
    """Record the undo, and touch all that its facts bear on. `stated` is of the command at the start of the chain."""
    reader, index = work.reader, work.index
    changed = _retractions(reader, index, command.id, stated)
    work.append(UNDO, ev.CommandUndone(command.recorded_at.date(), command.id, reason, changed))
    for retraction in changed:
        (stated if retraction.first == stated.first else Stated(reader, retraction.first, retraction.last)).touch(work)
    _touch_the_horizon(work, index, work.index, changed)
    moves_a_closing = any(index.closings.between(each.first, each.last) for each in changed)
    for retraction in work.index.retractions.standing_after(0) if moves_a_closing else ():
        if commands.containing(reader, retraction.last)[1] == "close-day":  # this day may have stood in for that one
            stated.actions |= Stated(reader, retraction.first, retraction.last).actions


def _retractions(reader: Reader, index: JournalIndex, id: str, root: Stated) -> tuple[ev.Retraction, ...]:
    """Those that differ once this command is undone. A fact that a standing command has repeated is kept.

    They are that of the `root`, and those whose facts it has repeated. So nothing before these is read.
    """
    covering = index.retractions.covering
    own = (fact for position, facts in _repeats(reader, root.first) if position <= root.last for fact in facts)
    since = min([root.first, *(found.first for found in map(covering, own) if found)])
    spans = {commands.span(reader, each) for each in commands.undone(reader, since, also=id)}
    undos = [position for position, _ in index.retractions.undos_after(since - 1)]
    spans = {(a, b) for a, b in spans if a >= since and not any(a <= at <= b for at in undos)}
    repeated = {
        fact
        for position, facts in _repeats(reader, since)
        if not any(a <= position <= b for a, b in spans)
        for fact in facts
    }
    previous, changed = {each.first: each for each in index.retractions.standing_after(since - 1)}, []
    for first, last in sorted(spans):
        kept = tuple(sorted(fact for fact in repeated if first <= fact <= last))
        if (known := previous.pop(first, None)) is None or known.kept != kept:
            statements = tuple(n for n in commands.statements(reader, first, last) if n not in kept)
            changed.append(ev.Retraction(first, last, kept=kept, statements=statements))
    return *changed, *(ev.Retraction(each.first, each.last, restored=True) for each in previous.values())


def _repeats(reader: Reader, since: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """From a position on: where a command stated facts again, and which."""
    placed = trail.placed_after(reader, REPEATS, since - 1)
    return ((position, event.positions) for position, event in placed if isinstance(event, ev.FactsRepeated))


def _touch_the_horizon(work: Work, previous: JournalIndex, now: JournalIndex, changed: Iterable[ev.Retraction]) -> None:
    filed = (day for each in changed for day in previous.markets.between(each.first, each.last))
    if days := {day for day in filed if previous.market_of(day) != now.market_of(day)}:
        touch_whole_file(work, days)
    if previous.closed_through != now.closed_through:
        touch_closing(work, *sorted((previous.closed_through, now.closed_through)), reopened=True)
