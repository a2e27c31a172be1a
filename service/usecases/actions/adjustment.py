"""Adjusting and correcting: an action is applied, or made again, together with the later ones that stand on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.adjusted import adjusted_series
from exday.domain.contracts import ProductDetails
from exday.domain.deciding import adjustments, reach
from exday.domain.deciding.case import DAY, Instruction, Record
from exday.domain.errors import BadInput, Conflict, MissingInput
from exday.domain.factors import Prices
from exday.domain.inputs import FairValuesFile
from exday.domain.notice import Notice, Source
from exday.domain.views import AdjustedSeries, Change, Result
from exday.projections import cash, positions, recodings, results, series
from exday.projections.reader import Reader
from exday.usecases import cum_days, deciding, loading
from exday.usecases.actions import announcement, margin, typed_prices
from exday.usecases.actions.announcement import Filed
from exday.usecases.work import RollBack, Work


class Correction(Struct):
    reason: str
    withdraw: bool
    filed: Filed | None
    cum_day: date | None
    prices: typed_prices.Typed
    files: Sequence[loading.Read]


def adjust(
    work: Work, id: str, prices: typed_prices.Typed, files: Sequence[loading.Read] = (), cum_day: date | None = None
) -> Result:
    state = work.states()[id]
    if not (state.stands or state.can_be_applied_anew):
        raise Conflict(f"{id} is {state.status}.", "`exday amend` with its notice revives it.")
    typed = typed_prices.by_isin(prices, state.notice.isins, {})
    if not state.fixed and (cum_day or state.undone):
        filed = None if cum_day else Filed(state.notice, work.action(id).state.document)
        announcement.amend(work, id, filed, cum_day, "The cum day is set by the user." if cum_day else "It is revived.")
    moved = announcement.follow_the_calendars(work, id)
    late = _load_fair_values(work, id, files)
    if state.fixed:
        if late or cum_day not in (None, state.cum_day) or not typed_prices.agree(typed, state.fixed):
            raise Conflict(f"{id} is already applied, with other inputs.", f"Use `exday correct {id} --reason ...`.")
        return _unchanged(work, id)
    before, state = work.reader, work.states()[id]
    others, reason = work.states().following(state, state.notice), "It follows an action that was recorded late."
    later = reach.standing_on(state, state.notice, others)
    if (ready := reach.before_the_next_open(state, later, others)) == later:
        remake(work, state, state.notice, typed, reason, later)
    else:
        try:
            with work.attempt():
                remake(work, state, state.notice, typed, reason, later)
        except MissingInput:  # the rest may need the open action too, and are redone when that is applied
            remake(work, state, state.notice, typed, reason, later := ready)
    result = _result(work, before, state, later, with_changes=bool(later))
    result.warnings += [moved] if moved else []
    if later:
        result.warnings.append(
            f"It goes before actions that were already applied. They are redone: {', '.join(result.redone)}."
        )
    return result


def correct(work: Work, id: str, correction: Correction) -> Result:
    state, filed, cum_day = work.states()[id], correction.filed, correction.cum_day
    if not correction.reason.strip():
        raise BadInput("A correction needs a reason.", "Give --reason.")
    if correction.withdraw and (filed or cum_day or any(value is not None for value in correction.prices.values())):
        raise BadInput("A withdrawal takes no notice and no prices.", "Leave them out, or leave out --withdraw.")
    if correction.withdraw and state.status == "withdrawn":
        return _unchanged(work, id)
    if state.fixed is None:
        raise Conflict(
            f"{id} is {state.status}, so there is nothing to correct.", "Use `exday amend` or `exday cancel`."
        )
    if state.converts_sizes and not filed and not correction.withdraw:
        filed = Filed(conversion_notice(work, state.notice), None)
    notice = filed.notice if filed else state.notice
    same_day = notice.cum_day is None and notice.ex_date == state.ex_date
    day = cum_day or (state.notice.cum_day if same_day else None) or announcement.cum_day_of(work, notice)
    earlier = typed_prices.still_valid(state.fixed.given, state, notice, day)
    typed = typed_prices.by_isin(correction.prices, notice.isins, earlier)

    def change() -> None:
        if correction.withdraw:
            reverse(work, ev.ActionWithdrawn(state.ex_date, id, correction.reason))
            return
        reverse(work, ev.ActionCorrected(state.ex_date, id, correction.reason, None))
        if filed or cum_day:
            announcement.revise(work, id, filed, cum_day, correction.reason)
        announcement.follow_the_calendars(work, id)
        _load_fair_values(work, id, correction.files)

    before, later = work.reader, reach.standing_on(state, notice, work.states().following(state, notice))
    previous = _outcomes(work, [state, *later])
    with suppress(RollBack), work.attempt():
        remake(work, state, notice, None if correction.withdraw else typed, correction.reason, later, change)
        if _outcomes(work, [state, *later]) == previous:
            raise RollBack
        return _result(work, before, state, later, with_changes=True)
    deciding.touch_action(work, [state])  # what an earlier release made of the days since may still differ
    deciding.settle(work, id)
    return replace(_unchanged(work, id), already_done=work.position == before.position)


def remake(
    work: Work,
    state: ActionState,
    notice: Notice,
    given: dict[str, Prices] | None,
    reason: str,
    later: Sequence[ActionState],
    change: Callable[[], None] | None = None,
    *,
    redo: bool = True,
) -> None:
    """Take off the `later` actions, `change` this one, and apply them all again.

    `notice` is the one that it will have. Without `given` prices, this one is not applied; without `redo`, the later
    ones are not.
    """
    days = {notice.ex_date, state.ex_date, *(other.ex_date for other in later)}
    booked = {(s.ex_date, code) for day in days for s in work.states().between(day, day) for code in s.margined}
    for other in reversed(later):
        reverse(work, ev.ActionCorrected(other.ex_date, other.id, reason, state.id))
    if change:
        change()
    instructions = {
        other.id: instruction(work, other, other.fixed.given, again=True, follows=True)
        for other in later
        if other.fixed and redo
    }
    if given is not None:
        instructions[state.id] = instruction(work, work.states()[state.id], given, again=bool(change))
    deciding.Decider(work, Source(state.id, "")).apply(instructions)
    codes = {code for each in (state, work.states()[state.id], *later) for code in each.codes}
    margin.book_again(work, {(day, code) for day, code in booked if code in codes})


def reverse(work: Work, event: ev.ActionCorrected | ev.ActionWithdrawn) -> None:
    """Its series go back to their recorded state before it, and its cash is reversed."""
    state, action = work.states()[event.action], work.action(event.action)
    action.record(event)
    work.save(action)
    for code in sorted(state.adjusted):
        product = work.product(code)
        adjusted = [each for each in work.series_ever_of(code, state.cum_day).values() if each.steps]
        for each in adjusted:
            each.reverse(state.id)
        product.reopen(state.id)
        product.reverse_recoding(state.id)
        work.save(*adjusted, product)
    if isinstance(event, ev.ActionWithdrawn):
        announcement.withdraw_announcement(work, state)
    deciding.touch_action(work, [state])


def conversion_notice(work: Work, notice: Notice) -> Notice:
    """With every option that has a fractional size on the eve of the conversion."""
    eve = series.select(work.reader.on(notice.ex_date - DAY))
    fractional = {s.product for s in eve if s.right and s.size and s.size % 1 and s.expiry >= notice.ex_date}
    for moved in recodings.standing(work.reader):
        fractional |= {moved.new_code} if moved.effective == notice.ex_date and moved.product in fractional else set()
    codes = sorted(fractional | {product.code for product in notice.products})
    return replace(notice, products=tuple(ProductDetails(code, "option") for code in codes))


def instruction(
    work: Work, state: ActionState, given: dict[str, Prices], *, again: bool, follows: bool = False
) -> Instruction:
    notice, products = state.notice, deciding.products_of(work, state.notice)
    resumes_on = cum_days.day_after(notice, products) if state.suspends or notice.new_codes else None
    trading_days = None if state.converts_sizes else cum_days.trading_days(state, products)
    calendar, baskets = cum_days.calendar(notice, products), state.fixed.baskets if state.fixed and follows else ()
    return Instruction(given, again, follows, resumes_on, trading_days, calendar, baskets=baskets)


def _load_fair_values(work: Work, id: str, files: Sequence[loading.Read]) -> bool:
    """For the action's days as they now stand; a value that is given is never passed over. Answer if any came late."""
    if not files:
        return False
    state = work.states()[id]
    for source, data in files if state.closes_out else ():
        rows = [row for row in data.rows if row.key.product in state.codes] if isinstance(data, FairValuesFile) else []
        usable = {row.key for row in rows if row.day in (None, state.cum_day, state.ex_date)}
        if stale := next((row for row in rows if row.key not in usable), None):
            raise BadInput(
                f"This fair value is of {stale.day}, but {id} needs those of {state.cum_day} or {state.ex_date}.",
                "If it still holds, change its date or remove the date column.",
                file=source.name,
                line=stale.line,
            )
    return any(each.counts.get("late inputs") for each in loading.load(work, files, loading.Options(state.cum_day)))


