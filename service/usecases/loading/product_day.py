"""Bringing one product's series in line with a file's rows of one day."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Literal

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.inputs import ProductDay, SeriesRow
from exday.domain.matching import Pair, match
from exday.domain.product import Product
from exday.domain.rules import lepo_strike
from exday.domain.views import Series
from exday.projections import access, daily, positions, series
from exday.usecases import announcing, breaks
from exday.usecases.loading.batch import Batch
from exday.usecases.loading.disputes import Disputes

Found = list[tuple[str, SeriesRow]]


class ProductDayLoad:
    def __init__(self, batch: Batch, block: ProductDay, day: date, origin: str) -> None:
        self.batch, self.work, self.block, self.code, self.day = batch, batch.work, block, block.product, day
        self.own, self.complete = origin == "table", origin == "settlement"
        self._before = self.work.reader_of(self.code).on(day)
        lives = series.lives(self._before, self.code) if self.code in batch.products else []
        self.lives = {life.series.id: life for life in lives}
        self.actions = batch.actions_on(self.code)
        self.recorded = (
            daily.of_day(self._before, self.code, ev.PricesRecorded, block.price_day or day) if lives else None
        )
        """The prices that the day had before this file."""
        self.absent: list[Series] = []
        self.differing: list[Pair] = []

    @cached_property
    def product(self) -> Product:
        return self.work.product(self.code)

    def _record(self, id: str, event: ev.Event, counted_as: str) -> None:
        one = self.work.series_of(self.code)[id]
        one.record(event)
        self.work.save(one)
        self.batch.count(counted_as)

    def run(self) -> Found | None:
        """Each row with its series' id, or None if the product is kept out."""
        if not self._currency_fits():
            return None
        ours = [life.series for life in self.lives.values() if life.lives_on(self.day)]
        rows = self._distinct_rows(ours)
        disputes = Disputes(self.batch, self.block, self.day, self.lives, self.complete)
        matching = disputes.match(ours, rows, self.own)
        if self._lies_before_an_unknown_adjustment(matching.new):
            return None
        self.absent, self.differing = matching.absent, matching.differing
        found = [(s.id, row) for s, row in matching.same + matching.differing]
        self._confirm(matching.same)
        disputes.raise_breaks([pair for pair in matching.differing if not self._mended(*pair)])
        disputes.check_for_unknown_versions(ours, matching)
        found += self._list(self._not_ended(self._revive(matching.new, found), found))
        if self.complete:
            self._delist(matching.absent)
        announcing.tell_product(self.work, self.code, self.actions)
        self.work.release(self.code)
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

    def _mended(self, s: Series, row: SeriesRow) -> bool:
        """The user's table may mend a size on the series' first day. Any other difference is a break."""
        life = self.lives[s.id]
        same_key = (s.strike, s.version) == (row.strike, row.version)
        if life.listed_by and access.four_eyes(self._before):  # its size was approved
            return False
        if mends := self.own and same_key and not life.adjustments(self.day) and life.listed_on == self.day:
            self._restate(s, row, self.day, "mends the size")
        return mends

    def _restate(self, s: Series, row: SeriesRow, day: date, why: str) -> None:
        assert row.size is not None
        figures = Figures(row.strike, row.version, row.size)
        self._record(s.id, ev.SeriesRestated(day, self.code, figures, f"{self.batch.source.name} {why}"), "restated")
        self._note_late_series(s.expiry)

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

    def _not_ended(self, new: list[SeriesRow], found: Found) -> list[SeriesRow]:
        """Take rows for series that exday itself has ended. They stay ended, and are never listed a second time."""
        lives = self.lives.values() if new and self.actions else ()
        ends = {life.series.id: life.end for life in lives if life.end and life.end[0] <= self.day}
        ended = [self.lives[id].series for id, (_, why) in ends.items() if why in ("closed_out", "no_open_interest")]
        if not ended:
            return new
        matching = match(ended, new)
        if pairs := matching.same + matching.differing:
            found += [(s.id, row) for s, row in pairs]
            s, row = pairs[0]
            since, why = ends[s.id]
            if why == "closed_out":
                action = self.lives[s.id].adjustments()[-1].action
                detail = (
                    f"{action} closed {self.code} out on {since}, but the file still has its series. "
                    "If the takeover was postponed or called off, use `exday correct`."
                )
                self._break("figures", action, detail)
            elif not any(row.open_interest for _, row in pairs):
                cause = f"{self.code} is delisted since {since} for want of open interest, but the file still has it."
                remedy = "If it has open interest, load that first: the delisting is then reversed."
                if self.own:
                    self.batch.fault(row.line, cause, remedy)
                elif closed := self.product.closed:
                    self._break("new_expiry", closed.action, f"{cause} {remedy}")
        return matching.new

    def _break(self, kind: ev.BreakKind, action: str, detail: str) -> None:
        source = self.batch.source
        self.batch.raised(breaks.raise_break(self.work, self.day, self.code, kind, action, detail, source, once=True))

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
        ids = self.work.list_series(self.code, listings, after=len(self.lives))
        self.batch.products.add(self.code)
        self.batch.count("listed", len(ids))
        self._note_late_series(max(row.expiry for row in new))
        if self.lives and (gone := daily.next_complete_day(self._before, self.code, self.day)):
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
        held = positions.by_series(positions.held(self._before, product=self.code)) if alive else {}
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
