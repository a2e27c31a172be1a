"""Booking and reversing the ex-date's variation margin."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import date

from exday.domain import margins
from exday.domain.action_state import ActionState
from exday.domain.doubts.doubt import Doubt
from exday.domain.doubts.margins import of_margin
from exday.domain.events import MarginDoubted, PricesRecorded
from exday.domain.series import ContractSeries
from exday.projections import breaks, daily
from exday.projections.actions import in_order
from exday.usecases import deciding
from exday.usecases.actions import confirmation
from exday.usecases.work import Work


def book_unless_doubted(work: Work, state: ActionState, code: str, *, confirm: bool = False) -> str | None:
    """Book one product's margin, or say which prices it waits for. A grave doubt raises `HeldBack`."""
    doubts = _doubts(work, state, code)
    confirmation.require(work, state, doubts, confirm=confirm)
    waits_for = _book(work, state, code)
    if doubts and not waits_for:
        action = work.action(state.id)
        action.record(MarginDoubted(state.ex_date, state.id, code, tuple(doubt.text for doubt in doubts)))
        work.save(action)
    return waits_for


def book(work: Work, state: ActionState, code: str) -> None:
    """Outside the evening job. A margin that is held back, or lacks its prices, is due again."""
    with suppress(confirmation.HeldBack):
        if not book_unless_doubted(work, state, code):
            return
    if code in state.margined:
        reopen(work, state, code)


def held_back(work: Work, actions: Iterable[str]) -> Iterator[str]:
    """Why margins of these actions are not booked, where only a confirmation is lacking."""
    for state in [work.states()[id] for id in actions]:
        for code in state.margin_due:
            try:
                confirmation.require(work, state, _doubts(work, state, code))
            except confirmation.HeldBack as refusal:
                yield f"A margin of {state.id} is not booked. {refusal}"


def _doubts(work: Work, state: ActionState, code: str) -> list[Doubt]:
    series, recorded = _adjusted(work, state, code)
    return of_margin(state, code, series, recorded) if recorded else []


def _adjusted(work: Work, state: ActionState, code: str) -> tuple[list[ContractSeries], PricesRecorded | None]:
    """The series, and the ex-date's prices. Those are under a new code, if another action of that day gives one."""
    steps = ((each, each.adjustment(state.id)) for each in work.series_ever_of(code, state.cum_day).values())
    series = [each for each, step in steps if step and step.product == code]
    priced = series[0].product_on(state.ex_date) if series else code
    return series, daily.of_day(work.reader, priced, PricesRecorded, state.ex_date)


def _book(work: Work, state: ActionState, code: str) -> str | None:
    action, (series, recorded) = work.action(state.id), _adjusted(work, state, code)
    waits_for = margins.book(action, code, series, recorded.prices if recorded else {})
    work.save(*series, action)
    return waits_for


def book_again(work: Work, booked: Collection[tuple[date, str]]) -> None:
    """After a change to their actions, book anew each of these days and products."""
    for state in in_order(state for day, code in booked for state in work.states().between(day, day, [code])):
        for code in sorted({*state.margin_due, *state.margined}):
            if (state.ex_date, code) in booked:
                book(work, state, code)
                _review_breaks(work, state, code)


def reopen(work: Work, state: ActionState, code: str) -> None:
    action, (series, _) = work.action(state.id), _adjusted(work, state, code)
    margins.reopen(action, code, series)
    work.save(*series, action)
    _review_breaks(work, state, code)


def _review_breaks(work: Work, state: ActionState, code: str) -> None:
    if breaks.ever_on(work.reader, code):
        deciding.touch_action(work, [state])
        deciding.settle(work, state.id)
