"""An action as its operator sees it: its status, and what is still to do."""

from decimal import Decimal

from exday.domain.action_state import ActionState
from exday.domain.events import PricesRecorded
from exday.domain.views import Action
from exday.projections import actions, breaks, daily
from exday.projections.reader import Reader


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
    if state.status == "announced":
        return _before(reader, state)
    return _after(reader, state) if state.status == "applied" else []


def _before(reader: Reader, state: ActionState) -> list[str]:
    found = [f"Check that the condition is met: {state.notice.condition}"] if state.notice.condition else []
    if lacking := [c for c in sorted(state.codes) if not daily.of_day(reader, c, PricesRecorded, state.cum_day)]:
        found.append(f"Load the prices of the cum day, {state.cum_day}, for {', '.join(lacking)}.")
    flags = " --vwap-cum PRICE --vwap-ex PRICE" if state.suspends else ""
    return [*found, f"After the close of {state.due_on}: exday adjust {state.id}{flags}"]


def _after(reader: Reader, state: ActionState) -> list[str]:
    found = []
    if due := state.margin_due:
        found.append(
            f"Book the variation margin of {', '.join(due)}: load the prices of {state.ex_date}, "
            f"then exday close-day {state.ex_date}"
        )
    for code, closure in actions.closures(reader).items():
        if closure.action == state.id and not closure.has_successor:
            found.append(
                f"Record the successor of {code} from Eurex's circular: exday successor {code} --code C --on DATE"
            )
        if closure.action == state.id and not closure.delisted:
            found.append(f"Load the open interest of {code}: close-day delists it once there is none.")
    disputed = (b for code in sorted(state.codes) for b in breaks.select(reader, code))
    return found + [
        f"Clear the break {b.id}: {b.detail}" for b in disputed if b.status == "open" and b.action == state.id
    ]
