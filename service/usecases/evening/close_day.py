"""The evening job."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from exday.domain import events as ev
from exday.domain.deciding import futures
from exday.domain.deciding.market import Market
from exday.domain.doubts import dates
from exday.domain.errors import Refusal, StoreUnavailable
from exday.domain.product import PREFIX
from exday.domain.views import DayClosed, Waiting
from exday.projections import access, cash, daily, positions, tasks
from exday.usecases import deciding
from exday.usecases.access import approval, requests
from exday.usecases.actions import confirmation, margin
from exday.usecases.evening.horizon import touch_closing
from exday.usecases.work import RollBack, Work


def close_day(work: Work, day: date, expect: str | None = None, confirm: Sequence[str] = ()) -> DayClosed:
    """Each step takes all that is due by `day`, so days that were skipped are caught up.

    The user has checked what is held back of the actions in `confirm`. Where that is the action itself, they have not
    seen the doubts about its margin yet, so those need a confirmation of their own.
    """
    closed = DayClosed(date=day, confirmed=list(dict.fromkeys(map(work.find, confirm))))
    released = _apply_what_is_due(work, closed)
    _book_margins(work, closed, set(closed.confirmed) - released)
    _close(work, closed)
    closed.cash = cash.select(work.reader, after=work.start)
    if (work.dry_run or expect) and work.position > work.start:
        closed.digest = requests.digest(work.reader, work.start)
        requests.hold_to(expect, closed.digest)
    return closed


def _apply_what_is_due(work: Work, closed: DayClosed) -> set[str]:
    """Answer with the actions that a confirmation has released."""
    released = set()
    for state in work.states().open:
        if state.cum_day > closed.date:
            continue
        if state.due_on > closed.date:
            closed.waiting.append(Waiting(state.id, f"R needs the VWAP of the ex-date, {state.ex_date}."))
            continue
        if access.four_eyes(work.reader):
            closed.waiting.append(Waiting(state.id, f"It needs four eyes. {tasks.next_step(work.reader, state).text}"))
            continue
        try:
            with work.attempt():
                result = approval.submit(work, requests.request("adjust", state.id, {}))
                if confirmation.require(work, state, work.doubts[state.id], confirm=state.id in closed.confirmed):
                    released.add(state.id)
        except StoreUnavailable:
            raise
        except Refusal as refusal:
            _wait(closed, state.id, refusal)
        else:
            closed.applied.append(state.id)
            closed.factors[state.id] = result.factors
            closed.warnings += [f"{state.id}: {warning}" for warning in [*result.warnings, *result.assumptions]]
    return released


def _book_margins(work: Work, closed: DayClosed, confirmed: set[str]) -> None:
    """The actions of one day share one margin, so those that are confirmed go first."""
    for state in sorted(work.states().margin_due, key=lambda state: state.id not in confirmed):
        for code in state.margin_due if state.ex_date <= closed.date else ():
            try:
                if reason := margin.book_unless_doubted(work, state, code, confirm=state.id in confirmed):
                    closed.waiting.append(Waiting(state.id, reason))
            except confirmation.HeldBack as refusal:
                _wait(closed, state.id, refusal)
            closed.warnings += [f"{state.id}: {text}" for text in work.states()[state.id].margin_warnings.get(code, ())]


def _wait(closed: DayClosed, action: str, refusal: Refusal) -> None:
    closed.waiting.append(Waiting(action, str(refusal)))
    if isinstance(refusal, confirmation.HeldBack) and action not in closed.held_back:
        closed.held_back.append(action)
        closed.warnings.append(f"{action} is held back until its prices or its notice are mended or confirmed.")


def _close(work: Work, closed: DayClosed) -> None:
    """A closed day that changes nothing is not kept, unless it would count once a later day is undone."""
    day, index, ends = closed.date, work.index, _Ends(closed)
    keep = work.position > work.start or (day < index.closed_through and not index.closings.on(day))
    with suppress(RollBack), work.attempt():
        work.state(ev.DayClosed(day))
        stated = work.position
        touch_closing(work, min(day, index.closed_through), max(day, index.closed_through))
        deciding.settle(work, f"closing {day}", ends)
        if work.position == stated and not keep:
            raise RollBack
    if warning := _doubt(work, day, ends.expired):
        how = "do not close it" if work.dry_run else f"take it back with `exday undo {work.command} --reason ...`"
        closed.warnings.append(f"{warning} If the date is wrong, {how}.")


def _doubt(work: Work, day: date, expired: dict[str, dict[str, date]]) -> str:
    reader, index, beyond, last_loaded = work.reader, work.index, 0, date.min
    held = [each for each in positions.held(reader) if each.product in expired] if expired else []
    for code in {each.product for each in held}:
        days = [daily.last_priced_day(reader, code), index.markets.last(), index.statements.last()]
        last = max(filter(None, days), default=date.min)
        ids = {id for each in held for id in each.contracts if expired[code].get(id, date.min) > last}
        beyond, last_loaded = beyond + len(ids), max(last_loaded, last) if ids else last_loaded
    doubts = [f"{day} is far in the future."] * (bool(expired) and dates.is_far_ahead(day, work.today))
    if beyond:
        doubts.append(
            f"Closing {day} expires {beyond} series that the book holds, although nothing is loaded after "
            f"{last_loaded}. These positions are gone from the day after their expiry."
        )
    return " ".join(doubts)


class _Ends:
    """Witnesses the deciding: what expires, which futures are delisted, and which only the book keeps."""

    def __init__(self, closed: DayClosed) -> None:
        self._closed = closed
        self.expired: dict[str, dict[str, date]] = defaultdict(dict)
        """Expiries, by product and series."""

    def decided(self, market: Market) -> None:
        if market.closed and (living := futures.unwanted(market, self._closed.date)) and market.is_held(living):
            reason = (
                f"{market.code} has no open interest, but the book still holds it. Load current positions to delist it."
            )
            self._closed.waiting.append(Waiting(market.closed.action, reason))

    def written(self, stream: str, events: Sequence[ev.Event]) -> None:
        for end in (event for event in events if isinstance(event, ev.ContractDelisted)):
            if stream.startswith(PREFIX):
                self._closed.delisted.append(end.product)
            elif end.reason == "expired":
                self._closed.expired += 1
                self.expired[end.product][stream] = end.effective - timedelta(1)
