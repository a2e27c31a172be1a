"""An action before it is applied: announced, amended or cancelled."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from exday.domain.action import CorporateAction, action_id
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails
from exday.domain.doubts import dates, repeats
from exday.domain.errors import BadInput, Conflict
from exday.domain.kinds import parse_terms
from exday.domain.notice import Document, Notice
from exday.infrastructure.readers.files import File
from exday.infrastructure.writers.readings import completed_file
from exday.projections.actions import in_order
from exday.usecases import cum_days, deciding
from exday.usecases.work import Work


class Filed(Struct):
    """A notice with the file that it came in."""

    notice: Notice
    document: Document | None
    original: Document | None = None
    warnings: Sequence[str] = ()
    stated_factor: Decimal | None = None


def read(
    file: File,
    cum_day: date | None,
    original: File | None = None,
    isins: Sequence[str] = (),
    ex_date: date | None = None,
) -> Filed:
    """A page and what the user gave for it are filed as one action file, which an approval can read again."""
    from exday.infrastructure.readers.notices import read_notice

    reading = read_notice(file, isins, ex_date)
    warnings = [f"{file.name}: {warning}" for warning in reading.warnings]
    if isins or ex_date:
        file, original = completed_file(file, reading, isins, ex_date), original or file
    return Filed(
        replace(reading.notice, cum_day=cum_day) if cum_day else reading.notice,
        file.document(),
        original.document() if original else None,
        warnings,
        reading.stated_factor,
    )


def cum_day_of(work: Work, notice: Notice) -> date:
    return cum_days.of(notice, deciding.products_of(work, notice))


def follow_the_calendars(work: Work, id: str) -> str | None:
    """Move an open action's cum day to what its products' home market gives now, and say so. Nothing is decided yet."""
    state = work.states()[id]
    if state.status != "announced" or (day := cum_day_of(work, state.notice)) == state.cum_day:
        return None
    reason = f"By the calendar of its home market, the cum day of {id} is {day}, and not {state.cum_day}."
    action = work.action(id)
    action.move_cum_day(day, reason)
    _announce_anew(work, action, state)
    return reason


def move_cum_days(work: Work) -> list[str]:
    """Of all open actions, after product data came or went."""
    moved = [reason for state in work.states().open if (reason := follow_the_calendars(work, state.id))]
    deciding.settle(work, "another cum day")
    return moved


def same_facts(new: Notice, known: Notice, products: Sequence[ProductDetails] = ()) -> bool:
    """Whether a notice says what is on record, however its numbers are spelled and its products ordered."""

    def facts(notice: Notice) -> tuple[object, ...]:
        rest = replace(notice, terms={}, products=(), isins=(), id=None, issued=None, cum_day=None)
        return rest, parse_terms(notice.terms), set(notice.products), set(notice.isins)

    return facts(new) == facts(known) and (new.cum_day is None or new.cum_day == cum_days.of(known, products))


def announce(work: Work, filed: Filed) -> str:
    notice, name = filed.notice, (filed.document and filed.document.name) or None
    if known := already_known(work, notice):
        action = work.action(known.id)
        if known.undone:
            _refuse_a_repeat(work, notice, name)
            replace_notice(work, known.id, filed, "It is announced again.")
            deciding.settle(work, known.id)
            return known.id
        if any(same_facts(notice, earlier, deciding.products_of(work, notice)) for earlier in action.notices):
            return known.id
        raise repeats.taken_for_a_change(known, name)
    dates.refuse_a_weekend(notice, name)
    _refuse_a_repeat(work, notice, name)
    action = work.action(action_id(notice))
    action.announce(notice, cum_day_of(work, notice), filed.document, filed.original)
    work.save(action)
    deciding.touch_notice(work, action.state)
    deciding.settle(work, action.state.id)
    return action.state.id


def _refuse_a_repeat(work: Work, notice: Notice, file: str | None) -> None:
    near = timedelta(repeats.POSTPONED)
    repeats.refuse_a_repeat(
        notice, work.states().between(notice.ex_date - near, notice.ex_date + near, notice.codes), file
    )


def already_known(work: Work, notice: Notice) -> ActionState | None:
    states = work.states()
    if notice.id is not None or action_id(notice) in states:
        return states.get(action_id(notice))
    known = in_order([*states.ever_of(notice.ex_date), *states.open])
    alike = [s for s in known if set(s.notice.isins) == set(notice.isins) and s.notice.kind == notice.kind]
    on_its_day = [s for s in alike if any(n.ex_date == notice.ex_date for n in work.action(s.id).notices)]
    return next(iter(on_its_day + [s for s in alike if s.status == "announced"]), None)


def amend(work: Work, id: str, filed: Filed | None, cum_day: date | None, reason: str) -> str:
    revise(work, id, filed, cum_day, reason)
    deciding.settle(work, id)
    return id


def revise(work: Work, id: str, filed: Filed | None, cum_day: date | None, reason: str) -> None:
    """Record another notice or cum day, if it is one and fits the action. Nothing is decided yet."""
    previous = work.action(id).state
    if filed is None:
        if cum_day is None:
            raise BadInput("There is nothing to amend.", "Give the new notice, or --cum-day.")
        filed = Filed(replace(previous.notice, cum_day=cum_day), previous.document)
    notice = filed.notice
    if notice.cum_day is None and notice.ex_date == previous.ex_date:
        notice = replace(notice, cum_day=previous.notice.cum_day)
    if previous.stands and same_facts(notice, previous.notice, deciding.products_of(work, notice)):
        return
    name = filed.document.name if filed.document else None
    if notice.ex_date != previous.ex_date:
        dates.refuse_a_weekend(notice, name)
    if previous.notice.isins and not (
        set(notice.isins) & set(previous.notice.isins) or previous.codes & {p.code for p in notice.products}
    ):
        raise Conflict(
            f"This notice shares no ISIN and no product with {id}.", "Check the action and the file.", file=name
        )
    for other in work.states().between(notice.ex_date, notice.ex_date):
        if other.id != id and other.stands and notice.id is None and same_facts(notice, other.notice):
            raise Conflict(f"This notice is already on record as {other.id}.", "Cancel one of the two.", file=name)
    replace_notice(work, id, Filed(notice, filed.document), reason)


def replace_notice(work: Work, id: str, filed: Filed, reason: str, cum_day: date | None = None) -> None:
    previous, action = work.states()[id], work.action(id)
    action.amend(filed.notice, cum_day or cum_day_of(work, filed.notice), filed.document, reason)
    _announce_anew(work, action, previous)


def _announce_anew(work: Work, action: CorporateAction, previous: ActionState) -> None:
    work.save(action)
    withdraw_announcement(work, previous)
    deciding.touch_notice(work, action.state)


def cancel(work: Work, id: str, reason: str, *, undone: bool = False) -> str:
    action = work.action(id)
    action.cancel(reason, undone=undone)
    work.save(action)
    withdraw_announcement(work, action.state)
    deciding.settle(work, id)
    return id


def withdraw_announcement(work: Work, state: ActionState) -> None:
    """Deciding tells the series anew of an action that still stands."""
    for code in sorted(state.codes):
        at_hand = work.series_ever_of(code, min(state.first_known, state.cum_day, work.index.all_delisted_before))
        announced = [series for series in at_hand.values() if state.id in series.announced]
        for series in announced:
            series.withdraw_announcement(state.id, max(state.first_known, series.listed_on))
        work.save(*announced)
    deciding.touch_notice(work, state)
