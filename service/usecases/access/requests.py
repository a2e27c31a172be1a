"""A request that changes figures: carrying it out, and the digest of what it writes."""

import re
from datetime import date
from hashlib import sha256

from exday.domain.access import Guarded, Request
from exday.domain.errors import Conflict
from exday.domain.notice import Document, Notice
from exday.domain.views import Break, Result, Undone
from exday.infrastructure.readers.files import File
from exday.infrastructure.store.mapper import data_of, encode
from exday.projections import actions, proposals, trail
from exday.projections.reader import Reader
from exday.usecases import loading
from exday.usecases.actions import adjustment, announcement, typed_prices
from exday.usecases.evening import breaks, undo
from exday.usecases.work import Work

Outcome = Result | Break | Undone
_BOOKKEEPING = "CommandCompleted", "FactsRepeated", "EarlierRecordIndexed"
_COSTS = {
    "PositionsSnapshotted": re.compile(r'("short":\d+),"cost":"[^"]*"'),
    "PositionsRecorded": re.compile(r'("revision":\d+),"costs":.*(?=}}$)'),
}


def request(
    command: Guarded,
    subject: str,
    prices: typed_prices.Typed,
    *,
    cum_day: date | None = None,
    reason: str = "",
    withdraw: bool = False,
    notice: File | None = None,
    fair_values: File | None = None,
) -> Request:
    return Request(
        command=command,
        subject=subject,
        prices=typed_prices.as_text(prices),
        cum_day=cum_day,
        reason=reason,
        withdraw=withdraw,
        notice=notice.document() if notice else None,
        fair_values=fair_values.document() if fair_values else None,
    )


def carry_out(work: Work, request: Request) -> Outcome:
    if request.undo:
        return undo.undo(work, request.subject, request.reason)
    if request.command == "adopt":
        return breaks.accept(work, request.subject, request.reason, adopt=True)
    files = loading.read([_file(request.fair_values)] if request.fair_values else [])
    if request.command == "adjust":
        return adjustment.adjust(work, request.subject, request.prices, files, request.cum_day)
    filed = announcement.read(_file(request.notice), request.cum_day) if request.notice else None
    correction = adjustment.Correction(request.reason, request.withdraw, filed, request.cum_day, request.prices, files)
    return adjustment.correct(work, request.subject, correction)


def _file(document: Document) -> File:
    return File(document.name, document.content)


def digested(work: Work, request: Request) -> tuple[Outcome, str | None]:
    """Carry it out. The digest is None if there was nothing to do."""
    start, outcome = work.position, carry_out(work, request)
    if work.position == start:
        return outcome, None
    if not isinstance(outcome, Result):
        return outcome, digest(work.reader, start)
    outcome.notice = work.states()[request.subject].notice
    return outcome, digest(work.reader, start, outcome.notice)


def digest_on_record(work: Work, action: str) -> str:
    """That of the command which last applied or withdrew the action."""
    reader = work.reader
    end = trail.end_of_command(reader, actions.last_change(reader, action))
    return digest(Reader(reader.database, end.position), end.data["first"] - 1, work.states()[action].notice)


def digest(reader: Reader, after: int, notice: Notice | None = None) -> str:
    """Of the notice and the events after a position: so of each figure, and of each input file's hash.

    Who, when and at which position do not count, nor does the record of the command and its approval. A holding's cost
    counts by its file's hash alone, as it did before costs were booked.
    """
    hashed = sha256(encode(notice))
    for rows in trail.pages(reader, after):
        changes = (row for row in rows if not row[1].startswith(proposals.PREFIX) and row[3] not in _BOOKKEEPING)
        lines = (f"\n{name} {topic} {_without_costs(topic, data_of(state))}" for _, name, _, topic, state in changes)
        hashed.update("".join(lines).encode())
    return hashed.hexdigest()


def _without_costs(topic: str, data: str) -> str:
    return _COSTS[topic].sub(r"\1", data) if topic in _COSTS else data


def hold_to(expected: str | None, found: str | None) -> None:
    if expected and found not in (None, expected):
        raise Conflict("The figures or their inputs have changed since the preview.", "Look at them again.")
