"""An action as its operator sees it: its status, and what is still to do."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from exday.domain.action_state import ActionState
from exday.domain.events import PricesRecorded
from exday.domain.views import Action
from exday.projections import actions, breaks, closures, daily, proposals, recodings
from exday.projections.reader import Reader


class Task(NamedTuple):
    """`subject` names the products, the proposal, the break or the day. `text` is for the command line."""

    kind: Literal[
        "condition", "prices", "adjust", "approval", "effect", "margin", "successor", "open_interest", "break",
        "new_code",
    ]  # fmt: skip
    subject: str
    text: str


def factors(state: ActionState) -> dict[str, Decimal]:
    return {share.isin: share.factor.value for share in state.fixed.shares if share.factor} if state.fixed else {}


def action_view(reader: Reader, state: ActionState) -> Action:
    notice = state.notice
    return Action(
        id=state.id,
        company=notice.company,
        isins=notice.isins,
        issued=notice.issued,
        ex_date=notice.ex_date,
        cum_day=state.cum_day,
        status=state.status,
        terms=notice.terms,
        products=notice.products,
        condition=notice.condition,
        factors=factors(state),
        corrections=state.corrections,
        tasks=tasks(reader, state),
    )


def tasks(reader: Reader, state: ActionState) -> list[str]:
    return [task.text for task in open_tasks(reader, state)]


def open_tasks(reader: Reader, state: ActionState) -> list[Task]:
    if state.status == "announced":
        return list(_before(reader, state))
    return list(_after(reader, state)) if state.status == "applied" else []


def _before(reader: Reader, state: ActionState) -> Iterator[Task]:
    if state.fixed:
        yield Task("effect", str(state.ex_date), f"R is fixed. It takes effect on {state.ex_date}.")
        return
    if condition := state.notice.condition:
        yield Task("condition", condition, f"Check that the condition is met: {condition}")
    needed = sorted(product.code for product in state.notice.products if product.adjusted is not False)
    unpriced = (c for c in needed if not daily.position_of(reader, c, PricesRecorded, state.cum_day))
    if lacking := ", ".join(unpriced):
        yield Task("prices", lacking, f"Load the prices of the cum day, {state.cum_day}, for {lacking}.")
    yield from _new_codes(reader, state, needed, f"exday amend {state.id} FILE")
    yield next_step(reader, state)


def _new_codes(reader: Reader, state: ActionState, codes: Iterable[str], how: str) -> Iterator[Task]:
    """A product that has the code of a basket already keeps it."""
    if state.forms_basket:
        known = {*state.notice.new_codes, *(each.new_code for each in recodings.standing(reader))}
        if lacking := ", ".join(code for code in codes if code not in known):
            yield Task("new_code", lacking, f"Give {lacking} the basket's new_code in an action file: {how}")


def next_step(reader: Reader, state: ActionState) -> Task:
    """For an action that is not applied yet."""
    flags = " --vwap-cum PRICE --vwap-ex PRICE" if state.suspends else ""
    adjust = Task("adjust", str(state.due_on), f"After the close of {state.due_on}: exday adjust {state.id}{flags}")
    return next(_approvals(reader, state), adjust)


def _approvals(reader: Reader, state: ActionState) -> Iterator[Task]:
    for p in reader.remembered(proposals.still_open):
        if p.action == state.id and p.command != "adopt":
            yield Task("approval", p.id, f"Someone other than {p.proposed_by} is to approve: exday proposal {p.id}")


def _after(reader: Reader, state: ActionState) -> Iterator[Task]:
    yield from _approvals(reader, state)
    yield from _new_codes(reader, state, sorted(state.adjusted), f"exday correct {state.id} FILE --reason ...")
    if due := ", ".join(state.margin_due):
        how = f"load the prices of {state.ex_date}, then exday close-day {state.ex_date}"
        yield Task("margin", due, f"Book the variation margin of {due}: {how}")
    unfinished = reader.remembered(closures.unfinished)
    for code in (product.code for product in state.notice.products):
        if (closure := unfinished.get(code)) and closure.action == state.id:
            if not closure.has_successor:
                how = f"exday successor {code} --code C --on DATE"
                yield Task("successor", code, f"Record the successor of {code} from Eurex's circular: {how}")
            if not closure.delisted:
                why = "close-day delists it once there is none."
                yield Task("open_interest", code, f"Load the open interest of {code}: {why}")
    own = (b for b in reader.remembered(breaks.still_open) if b.action == state.id and b.product in state.codes)
    for b in sorted(own, key=lambda b: b.product):
        yield Task("break", b.id, f"Clear the break {b.id}: {b.detail}")


def with_open_tasks(reader: Reader) -> list[tuple[ActionState, list[Task]]]:
    """Each action that has any, in the order in which they take effect. No other is read."""
    states = actions.action_states(reader)
    named = [
        *(closure.action for closure in reader.remembered(closures.unfinished).values()),
        *(found.action for found in reader.remembered(breaks.still_open)),
        *(proposal.action for proposal in reader.remembered(proposals.still_open)),
    ]
    candidates = actions.in_order([*states.pending, *states.among(filter(None, named))])
    return [(state, found) for state in candidates if (found := open_tasks(reader, state))]
