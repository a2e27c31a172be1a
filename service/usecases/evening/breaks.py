"""Clearing a break by hand."""

from exday.domain.breaks import require_adoptable
from exday.domain.deciding.case import Start
from exday.domain.errors import BadInput, NotFound
from exday.domain.events import BreakCleared
from exday.domain.streams import BREAK
from exday.domain.views import Break
from exday.projections import breaks
from exday.usecases import deciding
from exday.usecases.work import Work


def accept(work: Work, id: str, note: str, adopt: bool) -> Break:
    if not note.strip():
        raise BadInput("Accepting a break needs a note.", "Give --note.")
    found = find(work, id)
    if found.status == "open" or (adopt and found.status == "accepted"):
        if adopt:
            expiries = (each.key.expiry or found.date for each in found.differences)
            require_adoptable(found, work.series_ever_of(found.product, min([found.date, *expiries])))
            work.touch(found.product, Start(found.date))
        how = BreakCleared(found.date, found.product, "adopted" if adopt else "accepted", note)
        work.append(BREAK + found.id, how)
        deciding.settle(work, found.id)
    return find(work, found.id)


def find(work: Work, text: str) -> Break:
    reader, name = work.reader, text.upper()
    fits = breaks.by_id(reader, [name]) or [found for found in breaks.still_open(reader) if found.product == name]
    if len(fits) != 1:
        raise NotFound(f"{text!r} does not name one break.", "`exday breaks` shows the ids.")
    return fits[0]
