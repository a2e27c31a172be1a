"""The ex-date's variation margin of adjusted futures."""

from datetime import date

from exday.domain.action_state import ActionState
from exday.domain.events import MarginSettled, PricesRecorded
from exday.projections import daily
from exday.usecases.work import Work


def book(work: Work, state: ActionState, code: str) -> str | None:
    """Book one product's margin, or say what it waits for."""
    recorded = daily.of_day(work.reader, code, PricesRecorded, state.ex_date)
    prices = recorded.prices if recorded else {}
    held = [one for one in work.series_of(code).values() if one.margin_step(state.ex_date)]
    if unpriced := [str(one) for one in held if one.id not in prices]:
        return f"The variation margin waits for the settlement prices on {state.ex_date} of {', '.join(unpriced)}."
    for one in held:
        assert state.fixed
        one.book_margin(state.ex_date, prices[one.id], state.fixed.methods[code].currency)
    action = work.action(state.id)
    if code not in action.state.margined:
        action.record(MarginSettled(state.ex_date, state.id, code))
    work.save(*held, action)
    return None


def rebook(work: Work, codes: set[str], booked: set[tuple[date, str]]) -> None:
    """After a change to these products' actions, book anew each day and product that was `booked` before."""
    for state in work.states().values():
        for code in sorted(codes & {*state.margin_due, *state.margined}):
            if (state.ex_date, code) in booked:
                book(work, state, code)