def _outcomes(work: Work, touched: Sequence[ActionState]) -> list[object]:
    """All that stands of these actions. Where it is the same after a correction, there was nothing to correct."""
    found: list[object] = []
    for state in (work.states()[each.id] for each in touched):
        records = {
            code: Record(work.product(code, [state.id]), work.series_ever_of(code, state.cum_day))
            for code in state.adjusted
        }
        found += [state.status, state.notice, state.cum_day, state.margined]
        if state.fixed:
            application = adjustments.on_record(state, records)
            margins = [each.margins.get(state.id) for record in records.values() for each in record.series.values()]
            parts = {
                code: (replace(part, listed=[], standard=[]), dict(zip(part.listed, part.standard, strict=True)))
                for code, part in application.parts.items()
            }
            found += [replace(state.fixed, given={}), parts, application.notes, [*filter(None, margins)]]
    return found


def _result(
    work: Work, before: Reader, previous: ActionState, later: list[ActionState], *, with_changes: bool
) -> Result:
    result = results.assemble(work.reader, work.states()[previous.id], lambda code: _adjusted(work, code, previous.id))
    if with_changes:
        result.redone = [state.id for state in later]
        result.changes = [change for state in (previous, *later) for change in _changes(before, work, state)]
        result.booked = cash.select(work.reader, after=before.position)
        result.warnings += margin.held_back(work, [previous.id, *result.redone])
        result.warnings += [*_new_warnings(work, later), *_codes_given_up(work, previous)]
    return result


