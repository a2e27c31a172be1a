"""Where one product's rows of one day contradict the record."""

from collections import defaultdict
from datetime import date, timedelta

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.factors import R_DECIMALS
from exday.domain.inputs import ProductDay, SeriesRow
from exday.domain.matching import Matching, Pair, match
from exday.domain.numbers import rounded
from exday.domain.rules import lepo_strike
from exday.domain.views import Series
from exday.projections import daily
from exday.projections.series import Life
from exday.usecases import breaks
from exday.usecases.loading.batch import Batch


def guessed(differing: list[Pair]) -> dict[str, int]:
    """The series that are paired with a row of a later version, by a factor alone, and that version."""
    return {s.id: row.version for s, row in differing if row.version > s.version}


class Disputes:
    def __init__(self, batch: Batch, block: ProductDay, day: date, lives: dict[str, Life], complete: bool) -> None:
        self.batch, self.work, self.block, self.code, self.day = batch, batch.work, block, block.product, day
        self.lives, self.complete, self.actions = lives, complete, batch.actions_on(block.product)
        self.pending = next((s.id for s in self.actions if s.status == "announced" and s.ex_date <= day), None)

    def match(self, ours: list[Series], rows: list[SeriesRow], own: bool) -> Matching:
        if not ours:
            return Matching([], [], rows, [])
        unadjusted = self._never_adjusted(ours, rows) if self.complete and self.actions else []
        ids, taken = {s.id for s, _ in unadjusted}, {id(row) for _, row in unadjusted}
        matching = match([s for s in ours if s.id not in ids], [row for row in rows if id(row) not in taken])
        if own and not self.pending and guessed(matching.differing):
            # A table may gain an old adjusted series at any time. Only a series that lost its row shows an action.
            by_key = match(ours, rows, keys_first=True)
            return matching if guessed(by_key.differing) else by_key
        matching.differing += unadjusted
        return matching

    def _never_adjusted(self, ours: list[Series], rows: list[SeriesRow]) -> list[Pair]:
        """Pair our adjusted series with their old keys, if the exchange has evidently not adjusted them.

        That is so when, within a week of the ex-date, its file has all the old keys and none of the new versions.
        Later, the same could be new standard series beside adjusted ones that were deleted for want of open interest.
        """
        state = next((s for s in reversed(self.actions) if s.applied and s.ex_date <= self.day), None)
        as_before = [
            replace(s, strike=step.before.strike, version=step.before.version, size=step.before.size)
            for s in ours
            for step in self.lives[s.id].adjustments(self.day)
            if state and step.action == state.id and step.after.version != step.before.version and s.expiry >= self.day
        ]
        if not (state and as_before) or any(row.version > max(s.version for s in as_before) for row in rows):
            return []
        pairs = [(self.lives[s.id].series, row) for s, row in match(as_before, rows).same]
        evident = len(pairs) == len(as_before) and self.day <= state.ex_date + timedelta(7)
        return pairs if evident or (pairs and breaks.concern(self.work.reader, self.code, pairs[0][0].id)) else []

    def raise_breaks(self, differing: list[Pair]) -> None:
        """Our figures stay."""
        disputed: dict[str | None, list[ev.Difference]] = defaultdict(list)
        for s, row in differing:
            life = self.lives[s.id]
            adjustments = life.adjustments(self.day)
            assert s.size is not None and row.size is not None
            ours, theirs = Figures(s.strike, s.version, s.size), Figures(row.strike, row.version, row.size)
            action = adjustments[-1].action if adjustments else life.listed_by
            seen_since = adjustments and not s.right and self._agreed_since(s.id, adjustments[-1].effective)
            missed = row.version > s.version or seen_since
            disputed[None if missed else action].append(ev.Difference(s.id, s.key, ours, theirs))
        for action, differences in disputed.items():
            self.batch.raised(
                breaks.raise_differences(
                    self.work, self.day, self.code, action, self.pending, differences, self.batch.source
                )
            )

    def _agreed_since(self, id: str, ex_date: date) -> bool:
        """Whether a whole exchange file has shown our adjusted size before: a new size is then another action's."""
        reader = self.work.reader
        day = daily.next_complete_day(reader, self.code, ex_date - timedelta(1))
        return day is not None and day < self.day and not breaks.concern(reader, self.code, id)

    def check_for_unknown_versions(self, ours: list[Series], matching: Matching) -> None:
        """Adjusted rows whose originals were never seen still show that an action was missed."""
        if not self.complete or not any(
            life.listed_on < self.day and not life.listed_by for life in self.lives.values()
        ):
            return
        known = {(life.series.version, life.series.size) for life in self.lives.values()}
        lepo = lepo_strike(self.block.currency)
        unknown = [
            r for r in matching.new if r.version and r.size and r.strike != lepo and (r.version, r.size) not in known
        ]
        sizes = [s.size for s in ours if s.size and not s.version]
        if unknown and sizes and not matching.differing:
            row = min(unknown, key=lambda row: row.version)
            assert row.size is not None
            factor = rounded(sizes[0] / row.size, R_DECIMALS)
            detail = (
                f"{self.code} has series of version {row.version} and size {row.size:f}, which no action on record "
                f"explains. That implies about R = {factor:f}."
            )
            said = breaks.raise_break(
                self.work,
                self.day,
                self.code,
                "missed_action",
                None,
                detail,
                self.batch.source,
                factor=factor,
                once=True,
            )
            self.batch.raised(said)
