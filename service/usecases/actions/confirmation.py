"""Holding back what rests on a grave doubt, until the user confirms it."""

from collections.abc import Sequence

from exday.domain import action
from exday.domain.action_state import ActionState
from exday.domain.doubts.doubt import Doubt, unconfirmed
from exday.domain.errors import MissingInput
from exday.domain.events import InputsConfirmed
from exday.projections import trail
from exday.usecases.work import Work


class HeldBack(MissingInput):
    """All that it lacks is the user's confirmation."""


def require(work: Work, state: ActionState, doubts: Sequence[Doubt], *, confirm: bool = False) -> bool:
    """Refuse unless each grave doubt is confirmed. With `confirm`, the user does so now. Answer if that was needed."""
    grave = [doubt for doubt in doubts if doubt.grounds]
    if not (grave and (grave := unconfirmed(grave, _confirmed(work, state)))):
        return False
    if not confirm:
        raise HeldBack(
            f"It is held back. {' '.join(doubt.text for doubt in grave)}",
            f"If all is right, give `exday close-day` the option `--confirm {state.id}`.",
        )
    grounds = tuple(ground for doubt in grave for ground in doubt.grounds)
    confirmed = work.action(state.id)
    confirmed.record(InputsConfirmed(state.ex_date, state.id, grounds, tuple(doubt.text for doubt in grave)))
    work.save(confirmed)
    return True


def _confirmed(work: Work, state: ActionState) -> set[str]:
    """The actions of one day share their prices, and so what was confirmed of them."""
    return {
        ground
        for other in work.states().between(state.ex_date, state.ex_date, state.codes)
        for position, event in trail.placed(work.reader, action.PREFIX + other.id)
        if isinstance(event, InputsConfirmed) and work.index.retractions.stands(position)
        for ground in event.grounds
    }
