"""Deciding products again from their facts. Whatever that would append is a difference from the record."""

import gc
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from exday.domain import events as ev
from exday.domain.deciding.case import BEGINNING, DAY, Case, Start
from exday.domain.deciding.decide import decide
from exday.domain.deciding.difference import Changed, Listed, difference
from exday.domain.notice import Source
from exday.domain.views import Verification
from exday.projections import daily, lifetimes, series
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.case_reader import CaseReader
from exday.usecases.work import Work

MOST_DIFFERENCES = 50
AT_ONCE, SPAN = timedelta(180), timedelta(60)
"""A store of up to so many days is decided in one pass. An older one goes span by span, which bounds the memory."""
LOOK_AHEAD = daily.NEAR + DAY
_Pending = list[tuple[str, ev.Event]]


def touch_all(work: Work, progress: Progress | None) -> int:
    """Each product from its beginning, unless spans of days have shown its record to hold. Answer with their number."""
    codes, days = list(series.products(work.reader)), lifetimes.days_with_data(work.reader)
    doubted = set(codes)
    if days and days[1] - days[0] > AT_ONCE:
        doubted &= _doubted_in_spans(work, codes, *days, progress)
    for code in doubted:
        work.touch(code, BEGINNING)
    return len(codes)


def _doubted_in_spans(work: Work, codes: list[str], first: date, last: date, progress: Progress | None) -> set[str]:
    """Each span starts from the record that the one before has checked.

    A much later file may bear on a span, so a difference is no fault yet. An earlier release's days are one span.
    The last span has every product, since product data may be dated after all that a product has on record.
    """
    reader, earlier = work.reader, work.index.earlier
    lived = lifetimes.select(reader)
    doubted = {code for code in codes if code not in lived}
    start, end = BEGINNING.day, max(first + SPAN, earlier.effective + DAY if earlier else first)
    while start < date.max:
        end = date.max if end > last else end
        named = {code for each in work.index.circulars(start, end) for code in (each.product, each.code)}
        named.update(code for code, (born, gone) in lived.items() if born < end and start <= gone + DAY)
        if living := [code for code in codes if code not in doubted and (code in named or end == date.max)]:
            doubted |= _doubted_between(reader, living, start, end)
            gc.collect()  # a span's records refer to each other, and the command line looks for such cycles rarely
        if progress:
            progress("Deciding again", (min(end, last) - first).days, (last - first).days)
        start, end = end, min(end, last) + SPAN
    return doubted


def _doubted_between(reader: Reader, codes: list[str], start: date, end: date) -> set[str]:
    span, done, doubted = Work.reading(reader, end if end == date.max else end + LOOK_AHEAD), set[str](), set[str]()
    cases = CaseReader(span, Source("verify", ""))
    cases.expect(codes)
    for code in (code for code in codes if code not in done):
        group, pending = _pending(span, cases.case({code}, Start(start)))
        done |= group
        doubted |= group if any(_bears_on_days_before(end, event) for _, event in pending) else set()
    return doubted


def _bears_on_days_before(end: date, event: ev.Event) -> bool:
    """A revision has a listing's right day. The record may have an earlier one, which the next span would trust."""
    return event.effective < end or isinstance(event, ev.ListingRevised)


def faults(work: Work, report: Verification, progress: Progress | None) -> Iterator[tuple[None, str]]:
    """Of the products that are touched.

    Where an earlier release has decided, today's rules may differ: that goes into the report's `differences`.
    """
    cases, codes, done = CaseReader(work, Source("verify", "")), sorted(work.touched), set[str]()
    for code in (code for code in codes if code not in done):
        group, pending = _pending(work, cases.case({code}))
        done |= group
        if pending and not _had_series(work.reader, group):
            continue  # facts that wait for a first series
        if pending and not _had_series(Reader(work.reader.database, work.index.until), group):
            yield None, f"The record of {_names(group)} does not follow from its facts: {_in_words(pending)}"
        elif pending and len(report.differences) < MOST_DIFFERENCES:
            text = f"{_names(group)}, begun by an earlier release, would come out otherwise by today's rules"
            report.differences.append(f"{text}: {_in_words(pending)}")
        if progress:
            progress("Deciding again", min(len(done), len(codes)), len(codes))


def _had_series(reader: Reader, codes: set[str]) -> bool:
    return any(series.has_series(reader, code) for code in codes)


def _pending(work: Work, case: Case) -> tuple[set[str], _Pending]:
    decisions, found = decide(case), _Pending()
    for write in difference(decisions, {}):
        if isinstance(write, Listed):
            found += zip(write.ids, write.listings, strict=True)
        elif isinstance(write, Changed):
            found += [(each.id, event) for each in write.aggregates for event in each.take_unsaved()]
        else:
            found.append((write.stream, write.event))
    for each in decisions.markets:
        work.release(each)
    return set(decisions.markets), found


def _names(codes: set[str]) -> str:
    return ", ".join(sorted(codes))


def _in_words(pending: _Pending) -> str:
    counts = Counter(type(event).__name__ for _, event in pending)
    stream, first = pending[0]
    details = (f" {event.detail}" for _, event in pending if isinstance(event, ev.BreakRaised))
    events = ", ".join(f"{count} {name}" for name, count in counts.items())
    return f"deciding again gives {events}, the first for {stream} on {first.effective}.{next(details, '')}"
