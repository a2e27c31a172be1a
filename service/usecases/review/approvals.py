"""Checking that under four eyes no figure changed without a second person's approval."""

from exday.domain import events as ev
from exday.domain.access import Identity
from exday.domain.errors import Refusal
from exday.infrastructure.store.mapper import read_stored
from exday.projections import access, proposals, trail
from exday.projections.reader import Reader


class Approvals:
    """Takes the events after the reader's position, which ends a command, in the log's order."""

    def __init__(self, reader: Reader) -> None:
        self._before, self._approved = reader, False
        self._required: bool | None = None
        """Whether four eyes are, once that is known."""

    def check(self, position: int, event: ev.Event, state: str) -> str | None:
        try:
            return self._check(position, event, state)
        except (Refusal, ValueError, LookupError) as error:  # a forged event can be anything
            return f"Its approval cannot be read from the events before it ({error})."

    def _check(self, position: int, event: ev.Event, state: str) -> str | None:
        match event:
            case ev.FourEyesSet():
                self._required = event.required
            case ev.ProposalApproved():
                self._approved, proposer = True, self._proposer(position, event)
                if proposer is None or Identity(read_stored(state).actor, "approver").is_called(proposer):
                    return f"{event.proposal} was approved, but no other person proposed it."
            case ev.CommandCompleted():
                self._approved = False
            case (
                ev.FactorFixed()
                | ev.ActionCorrected()
                | ev.ActionWithdrawn()
                | ev.MarginReopened()
                | ev.BreakCleared(how="adopted")
            ):
                if self._required is None:
                    self._required = access.four_eyes(self._before)
                if self._required and not self._approved:
                    return f"This {type(event).__name__} was written under four eyes with no approval."
        return None

    def _proposer(self, position: int, approval: ev.ProposalApproved) -> str | None:
        """Who proposed just this change, unless an earlier approval has used that up."""
        earlier = trail.of_stream(Reader(self._before.database, position - 1), proposals.PREFIX + approval.proposal)
        same = [event for event in earlier if event.data.get("digest") == approval.digest]
        return same[-1].actor if same and same[-1].type == ev.ChangeProposed.__name__ else None
