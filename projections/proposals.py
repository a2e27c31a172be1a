"""What was proposed under four eyes, and how it was decided. It is read from the proposals' own streams."""

from collections.abc import Collection, Iterable, Iterator
from typing import cast

import msgspec

from exday.domain.errors import NotFound
from exday.domain.events import ChangeProposed, FiguresProposed, ProposalApproved, ProposalClosed, ProposalEvent
from exday.domain.views import Break, LoggedEvent, Proposal, Result, Undone
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import encode
from exday.projections import pending, trail
from exday.projections.reader import Feed, Reader

PREFIX = "proposal:"


STEPS = Table(
    "proposal_steps", "position id day type action", "position", indexes=("id", "day, id", "action", "type, position")
)


def _row(position: int, stream: str, event: ProposalEvent) -> Iterator[Row]:
    yield position, event.proposal, str(event.effective), type(event).__name__, event.action


FEEDS: list[Feed] = [(STEPS, (ChangeProposed, ProposalApproved, ProposalClosed), _row)]


def _events(reader: Reader, ids: Collection[str] | None) -> list[LoggedEvent]:
    """Of these proposals or of all, but for their bulky figures."""
    if ids is None:
        return trail.of_streams(reader, PREFIX, without=FiguresProposed.__name__)
    return trail.of_these_streams(reader, [PREFIX + id for id in ids], without=FiguresProposed.__name__)


def _ids_on(reader: Reader, action: str) -> set[str] | None:
    sql = "SELECT id FROM proposal_steps WHERE action = ?"
    return {id for (id,) in reader.query(sql, action)} if reader.database.is_current else None


def decisions(reader: Reader, action: str | None = None) -> list[LoggedEvent]:
    """The events of the proposals on an action, or of all."""
    events = _events(reader, _ids_on(reader, action) if action else None)
    return [event for event in events if action in (None, event.data["action"])]


def select(reader: Reader, action: str | None = None) -> list[Proposal]:
    return _proposals(decisions(reader, action))


def _open_among(reader: Reader, ids: Collection[str] | None) -> list[Proposal]:
    return [proposal for proposal in _proposals(_events(reader, ids)) if proposal.status == "open"]


PENDING = pending.Sort(STEPS, "id", lambda reader, ids: (proposal.id for proposal in _open_among(reader, ids)))


def still_open(reader: Reader) -> list[Proposal]:
    return _open_among(reader, pending.candidates(reader, PENDING))


def next_id(reader: Reader) -> str:
    if not reader.database.is_current:
        return f"P{len(select(reader)) + 1}"
    sql = "SELECT id FROM proposal_steps WHERE type = 'ChangeProposed' ORDER BY position DESC LIMIT 1"
    return f"P{sum(int(id[1:]) for (id,) in reader.query(sql)) + 1}"


def _proposals(events: Iterable[LoggedEvent]) -> list[Proposal]:
    found: dict[str, Proposal] = {}
    for event in events:
        data = event.data
        if event.type == "ChangeProposed":
            found[event.stream] = Proposal(
                data["proposal"], data["command"], data["subject"], data["action"], event.effective, data["reason"],
                data["digest"], event.actor, event.recorded_at,
            )  # fmt: skip
        else:
            decided = found[event.stream]
            decided.status, decided.note = data.get("how", "approved"), data.get("reason")
            decided.decided_by, decided.decided_at = event.actor, event.recorded_at
    return list(found.values())


def find(reader: Reader, id: str) -> Proposal:
    if found := _proposals(_events(reader, [id.upper()] if id.isalnum() else [])):
        return found[0]
    raise NotFound(f"There is no proposal {id!r}.", "`exday proposals` shows the ids.")


def details(reader: Reader, id: str) -> tuple[int, FiguresProposed]:
    sql = "SELECT position FROM log WHERE stream = ? AND type = ?"
    position = reader.query(sql, PREFIX + id, FiguresProposed.__name__)[0][0]
    return position, cast(FiguresProposed, reader.event(position))


def with_figures(proposal: Proposal, proposed: FiguresProposed) -> Proposal:
    proposal, figures = msgspec.structs.replace(proposal), encode(proposed.figures)
    if proposed.request.undo:
        proposal.undoes = msgspec.json.decode(figures, type=Undone)
    elif proposal.command == "adopt":
        proposal.adopts = msgspec.json.decode(figures, type=Break)
    else:
        proposal.result = msgspec.json.decode(figures, type=Result)
    return proposal
