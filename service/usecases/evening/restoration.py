"""After an undo, making actions and breaks what the commands that still stand want them to be."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import groupby

from msgspec.structs import replace

from exday.domain import action
from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.deciding import reach
from exday.domain.deciding.case import Start
from exday.domain.errors import Refusal, StoreUnavailable
from exday.domain.factors import Prices
from exday.domain.intent import Deed, Intent, intent
from exday.domain.notice import Notice
from exday.domain.streams import BREAK
from exday.domain.views import Undone
from exday.projections import breaks, commands, trail
from exday.usecases.actions import adjustment, announcement, margin, typed_prices
from exday.usecases.actions.announcement import Filed
from exday.usecases.evening.retraction import Stated
from exday.usecases.work import Work

_MOVING = "FactorFixed", "ActionCorrected", "ActionWithdrawn", "MarginSettled", "MarginReopened"
"""The events with which figures or cash change."""


def _deeds(work: Work, stream: str) -> Iterator[Deed]:
    reader, index = work.reader, work.index
    for command, placed in groupby(trail.placed(reader, stream), key=lambda each: commands.containing(reader, each[0])):
        if command:  # not the running one
            _, name, first, last = command
            closings = index.closings.since(date.min) if name == "close-day" else []
            later = (day for day, position in closings if position > last)
            yield Deed(
                command=name,
                events=[event for _, event in placed],
                undone=index.retractions.covering(last) is not None,
                is_an_undo=commands.undone_by(reader, first, last) is not None,
                closed_later=max(later, default=date.min),
            )


def restore_break(work: Work, id: str) -> bool:
    """Give a break the status that the standing commands left it in. Answer with whether adopted figures change."""
    code, stream = id.partition("-")[0], BREAK + id
    (found,) = breaks.by_id(work.reader, [id])
    cleared = [event for deed in _deeds(work, stream) if not (deed.undone or deed.is_an_undo) for event in deed.events]
    wanted = next((e for e in reversed(cleared) if isinstance(e, ev.BreakCleared) and e.how != "resolved"), None)
    if found.status == (wanted.how if wanted else "open") or (found.status == "resolved" and not wanted):
        return False
    work.append(stream, wanted or ev.BreakReopened(found.date, code))
    work.touch(code, Start(found.date))
    return "adopted" in (found.status, wanted and wanted.how)


def restore_actions(work: Work, stated: Stated, reason: str, outcome: Undone) -> None:
    """Make each action what the standing commands want. Those that go are taken off first, the latest first."""
    wanted = {s.id: intent(_deeds(work, action.PREFIX + s.id)) for s in work.states().among(stated.actions)}
    going = [id for id in reversed(wanted) if wanted[id].status != "applied"]
    for id in [*going, *(id for id in wanted if id not in going)]:
        start = work.position
        _bring_about(work, id, wanted[id], reason, outcome, with_other_files=id in stated.with_fair_values)
        if work.position > start:
            outcome.actions[id] = work.states()[id].status
            outcome.needs_approval |= any(commands.events(work.reader, start + 1, work.position, _MOVING))
        else:
            outcome.warnings.append(f"{id} stays as it is: the commands that still stand give the same.")
    outcome.warnings += margin.held_back(work, wanted)


def _bring_about(work: Work, id: str, wanted: Intent, reason: str, outcome: Undone, *, with_other_files: bool) -> None:
    """An applied action is made again `with_other_files` too: the fair values that a correction brought.

    What cannot be made again, this action or the later ones, does not stand in the way: it is left open.
    """
    state, stated = work.states()[id], wanted.notice
    notice, applied = stated.notice if stated else state.notice, wanted.status == "applied"
    if stated and applied and wanted.typed_for and wanted.typed_for.notice == notice:
        stated = replace(stated, cum_day=wanted.typed_for.cum_day)  # a home market may have moved it in between
    other_notice = notice != state.notice or bool(applied and stated and stated.cum_day != state.cum_day)

    def change() -> None:
        if state.applied and (wanted.status != "withdrawn" or other_notice):
            adjustment.reverse(work, ev.ActionCorrected(state.ex_date, id, reason, None))
        now = work.states()[id]
        revived = not now.stands and (wanted.status, wanted.undone) != (now.status, now.undone)
        if other_notice or (revived and wanted.status != "withdrawn"):
            known = stated or work.action(id).state
            announcement.replace_notice(work, id, Filed(notice, known.document), reason, known.cum_day)
        now = work.states()[id]
        if wanted.status == "withdrawn" and (now.status, now.undone) != ("withdrawn", wanted.undone):
            adjustment.reverse(work, ev.ActionWithdrawn(now.ex_date, id, reason, wanted.undone))
        elif wanted.status == "cancelled" and now.stands:
            announcement.cancel(work, id, reason, undone=wanted.undone)

    given = None
    if applied and stated and wanted.typed_for:
        given = typed_prices.still_valid(wanted.given, wanted.typed_for, notice, stated.cum_day)
    stays_applied = state.fixed and not other_notice and state.fixed.given == given and not with_other_files
    if (state.applied or applied) and not stays_applied:
        _remake_what_can_be(work, state, notice, given, reason, change, outcome)
    elif not state.applied:
        change()
    state = work.states()[id]
    for (day, code), stands in wanted.margins.items():
        if day == state.ex_date and stands and code in state.margin_due:
            margin.book(work, state, code)
        elif day == state.ex_date and not stands and code in state.margined:
            margin.reopen(work, state, code)


def _remake_what_can_be(
    work: Work,
    state: ActionState,
    notice: Notice,
    given: dict[str, Prices] | None,
    reason: str,
    change: Callable[[], None],
    outcome: Undone,
) -> None:
    """An undo takes no prices and no files. So what cannot be made again is left open: the later actions, or all."""
    refusal, later = None, reach.standing_on(state, notice, work.states().following(state, notice))
    for prices, redo in (given, True), (given, False), (None, False):
        try:
            with work.attempt():
                adjustment.remake(work, state, notice, prices, reason, later, change, redo=redo)
        except Refusal as error:
            if isinstance(error, StoreUnavailable) or (prices is None and not redo):
                raise
            refusal = error
            continue
        if refusal:
            left_open = [each.id for each in (state, *later) if work.states()[each.id].status == "announced"]
            outcome.actions |= dict.fromkeys(left_open, "announced")
            outcome.warnings.append(f"{refusal} Until then, these are open again: {', '.join(left_open)}.")
        return
