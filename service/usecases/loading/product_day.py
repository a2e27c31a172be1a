"""Bringing one product's series in line with a file's rows of one day."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Literal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.factors import R_DECIMALS
from exday.domain.inputs import ProductDay, SeriesRow
from exday.domain.matching import Matching, Pair, match
from exday.domain.numbers import rounded
from exday.domain.product import Product
from exday.domain.rules import lepo_strike
from exday.domain.series import ContractSeries
from exday.domain.views import Series
from exday.projections import daily, positions, series
from exday.usecases import announcing, breaks
from exday.usecases.loading.batch import Batch

Found = list[tuple[str, SeriesRow]]


class ProductDayLoad:
    def __init__(self, batch: Batch, block: ProductDay, day: date, origin: str) -> None:
        self.batch, self.work, self.block, self.code, self.day = batch, batch.work, block, block.product, day
        self.own, self.complete = origin == "table", origin == "settlement"
        lives = series.lives(self.work.reader.on(day), self.code) if self.code in batch.products else []
        self.lives = {life.series.id: life for life in lives}
        self.actions = batch.actions_on(self.code)
        self.absent: list[Series] = []

    @cached_property
    def product(self) -> Product:
        return self.work.product(self.code)

    @cached_property
    def _aggregates(self) -> dict[str, ContractSeries]:
        return self.work.series_of(self.code)

    def _record(self, id: str, event: ev.Event, counted_as: str) -> None:
        self._aggregates[id].record(event)
        self.work.save(self._aggregates[id])
        self.batch.count(counted_as)

    def run(self) -> Found | None:
        """Each row with its series' id, or None if the product is kept out."""
        if not self._currency_fits():
            return None
        ours = [life.series for life in self.lives.values() if life.lives_on(self.day)]
        rows = self._distinct_rows(ours)
        matching = self._match(ours, rows)
        if self._lies_before_an_unknown_adjustment(matching.new):
            return None
        self.absent = matching.absent
        found = [(s.id, row) for s, row in matching.same + matching.differing]
        self._confirm(matching.same)
        self._dispute(matching.differing)
        self._check_for_unknown_versions(ours, matching)
        found += self._list(self._revive(matching.new, found))
        if self.complete:
            self._delist(matching.absent)
        announcing.tell_product(self.work, self.code, self.actions)
        return found

    def _currency_fits(self) -> bool:
        currency = self.block.currency
        known = next((life.series.currency for life in reversed(self.lives.values()) if life.series.currency), None)
        known = known or self.product.details.currency
        if currency is None or known in (None, currency) or (not self.own and not self.lives):
            return True
        cause = f"{self.code} is in the currency {currency} here, but in {known} on record."
        if self.own:
            self.batch.fault(self.block.rows[0].line, cause, "Mend the file (GBX is pence).")
        else:
            self.batch.warn(f"{cause} Its rows are kept out.")
        return False

    def _distinct_rows(self, ours: list[Series]) -> list[SeriesRow]:
        """Only an adjustment can put two series on one key."""
        if self.complete:
            return self.block.rows
        by_key: dict[object, list[SeriesRow]] = defaultdict(list)
        for row in self.block.rows:
            by_key[row.key(self.code)].append(row)
        distinct = []
        for first, *others in by_key.values():
            key = first.expiry, first.right, first.strike, first.version
            if (
                others
                and first.version
                and (not self.own or sum(key == (s.expiry, s.right, s.strike, s.version) for s in ours) > 1)
            ):
                distinct += sorted([first, *others], key=lambda row: row.original_strike or 0)
                continue
            distinct.append(first)
            for row in others:
                if (row.size, row.price) != (first.size, first.price):
                    cause = f"{row.key(self.code)} is ambiguous: it is also on line {first.line}, with other figures."
                    self.batch.fault(row.line, cause, "Keep one row, or tell them apart by flex or style.")
        return distinct

    def _lies_before_an_unknown_adjustment(self, new: list[SeriesRow]) -> bool:
        """Series of a later day cannot be linked to an earlier file across an adjustment, for keys are reused."""
        later = [life for life in self.lives.values() if life.listed_on > self.day and not life.listed_by]
        if not new or not later or any(life.listed_on <= self.day for life in self.lives.values()):
            return False
        classes = {(row.version, row.size) for row in self.block.rows}
        first = min(life.listed_on for life in later)
        changed = any(
            (s.version or not s.right) and (s.version, s.size) not in classes for s in (life.series for life in later)
        )
        if not changed and not any(self.day < state.ex_date <= first for state in self.actions):
            return False
        cause = f"{self.code} was first loaded for {first}, and an adjustment lies between {self.day} and that day."
        if self.own:
            self.batch.fault(new[0].line, cause, "Load the days in order, into a new store.")
        else:
            self.batch.warn(f"{cause} Its rows are kept out: load the days in order, into a new store.")
        return True

    def _confirm(self, same: list[Pair]) -> None:
        for s, row in same:
            if s.size is None and row.size is not None:
                self._restate(s, row, self.lives[s.id].listed_on, "gives the size")
            if not self.own and self.lives[s.id].provisional:
                self._record(s.id, ev.SeriesConfirmed(self.day, self.code), "confirmed")

    def _restate(self, s: Series, row: SeriesRow, day: date, why: str) -> None:
        assert row.size is not None
        figures = Figures(row.strike, row.version, row.size)
        self._record(s.id, ev.SeriesRestated(day, self.code, figures, f"{self.batch.source.name} {why}"), "restated")
        self._note_late_series(s.expiry)

    def _dispute(self, differing: list[Pair]) -> None:
        """A file may mend its own day's listing. Any other difference is a break, and our figures stay."""
        disputed: dict[str | None, list[ev.Difference]] = defaultdict(list)
        for s, row in differing:
            life = self.lives[s.id]
            adjustments = life.adjustments(self.day)
            same_key = (s.strike, s.version) == (row.strike, row.version)
            if self.own and same_key and not adjustments and life.listed_on == self.day:
                self._restate(s, row, self.day, "mends the size")
                continue
            assert s.size is not None and row.size is not None
            ours, theirs = Figures(s.strike, s.version, s.size), Figures(row.strike, row.version, row.size)
            action = adjustments[-1].action if adjustments else life.listed_by
            seen_since = adjustments and not s.right and self._agreed_since(s.id, adjustments[-1].effective)
            missed = row.version > s.version or seen_since
            disputed[None if missed else action].append(ev.Difference(s.id, s.key, ours, theirs))
        pending = next((s.id for s in self.actions if s.status == "announced" and s.ex_date <= self.day), None)
        for action, differences in disputed.items():
            self.batch.raised(
                breaks.raise_differences(
                    self.work, self.day, self.code, action, pending, differences, self.batch.source
                )
            )

    def _agreed_since(self, id: str, ex_date: date) -> bool:
        """Whether a whole exchange file has shown our adjusted size before: a new size is then another action's."""
        reader = self.work.reader
        day = daily.next_complete_day(reader, self.code, ex_date - timedelta(1))
        return day is not None and day < self.day and not breaks.concern(reader, self.code, id)

    def _match(self, ours: list[Series], rows: list[SeriesRow]) -> Matching:
        if not ours:
            return Matching([], [], rows, [])
        unadjusted = self._never_adjusted(ours, rows) if self.complete and self.actions else []
        ids, taken = {s.id for s, _ in unadjusted}, {id(row) for _, row in unadjusted}
        matching = match([s for s in ours if s.id not in ids], [row for row in rows if id(row) not in taken])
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

    def _check_for_unknown_versions(self, ours: list[Series], matching: Matching) -> None:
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

    def _revive(self, new: list[SeriesRow], found: Found) -> list[SeriesRow]:
        """Take rows for series that were first seen on a later day, or taken for gone on this one."""
        candidates = [
            life.series
            for life in (self.lives.values() if new else ())
            if (
                life.end in ((self.day, "gone"), (self.day, "withdrawn"))
                and not self.own
                and life.series.expiry >= self.day
            )
            or (
                life.listed_on > self.day
                and not life.listed_by
                and not any(self.day < a.ex_date <= life.listed_on for a in self.actions)
            )
        ]
        revived = match(candidates, new).same if candidates else []
        for s, row in revived:
            found.append((s.id, row))
            if self.lives[s.id].listed_on > self.day:
                self._record(s.id, ev.ListingBackdated(self.day, self.code), "backdated")
                self._note_late_series(s.expiry)
            else:
                self._record(s.id, ev.SeriesReinstated(self.day, self.code), "reinstated")
        self._confirm(revived)
        taken = {id(row) for _, row in revived}
        return [row for row in new if id(row) not in taken]

    def _list(self, new: list[SeriesRow]) -> Found:
        if not new:
            return []
        details = self.product.details
        currency = self.block.currency or details.currency
        lepo = lepo_strike(currency)
        self._check_closed(new)

        def size(row: SeriesRow) -> Decimal | None:
            return row.size or (details.standard_size if row.right and not row.version else None)

        listings = [
            ev.NewSeriesListed(
                self.day, self.code, row.expiry, row.right, row.strike, row.version, size(row), currency, row.flex,
                row.style, row.settlement, row.strike == lepo,
            )
            for row in new
        ]  # fmt: skip
        if any(listing.size is None for listing in listings):
            self.batch.warn(f"Some series of {self.code} have no size. They cannot be adjusted until a file gives it.")
        ids = self.work.list_series(self.code, listings)
        self.batch.products.add(self.code)
        self.batch.count("listed", len(ids))
        self._note_late_series(max(row.expiry for row in new))
        if self.lives and (gone := daily.next_complete_day(self.work.reader, self.code, self.day)):
            self.__dict__.pop("_aggregates", None)
            for id, row in zip(ids, new, strict=True):
                self._end(id, row.expiry, gone, "gone")
        return list(zip(ids, new, strict=True))

    def _check_closed(self, new: list[SeriesRow]) -> None:
        closed = self.product.closed
        known = {life.series.expiry for life in self.lives.values() if life.lives_on(self.day)}
        if closed and closed.effective <= self.day:
            for row in (row for row in new if not row.flex and row.expiry not in known):
                cause = f"{self.code} takes no new expiries since {closed.effective}, but {row.expiry} is one."
                if self.own:
                    self.batch.fault(row.line, cause, "It belongs to the successor: see `exday successor`.")
                else:
                    self.batch.raised(
                        breaks.raise_break(
                            self.work, self.day, self.code, "new_expiry", closed.action, cause, self.batch.source
                        )
                    )

    def _note_late_series(self, expiry: date) -> None:
        for state in self.actions:
            if state.applied and self.day <= state.cum_day < expiry:
                self.batch.late_input(state, self.code, f"The cum day's series of {self.code}")

    def _delist(self, absent: list[Series]) -> None:
        alive = [s for s in absent if s.expiry >= self.day]
        held = positions.by_series(positions.held(self.work.reader.on(self.day), product=self.code)) if alive else {}
        for s in absent:
            if s.id in held and s.expiry >= self.day:
                self.batch.warn(f"{s.key} ({s.id}) is gone from the exchange's file, but the book still holds it.")
            self._end(s.id, s.expiry, self.day, "withdrawn" if self.lives[s.id].provisional else "gone")

    def _end(self, id: str, expiry: date, day: date, reason: Literal["gone", "withdrawn"]) -> None:
        expired = expiry < day
        event = ev.ContractDelisted(
            expiry + timedelta(1) if expired else day, self.code, "expired" if expired else reason
        )
        self._record(id, event, "withdrawn" if event.reason == "withdrawn" else "delisted")
