"""The second and third step of every command: decide again for what its facts touch, and append the difference."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Protocol

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails
from exday.domain.deciding import reach
from exday.domain.deciding.case import END, Instruction, Start
from exday.domain.deciding.decide import Decisions, decide
from exday.domain.deciding.difference import Appended, Changed, Listed, difference
from exday.domain.deciding.market import Market
from exday.domain.notice import Notice, Source
from exday.projections import daily
from exday.usecases.case_reader import CaseReader, first_day
from exday.usecases.work import Work


class Witness(Protocol):
    """Is told of what is decided and written."""

    def decided(self, market: Market) -> None: ...

    def written(self, stream: str, events: Sequence[ev.Event]) -> None: ...


class Decider:
    """For one run of deciding. `cause` names what a break was raised or resolved by."""

    def __init__(self, work: Work, cause: Source | Callable[[str], Source], witness: Witness | None = None) -> None:
        self._work, self._cause, self._witness = work, cause, witness
        self.cases = CaseReader(work, cause)

    def apply(self, instructions: Mapping[str, Instruction]) -> None:
        """Apply these actions, and decide all else that is touched."""
        if instructions:
            states = [self._work.states()[id] for id in instructions]
            case = self.cases.case_to_apply(states, min(_start_of(self._work, state) for state in states), instructions)
            self.write(decisions := decide(case))
            self._work.doubts |= {each.state.id: each.doubts for each in decisions.applications}
            self.cases = CaseReader(self._work, self._cause)
        self.settle()

    def settle(self) -> None:
        touched = self._work.touched
        self.cases.expect(list(touched))
        for code in sorted(touched):
            if code in touched:
                self.write(decide(self.cases.case({code})))

    def write(self, decisions: Decisions) -> None:
        work, witness = self._work, self._witness
        for market in decisions.markets.values() if witness else ():
            witness.decided(market)  # type: ignore[union-attr]
        applied = {each.state.id: work.action(each.state.id) for each in decisions.applications}
        for write in difference(decisions, applied):
            match write:
                case Listed():
                    work.list_series(write.ids, write.listings)
                    if witness:
                        witness.written(write.ids[0], write.listings)
                case Changed():
                    for aggregate in write.aggregates if witness else ():
                        witness.written(aggregate.id, aggregate.unsaved)  # type: ignore[union-attr]
                    work.save(*write.aggregates)
                    if write.progress:
                        work.progress(*write.progress)
                case Appended():
                    work.append(write.stream, write.event)
                    if witness:
                        witness.written(write.stream, [write.event])
        if any(market.recodings for market in decisions.markets.values()):
            work.flush()  # a stream of one code has events of another
        self.cases.note_written(decisions.markets, (code for code, each in decisions.markets.items() if each.breaks))
        for code, market in decisions.markets.items():
            work.touched.pop(code, None)
            if all(state.applied for state in market.actions):  # an open action is about to need its series again
                work.release(code)


def settle(work: Work, cause: str, witness: Witness | None = None) -> None:
    if work.touched:
        Decider(work, Source(cause, ""), witness).settle()


def products_of(work: Work, notice: Notice) -> list[ProductDetails]:
    return CaseReader(work, Source("", "")).products_of(notice)


def touch_action(work: Work, states: Iterable[ActionState]) -> None:
    for state in states:
        start = _start_of(work, state)
        for code in state.codes:
            work.touch(code, start)


def _start_of(work: Work, state: ActionState) -> Start:
    """A new code may have rows from before it had series, which only count once it has."""
    new_codes = {new for old, new in state.notice.new_codes.items() if new != old}
    return min([reach.of_action(state), *(first_day(work, code) for code in new_codes)])


def touch_notice(work: Work, state: ActionState) -> None:
    """For an action that is announced, amended or taken back."""
    touch_action(work, [state])
    for code in sorted(state.codes):
        if reach.rests_on_notices(work.series_ever_of(code, state.cum_day).values(), state):
            work.touch(code, Start(_first_book_under(work, state, code)))


def _first_book_under(work: Work, state: ActionState, code: str) -> date:
    """A book is read with the help of the next notice, so this one bears on none before the previous action."""
    first = daily.first_day(work.reader_of(code), code, ev.PositionsStated) or END.day
    earlier = work.states().walk(code, state.ex_date, backwards=True)
    return max(first, next((each.ex_date for each in earlier if not each.converts_sizes), first))
