"""The stored commands, as one would look for the one to take back."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import cast

from exday.domain import events as ev
from exday.domain.errors import NotFound
from exday.domain.views import StoredCommand
from exday.domain.wording import some
from exday.infrastructure.store.database import Database, Row
from exday.infrastructure.store.mapper import to_event
from exday.projections import retractions, trail
from exday.projections.reader import Reader

SHOWN = 4
_SELECT = (
    "SELECT c.position, first, id, name, actor, recorded_at, state FROM commands c CROSS JOIN log"
    " WHERE log.position = c.position"
)
_TELLING = [
    name
    for name, kind in ev.EVENTS.items()
    if issubclass(kind, ev.DailyEvent | ev.ProductDefined | ev.SuccessorIntroduced | ev.BreakCleared)
    or not issubclass(kind, ev.ProductEvent)
]


def select(reader: Reader) -> list[StoredCommand]:
    """Oldest first."""
    return _commands(reader, reader.query(f"{_SELECT} AND c.position <= ? ORDER BY c.position", reader.position))


def latest(reader: Reader, most: int) -> list[StoredCommand]:
    """Newest first."""
    sql = f"{_SELECT} AND c.position <= ? ORDER BY c.position DESC LIMIT ?"
    return _commands(reader, reader.query(sql, reader.position, most))


def find(reader: Reader, id: str) -> tuple[int, StoredCommand]:
    """The command, and the position of its first event."""
    if rows := reader.query(f"{_SELECT} AND +c.position <= ? AND id = ?", reader.position, id.strip().lower()):
        return rows[0][1], _commands(reader, rows)[0]
    raise NotFound(f"There is no command {id!r}.", "`exday commands` shows the ids.")


def containing(reader: Reader, position: int) -> Row:
    """Id, name, first and last position of the command that wrote this position, or nothing for the running one."""
    sql = "SELECT id, name, first, position FROM commands WHERE position >= ? ORDER BY position LIMIT 1"
    return next(iter(reader.query(sql, position)), ())


def span(reader: Reader, id: str) -> tuple[int, int]:
    first, last = reader.query("SELECT first, position FROM commands WHERE id = ?", id)[0]
    return first, last


def last_recorded_at(database: Database) -> datetime | None:
    last = database.query("SELECT max(recorded_at) FROM commands")[0][0]
    return datetime.fromisoformat(last) if last else None


def first_actor(reader: Reader, name: str) -> str | None:
    """Who was the first to run a command of this name."""
    rows = reader.query("SELECT actor FROM commands WHERE name = ? ORDER BY position LIMIT 1", name)
    return rows[0][0] if rows else None


def statements(reader: Reader, first: int, last: int) -> list[int]:
    """The numbers of the statements of positions that a command made."""
    stated = events(reader, first, last, ["AccountsStated", "BookStated", "PositionsRecorded"])
    return sorted(n for n in {getattr(event, "statement", position) for position, _, event in stated} if n >= first)


def undone(reader: Reader, after: int = 0, also: str | None = None) -> set[str]:
    """The commands of which an undo stands, if `also` were undone now. An undo stands unless it is undone itself.

    Only the undos after a position are read, which is enough for the commands from there on.
    """
    found = {also} if also else set()
    for position, undo in reversed(retractions.select(reader).undos_after(after)):
        if next(iter(containing(reader, position)), None) not in found:
            found.add(undo.undone)
    return found


def undone_by(reader: Reader, first: int, last: int) -> str | None:
    """If the command between these positions is an undo, the command that it took back."""
    undos = retractions.select(reader).undos_after(first - 1)
    return next((undo.undone for position, undo in undos if position <= last), None)


def events(reader: Reader, first: int, last: int, types: Sequence[str] = ()) -> Iterable[tuple[int, str, ev.Event]]:
    """Position, stream and event, from one position to another."""
    for rows in trail.pages(Reader(reader.database, last), first - 1, trail.of_types(types), *types):
        yield from ((row[0], row[1], to_event(row[3], row[4])) for row in rows)


def _commands(reader: Reader, rows: list[Row]) -> list[StoredCommand]:
    taken_back, found = undone(reader, min((row[0] for row in rows), default=reader.position)), []
    for position, first, id, name, actor, moment, state in rows:
        description = cast(ev.CommandCompleted, to_event("CommandCompleted", state)).summary
        if description is None:
            description = summary(event for _, _, event in events(reader, first, position, _TELLING))
            if name == "close-day":
                description = _closing(reader, first, position, description)
        found.append(
            StoredCommand(id, position, name, actor, datetime.fromisoformat(moment), description, id in taken_back)
        )
    return found


def _closing(reader: Reader, first: int, last: int, told: str) -> str:
    """An earlier release did not record the day that it closed, so the command is known by what it ended."""
    deeds: dict[str, None] = {}
    delisted = []
    for _, stream, event in events(reader, first, last, ["ContractDelisted", "OrdersAndQuotesDeleted"]):
        if isinstance(event, ev.OrdersAndQuotesDeleted):
            deeds[f"deleted the orders of {event.product} on {event.effective}"] = None
        elif not stream.startswith("product:"):
            delisted.append(event.effective)
    ended = [f"delisted {len(delisted)} series, the last from {max(delisted)}"] if delisted else []
    return ", ".join(filter(None, (told or some(deeds, SHOWN), *ended)))


def summary(noted: Iterable[ev.Event]) -> str:
    """The files with their days, and what was done to which action, break or day."""
    files: dict[str, set[str]] = {}
    deeds: dict[str, None] = {}
    for event in noted:
        if isinstance(event, ev.CommandUndone):
            return f"undid {event.undone}: {event.reason}"
        if deed := _deed(event):
            deeds[deed] = None
        elif (source := getattr(event, "source", None)) and source.sha256 and not isinstance(event, ev.BreakRaised):
            days = files.setdefault(source.name, set())
            days.update([] if isinstance(event, ev.ProductStated | ev.ProductDefined) else [str(event.effective)])
    named = [
        name + (f" ({' to '.join(sorted({min(days), max(days)}))})" if days else "") for name, days in files.items()
    ]
    return "; ".join(filter(None, (some(named, SHOWN), some(deeds, SHOWN))))


_VERBS: dict[type, str] = {
    ev.NoticeRecorded: "announced",
    ev.NoticeAmended: "amended",
    ev.ActionCancelled: "cancelled",
    ev.ActionApplied: "applied",
    ev.ActionCorrected: "reversed",
    ev.ActionWithdrawn: "withdrew",
    ev.InputsConfirmed: "confirmed the inputs of",
    ev.MarginSettled: "booked the margin of",
}


def _deed(event: ev.Event) -> str | None:
    match event:
        case ev.ActionEvent() if type(event) in _VERBS:
            return f"{_VERBS[type(event)]} {event.action}"
        case ev.DayClosed():
            return f"closed {event.effective}"
        case ev.SuccessorStated() | ev.SuccessorIntroduced():
            return f"{event.code} follows {event.product} from {event.effective}"
        case ev.BreakCleared(how="accepted" | "adopted"):
            return f"{event.how} a break of {event.product}"
        case ev.ChangeProposed():
            return f"proposed {event.proposal} on {event.subject}"
        case ev.ProposalApproved() | ev.ProposalClosed():
            return f"marked {event.proposal} as {getattr(event, 'how', 'approved')}"
        case ev.TokenIssued():
            return f"issued {event.token} to {event.name}"
        case ev.TokenRevoked():
            return f"revoked {event.token}"
        case ev.FourEyesSet():
            return f"turned four eyes {'on' if event.required else 'off'}"
    return None
