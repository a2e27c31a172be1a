"""Where a day's rows contradict the series as they stand. The series keep their figures, and a break is raised."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.deciding.day_rows import DayRows
from exday.domain.deciding.market import Contract, Market
from exday.domain.factors import R_DECIMALS
from exday.domain.inputs import SeriesRow
from exday.domain.matching import Matching, Pair, match
from exday.domain.notice import Source
from exday.domain.numbers import rounded
from exday.domain.rules import lepo_strike

FRESH = timedelta(7)
"""So long after an ex-date, old keys without any new ones show that the exchange has not adjusted."""


def guessed(differing: list[Pair[Contract]]) -> dict[str, int]:
    """The series that are paired with a row of a later version, by a factor alone, and that version."""
    return {contract.id: row.version for contract, row in differing if row.version > contract.version}


def match_rows(market: Market, day: date, ours: list[Contract], stated: DayRows, whole: bool) -> Matching[Contract]:
    rows = stated.rows
    if not ours:
        return Matching([], [], rows, [])
    if (
        unadjusted := _never_adjusted(market, day, ours, rows, whole)
        if market.actions and (whole or stated.own)
        else []
    ):
        ids, taken = {contract.id for contract, _ in unadjusted}, {id(row) for _, row in unadjusted}
        ours, rows = [c for c in ours if c.id not in ids], [row for row in rows if id(row) not in taken]
    matching = match(ours, rows)
    if stated.own and not market.pending(day) and guessed(matching.differing):
        # A table may gain an old adjusted series at any time. Only a series that lost its row shows an action.
        by_key = match(ours, rows, keys_first=True)
        matching = matching if guessed(by_key.differing) else by_key
    matching.differing += unadjusted
    return matching


def _never_adjusted(
    market: Market, day: date, ours: list[Contract], rows: list[SeriesRow], whole: bool
) -> list[Pair[Contract]]:
    """Pair our adjusted series with their old keys, if this file has most of them and none has shown the new.

    Later than `FRESH`, the exchange may have deleted the adjusted series and listed new ones at the old strikes. The
    user's table would still have those that the book holds.
    """
    adjusted = [contract for contract in ours if contract.steps and contract.expiry >= day]
    prices, newest = market.latest(ev.PricesRecorded, day), max((row.version for row in rows), default=0)
    for state in reversed(market.actions):
        as_before = [
            replace(c, strike=step.before.strike, version=step.before.version, size=step.before.size)
            for c in adjusted
            for step in c.adjustments
            if step.action == state.id and step.after.version != step.before.version
        ]
        if not as_before:
            continue
        if newest > max(contract.version for contract in as_before):
            break
        if not (pairs := [(market.contracts[c.id], row) for c, row in match(as_before, rows).same]):
            continue
        series = [contract for contract, _ in pairs]
        shown = prices and prices.effective >= state.ex_date and any(c.id in prices.prices for c in series)
        likely = day <= state.ex_date + FRESH or (not whole and market.is_held(series))
        if (likely and not shown and 2 * len(pairs) >= len(as_before)) or _is_disputed(market, series[0]):
            return pairs
    return []


def _is_disputed(market: Market, contract: Contract) -> bool:
    return any(difference.series == contract.id for difference in market.disputed)


def raise_differences(
    market: Market, day: date, differing: list[Pair[Contract]], stated: DayRows
) -> list[Pair[Contract]]:
    """Answer with the pairs that still differ, after the figures that the user has adopted are taken."""
    if not differing:
        return []
    adopted = {
        (d.series, d.ours, d.theirs): f"{found.id}: {found.note}"
        for found in market.record.breaks
        for d in (found.differences if found.status == "adopted" and found.date <= day else ())
    }
    accepted = (
        d
        for found in market.record.breaks
        if found.status == "accepted" and found.date <= day
        for d in found.differences
    )
    known = {(d.series, d.ours, d.theirs) for d in (*market.disputed, *accepted)}
    left, found_today = [], []
    new: dict[str | None, list[ev.Difference]] = defaultdict(list)
    for contract, row in sorted(differing, key=lambda pair: pair[1].line):
        assert contract.size is not None and row.size is not None
        ours = Figures(contract.strike, contract.version, contract.size)
        theirs = Figures(row.strike, row.version, row.size)
        if reason := adopted.get((contract.id, ours, theirs)):
            contract.take(ev.SeriesRestated(day, market.code, theirs, reason))
            continue
        left.append((contract, row))
        difference = ev.Difference(contract.id, contract.key, ours, theirs)
        if (contract.id, ours, theirs) not in known:
            new[_blamed(market, day, contract, row)].append(difference)
        found_today.append(difference)
    market.disputed += set(found_today).difference(market.disputed)
    for action, differences in new.items():
        _raise(market, day, action, differences, stated.file_of(left[0][1]).event.source)
    return left


def _blamed(market: Market, day: date, contract: Contract, row: SeriesRow) -> str | None:
    """The action that made our figures, unless the row shows a further one.

    A future has no version to show that. There, a whole file must have had our adjusted size before.
    """
    if row.version > contract.version:
        return None
    if not (adjustments := contract.adjustments):
        return contract.listing.action
    seen = not contract.right and any(adjustments[-1].effective <= d < day for d in market.case.journal.markets)
    return None if seen and not _is_disputed(market, contract) else adjustments[-1].action


def _raise(market: Market, day: date, action: str | None, differences: list[ev.Difference], source: Source) -> None:
    first = max(differences, key=lambda d: d.ours.strike or 0)
    theirs = f"size {first.theirs.size:f}"
    if first.theirs.strike is not None:
        theirs = f"strike {first.theirs.strike:f}, version {first.theirs.version}, {theirs}"
    example = f"{len(differences)} series differ, such as {first.key}, size {first.ours.size:f}: the file has {theirs}."
    factor = _implied_factor(differences)
    kind: ev.BreakKind
    if pending := market.pending(day):
        kind, action, detail = "unapplied_action", pending.id, f"{pending.id} is not applied yet. {example}"
    elif action:
        kind, detail = "figures", f"The file disagrees with {action}. {example} Use `exday correct`."
    else:
        kind = "missed_action"
        detail = f"{market.code} was adjusted with no action on record, by about R = {factor:f}. {example}"
    market.raise_break(day, kind, action, detail, source, differences=tuple(differences), factor=factor)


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


def check_for_unknown_versions(
    market: Market, day: date, ours: list[Contract], matching: Matching[Contract], stated: DayRows
) -> None:
    """Adjusted rows whose originals were never seen still show that an action was missed."""
    sizes = [c.size for c in ours if c.size and not c.version] if matching.new and not matching.differing else []
    if not sizes:
        return
    known = {(c.version, c.size) for c in (*ours, *(c for c in market.contracts.values() if c.expiry >= day))}
    lepo = lepo_strike(stated.currency)
    unknown = (r for r in matching.new if r.version and r.strike != lepo and (r.version, r.size) not in known)
    if (row := min(unknown, key=lambda row: row.version, default=None)) and row.size:
        factor = rounded(max(Counter(sizes).items(), key=lambda item: item[::-1])[0] / row.size, R_DECIMALS)
        detail = (
            f"{market.code} has series of version {row.version} and size {row.size:f}, which no action on record "
            f"explains. That implies about R = {factor:f}."
        )
        market.raise_break(day, "missed_action", None, detail, stated.file_of(row).event.source, factor=factor)
