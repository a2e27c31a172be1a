"""The one gate for all that changes figures. Under four eyes a change is proposed, and another person applies it."""

from contextlib import suppress
from typing import Any

import msgspec

from exday.domain import events as ev
from exday.domain.access import Proposed, Request
from exday.domain.bookings import unbooked
from exday.domain.errors import BadInput, Conflict, NotAllowed, Refusal, StoreUnavailable
from exday.domain.views import Break, Proposal, Result, Undone
from exday.infrastructure.writers.json_text import to_json
from exday.projections import access, proposals
from exday.usecases.access import requests
from exday.usecases.access.requests import Outcome
from exday.usecases.work import RollBack, Work


def submit(work: Work, request: Request, expect: str | None = None) -> Any:
    """The result of an action, the break whose figures are adopted, or an undo. `expect` is the digest of a dry run."""
    propose, start = access.four_eyes(work.reader) and not work.dry_run, work.position
    if propose:
        with suppress(RollBack), work.attempt():
            outcome, digest = requests.digested(work, request)
            if propose := not isinstance(outcome, Undone) or outcome.needs_approval:
                raise RollBack
    elif work.dry_run or expect:
        outcome, digest = requests.digested(work, request)
    else:
        outcome, digest = requests.carry_out(work, request), None
    if expect:
        requests.hold_to(expect, digest or (None if request.undo else requests.digest_on_record(work, request.subject)))
    if not isinstance(outcome, Break) and (propose or work.dry_run):
        outcome.digest = digest
    if propose and digest:
        _propose(work, request, outcome, digest)
    elif work.position != start:
        close_open(work, request.subject, "superseded", "It was changed without this proposal.")
        for action in outcome.actions if isinstance(outcome, Undone) else ():
            close_open(work, action, "void", "`exday undo` changed the action since it was proposed.")
    return outcome


def _propose(work: Work, request: Request, outcome: Outcome, digest: str) -> None:
    work.identity.require_token("proposing a change")
    same = (p.id for p in proposals.still_open(work.reader) if (p.subject, p.digest) == (request.subject, digest))
    outcome.proposal = id = next(same, new := proposals.next_id(work.reader))
    command: Proposed = "withdraw" if request.withdraw else request.command
    if isinstance(outcome, Break):
        outcome.status, day, action = "proposed", outcome.date, outcome.action
    elif isinstance(outcome, Undone):
        outcome.status, day, action = "proposed", work.today, next(iter(outcome.actions), None)
        outcome.command.undone = False
        command = "withdraw" if "withdrawn" in outcome.actions.values() else "correct"
        for row in outcome.cash:
            row.position = 0
    else:
        outcome.status, day, action = "proposed", outcome.cum_day, outcome.action
        outcome.tasks = [f"Nothing is applied until another person approves it: exday approve {id}"]
        outcome.bookings = unbooked(outcome.bookings)
        for row in [*outcome.cash, *outcome.booked]:
            row.position = 0
    if id == new:
        close_open(work, request.subject, "superseded", f"{id} takes its place.")
        stream = proposals.PREFIX + id
        work.append(stream, ev.ChangeProposed(day, id, action, command, request.subject, request.reason, digest))
        work.append(stream, ev.FiguresProposed(day, id, action, request, msgspec.json.decode(to_json(outcome))))


def approve(work: Work, id: str) -> Proposal:
    """The request is carried out again, and stands only if it writes the very events that were proposed."""
    who, proposal = work.identity, proposals.find(work.reader, id)
    who.require_token("an approval")
    if who.is_called(proposal.proposed_by):
        raise NotAllowed(f"{who.name} proposed {proposal.id}, and cannot approve it too.", "Ask another approver.")
    if proposal.status in ("approved", "void"):
        return proposal
    _require_open(proposal)
    try:
        with work.attempt():
            approval = ev.ProposalApproved(proposal.date, proposal.id, proposal.action, proposal.digest)
            work.append(proposals.PREFIX + proposal.id, approval)
            _, proposed = proposals.details(work.reader, proposal.id)
            outcome, digest = requests.digested(work, proposed.request)
            if digest != proposal.digest:
                raise Conflict(_what_changed(proposals.with_figures(proposal, proposed).result, outcome))
    except StoreUnavailable:
        raise
    except Refusal as refusal:
        _close(work, proposal, "void", refusal.cause)
    return proposals.find(work.reader, proposal.id)


def _what_changed(proposed: Result | None, now: Outcome) -> str:
    inputs = set(proposed.inputs) ^ set(now.inputs) if proposed and isinstance(now, Result) else ()
    names = ", ".join(sorted({each.name for each in inputs}))
    return f"An input has changed since it was proposed{': ' if names else ''}{names}."


def reject(work: Work, id: str, reason: str) -> Proposal:
    who, proposal = work.identity, proposals.find(work.reader, id)
    who.require_token("a rejection")
    if not who.is_called(proposal.proposed_by):
        who.require("approver")
    if not reason.strip():
        raise BadInput("A rejection needs a reason.", "Give --reason.")
    if proposal.status != "rejected":
        _require_open(proposal)
        _close(work, proposal, "rejected", reason)
    return proposals.find(work.reader, proposal.id)


def _require_open(proposal: Proposal) -> None:
    if proposal.status != "open":
        raise Conflict(
            f"{proposal.id} is {proposal.status}. {proposal.note or ''}".rstrip(), "`exday proposals` lists the open."
        )


def close_open(work: Work, subject: str, how: ev.Closing, reason: str) -> None:
    for proposal in proposals.still_open(work.reader):
        if proposal.subject == subject:
            _close(work, proposal, how, reason)


def _close(work: Work, proposal: Proposal, how: ev.Closing, reason: str) -> None:
    closing = ev.ProposalClosed(proposal.date, proposal.id, proposal.action, how, reason)
    work.append(proposals.PREFIX + proposal.id, closing)
