"""Raising and clearing breaks."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from exday.domain import events as ev
from exday.domain.errors import BadInput, Conflict, NotFound
from exday.domain.factors import R_DECIMALS
from exday.domain.notice import Source
from exday.domain.numbers import rounded
from exday.domain.views import Break
from exday.projections import breaks, series
from exday.projections.reader import Reader
from exday.usecases.work import Work


def raise_break(
    work: Work,
    day: date,
    code: str,
    kind: ev.BreakKind,
    action: str | None,
    detail: str,
    source: Source,
    *,
    differences: Sequence[ev.Difference] = (),
    factor: Decimal | None = None,
    once: bool = False,
) -> str | None:
    """Answer with a line for the user, or None if it is open already or, with `once`, was ever raised."""
    known = breaks.select(work.reader, code)
    if not differences and any(b.detail == detail and (once or b.status == "open") for b in known):
        return None
    id = f"{code}-B{len(known) + 1}"
    work.append(breaks.PREFIX + id, ev.BreakRaised(day, code, kind, action, detail, factor, tuple(differences), source))
    return f"Break {id}: {detail}"


def raise_differences(
    work: Work,
    day: date,
    code: str,
    action: str | None,
    pending: str | None,
    differences: list[ev.Difference],
    source: Source,
) -> str | None:
    """`action` made our figures; `pending` is past its ex-date and not applied. Nothing is raised twice."""
    known = {
        (d.series, d.ours, d.theirs)
        for b in breaks.select(work.reader, code)
        if b.status != "resolved"
        for d in b.differences
    }
    new = [d for d in differences if (d.series, d.ours, d.theirs) not in known]
    if not new:
        return None
    first = max(new, key=lambda d: d.ours.strike or 0)
    theirs = f"size {first.theirs.size:f}"
    if first.theirs.strike is not None:
        theirs = f"strike {first.theirs.strike:f}, version {first.theirs.version}, {theirs}"
    example = f"{len(new)} series differ, such as {first.key}, size {first.ours.size:f}: the file has {theirs}."
    factor = _implied_factor(new)
    kind: ev.BreakKind
    if pending:
        kind, action, detail = "unapplied_action", pending, f"{pending} is not applied yet. {example}"
    elif action:
        kind, detail = "figures", f"The file disagrees with {action}. {example} Use `exday correct`."
    else:
        kind, detail = (
            "missed_action",
            f"{code} was adjusted with no action on record, by about R = {factor:f}. {example}",
        )
    return raise_break(work, day, code, kind, action, detail, source, differences=new, factor=factor)


def _implied_factor(differences: list[ev.Difference]) -> Decimal:
    """From the sizes, or from the strikes where sizes are whole shares and so too coarse."""
    old, new = Counter((d.ours.size, d.theirs.size) for d in differences).most_common(1)[0][0]
    strikes = [
        (d.ours.strike, d.theirs.strike)
        for d in differences
        if d.ours.strike and d.theirs.strike and d.ours.strike != d.theirs.strike
    ]
    if strikes and not new % 1:
        return rounded(Decimal(sum(theirs for _, theirs in strikes)) / sum(ours for ours, _ in strikes), R_DECIMALS)
    return rounded(old / new, R_DECIMALS)


def concern(reader: Reader, code: str, id: str) -> bool:
    """Whether a difference in this series is still unresolved."""
    unresolved = (b for b in breaks.select(reader, code) if b.status in ("open", "accepted"))
    return any(d.series == id for b in unresolved for d in b.differences)


def review(work: Work, codes: set[str], redone: set[str]) -> None:
    """After these actions were applied or withdrawn, clear the breaks that no longer hold."""
    states = work.states()
    for code in sorted(codes):
        for b in breaks.select(work.reader, code):
            if b.status != "open":
                continue
            if b.differences:
                now = {life.series.id: life.series for life in series.lives(work.reader.on(b.date), code)}
                holds = any(
                    (s.strike, s.version, s.size) != (d.theirs.strike, d.theirs.version, d.theirs.size)
                    for d in b.differences
                    for s in [now[d.series]]
                )
            elif b.kind == "late_input":
                holds = b.action not in redone
            else:
                holds = b.action is None or (code in states[b.action].adjusted and states[b.action].ex_date <= b.date)
            if not holds:
                _clear(work, b, "resolved", f"Resolved by {', '.join(sorted(redone))}.")


def cleared_since(work: Work, before: Reader) -> bool:
    return breaks.select(before) != breaks.select(work.reader)


def accept(work: Work, id: str, note: str, adopt: bool) -> Break:
    if not note.strip():
        raise BadInput("Accepting a break needs a note.", "Give --note.")
    found = find(work, id)
    if found.status == "open" or (adopt and found.status == "accepted"):
        if adopt and not found.differences:
            raise Conflict(f"{found.id} has no figures to adopt.", "Leave out --adopt.")
        if adopt:
            all_series = work.series_of(found.product)
            for d in found.differences:
                if any(step.effective > found.date for step in all_series[d.series].steps):
                    raise Conflict(f"{d.series} was adjusted after {found.date}.", "Record the missed action instead.")
                if found.kind == "figures" and found.action and all_series[d.series].pays_on(found.action):
                    raise Conflict(
                        f"The book held {d.series} when {found.action} was applied, so its cash would stay on the "
                        "figures that you reject.",
                        f"Use `exday correct {found.action}`: with the right inputs, or with an action file of the "
                        "kind published_factor and Eurex's R, or with --withdraw if Eurex did not adjust.",
                    )
                all_series[d.series].record(
                    ev.SeriesRestated(found.date, found.product, d.theirs, f"{found.id}: {note}")
                )
                work.save(all_series[d.series])
        _clear(work, found, "adopted" if adopt else "accepted", note)
    return find(work, found.id)


def find(work: Work, text: str) -> Break:
    known = breaks.select(work.reader, text.upper().partition("-")[0])
    fits = [b for b in known if b.id == text.upper() or (b.product == text.upper() and b.status == "open")]
    if len(fits) != 1:
        raise NotFound(f"{text!r} does not name one break.", "`exday breaks` shows the ids.")
    return fits[0]


def _clear(work: Work, cleared: Break, how: Literal["resolved", "accepted", "adopted"], note: str) -> None:
    work.append(breaks.PREFIX + cleared.id, ev.BreakCleared(cleared.date, cleared.product, how, note))
