"""Deciding products again from their facts. Whatever that would append is a difference from the record."""

from collections import Counter
from collections.abc import Iterator

from exday.domain import events as ev
from exday.domain.deciding.decide import decide
from exday.domain.deciding.difference import Changed, Listed, difference
from exday.domain.notice import Source
from exday.domain.views import Verification
from exday.projections import series
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.deciding import Decider
from exday.usecases.work import Work

MOST_DIFFERENCES = 50
_Pending = list[tuple[str, ev.Event]]


def faults(work: Work, report: Verification, progress: Progress | None) -> Iterator[tuple[None, str]]:
    """Of the products that are touched.

    Where an earlier release has decided, today's rules may differ: that goes into the report's `differences`.
    """
    decider, codes, done = Decider(work, Source("verify", "")), sorted(work.touched), set[str]()
    for code in (code for code in codes if code not in done):
        group, pending = _pending(work, decider, code)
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
    report.decided = len(codes)


def _had_series(reader: Reader, codes: set[str]) -> bool:
    return any(series.has_series(reader, code) for code in codes)


def _pending(work: Work, decider: Decider, code: str) -> tuple[set[str], _Pending]:
    decisions, found = decide(decider.case({code})), _Pending()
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