def _new_warnings(work: Work, redone: Sequence[ActionState]) -> Iterator[str]:
    for state in redone:
        if (now := work.states()[state.id].applied) and state.applied:
            yield from (f"{state.id}: {text}" for text in now.warnings if text not in state.applied.warnings)


def _codes_given_up(work: Work, previous: ActionState) -> Iterator[str]:
    now = work.states()[previous.id]
    for old, new in previous.notice.new_codes.items():
        is_given_up = new != old and not (now.applied and new in now.codes)
        if is_given_up and (accounts := ", ".join(each.account for each in positions.held(work.reader, product=new))):
            yield (
                f"{new} no longer continues {old}, and counts as a product of its own. The book has it for {accounts}. "
                "If those rows mean the same contracts, load the book again under the right code."
            )


def _adjusted(work: Work, code: str, action: str) -> list[AdjustedSeries]:
    at_hand = work.series_ever_of(code, work.states()[action].cum_day)
    steps = ((id, each.listing, each.adjustment(action)) for id, each in at_hand.items())
    return [adjusted_series(id, listing, step) for id, listing, step in steps if step and step.product == code]


def _changes(before: Reader, work: Work, state: ActionState) -> list[Change]:
    lives = (life for code in sorted(state.adjusted) for life in series.lives(before, code, state.cum_day))
    previous = {life.series.id: step.after for life in lives for step in life.adjustments() if step.action == state.id}
    now = {s.id: s.after for code in sorted(work.states()[state.id].adjusted) for s in _adjusted(work, code, state.id)}
    return [
        Change(state.id, id, previous.get(id), now.get(id)) for id in previous | now if previous.get(id) != now.get(id)
    ]


def _unchanged(work: Work, id: str) -> Result:
    return replace(results.select(work.reader, work.states()[id]), already_done=True)
