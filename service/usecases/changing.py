"""Carrying out a request that changes figures, and the digest of what it writes."""

from datetime import date
from hashlib import sha256

from exday.domain.access import Guarded, Request
from exday.domain.notice import Document
from exday.domain.views import Break, Result
from exday.infrastructure.readers.files import File
from exday.infrastructure.store.mapper import data_of, encode
from exday.projections import trail
from exday.usecases import announcing, breaks, correcting, given, loading, ordering
from exday.usecases.work import Work

Outcome = Result | Break


def request(
    command: Guarded,
    subject: str,
    prices: given.Typed,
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
        prices=given.as_text(prices),
        cum_day=cum_day,
        reason=reason,
        withdraw=withdraw,
        notice=notice.document() if notice else None,
        fair_values=fair_values.document() if fair_values else None,
    )


def carry_out(work: Work, wish: Request) -> Outcome:
    if wish.command == "adopt":
        return breaks.accept(work, wish.subject, wish.reason, adopt=True)
    files = loading.read([_file(wish.fair_values)] if wish.fair_values else [])
    if wish.command == "adjust":
        return correcting.adjust(work, wish.subject, wish.prices, files, wish.cum_day)
    filed = announcing.read(_file(wish.notice), wish.cum_day) if wish.notice else None
    correction = ordering.Correction(wish.reason, wish.withdraw, filed, wish.cum_day, wish.prices, files)
    return correcting.correct(work, wish.subject, correction)


def _file(document: Document) -> File:
    return File(document.name, document.content)


def digested(work: Work, wish: Request) -> tuple[Outcome, str | None]:
    """Carry it out, and hash the notice and every event written: so each figure, and each input file's hash.

    Who, when and at which position do not count. The digest is None if there was nothing to do.
    """
    start, outcome = work.position, carry_out(work, wish)
    if work.position == start:
        return outcome, None
    digest = sha256(encode(work.states()[wish.subject].notice) if isinstance(outcome, Result) else b"")
    for rows in trail.pages(work.reader, start):
        digest.update("".join(f"\n{stream} {topic} {data_of(state)}" for _, stream, _, topic, state in rows).encode())
    return outcome, digest.hexdigest()
