"""One product while it is decided: its series, prices, book and breaks as the days so far have left them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, partial
from hashlib import sha256
from itertools import count, islice
from typing import Any, TypeVar

from msgspec import Struct, field
from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails, number_of, product_of, series_id
from exday.domain.deciding import product_data
from exday.domain.deciding.case import Case, Fact, Record
from exday.domain.inputs import HeldRow
from exday.domain.notice import Source
from exday.domain.numbers import ONE
from exday.domain.series import ContractSeries
from exday.domain.series_state import Gap, Step, in_gap
from exday.domain.views import Break, Held, Series

E = TypeVar("E", bound=ev.DailyEvent)


class Contract(Series, gc=False, kw_only=True):
    """A series under its present key. An expiry is no `end` until all days are decided."""

    listing: ev.NewSeriesListed
    steps: tuple[Step, ...] = ()
    confirmed_on: date | None = None
    gaps: tuple[Gap, ...] = ()
    end: ev.ContractDelisted | None = None

    def __str__(self) -> str:
        return f"{self.key} ({self.id})"

    @property
    def provisional(self) -> bool:
        return self.listing.provisional and self.confirmed_on is None

    @property
    def is_only_in_the_book(self) -> bool:
        return self.listing.by_the_book and self.confirmed_on is None

    def has_had(self, size: Decimal | None) -> bool:
        """Whether a row's size, if it has one, is or was this series'."""
        sizes = self.size, *(step.before.size for step in self.adjustments)
        return any(sizes_agree(size, each) for each in sizes)

    @property
    def adjustments(self) -> list[ev.SeriesAdjusted]:
        return [step for step in self.steps if isinstance(step, ev.SeriesAdjusted)]

    def lives_on(self, day: date) -> bool:
        ended = (self.end is not None and self.end.effective <= day) or (self.gaps and in_gap(self.gaps, day))
        return self.listing.effective <= day and not ended

    def take(self, step: Step) -> None:
        self.steps += (step,)
        self.strike, self.version, self.size = step.after.strike, step.after.version, step.after.size
        self.product = getattr(step, "new_code", None) or self.product

    def bring_back(self, day: date) -> None:
        if self.end and self.end.effective < day:
            self.gaps += ((self.end, day),)
        self.end = None


def sizes_agree(stated: Decimal | None, size: Decimal | None) -> bool:
    """A book may round a size, or cut it to the shares that are delivered."""
    return stated is None or size is None or abs(stated - size) < ONE.scaleb(min(int(stated.as_tuple().exponent), 0))


def contract_of(id: str, s: ev.NewSeriesListed) -> Contract:
    """By position, since a whole market's series pass here."""
    return Contract(
        id, s.product, s.expiry, s.right, s.strike, s.version, s.size, None, s.currency, s.flex, "active", s.style,
        s.settlement, s.lepo, listing=s,
    )  # fmt: skip


class Stated(Held):
    """One account's part of a statement.

    `unmatched` rows have no series. `misfits` stay on one that no longer has their key. Others leave `doubts`
    about their keys, or have figures that are `oddities`.
    """

    statement: int = 0
    keys: str | None = None
    unmatched: list[HeldRow] = field(default_factory=list)
    misfits: list[HeldRow] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    oddities: list[str] = field(default_factory=list)


class Objection(Struct):
    """Why a row cannot be right. A command that brings such a row is refused; in a fact that stands, it is a break.

    One that `can_wait` refuses only a command that goes on to apply an action to the product.
    """

    fact: Fact
    line: int | None
    cause: str
    remedy: str
    can_wait: bool


class Market:
    def __init__(self, case: Case, record: Record) -> None:
        self.case, self.record, self.code = case, record, record.product.code
        self.actions = [state for state in case.actions if self.code in state.codes]
        self.contracts: dict[str, Contract] = {}
        self.left: dict[str, Contract] = {}
        """Those that go on under another code."""
        self.recodings: list[ev.ProductRecoded] = []
        """To and from this code, so far."""
        self.predecessor: tuple[Market, date] | None = None
        """The product whose series it last took over, and when."""
        self.daily: dict[type[ev.DailyEvent], dict[date, Any]] = defaultdict(dict)
        self.book: dict[str, Stated] = {
            h.account: Stated(h.account, h.product, h.day, h.source, h.contracts, costs=dict(h.costs))
            for h in record.book
        }
        self.stated: list[Stated] = []
        """Each account's part of every statement since the start."""
        self.books_at_close: dict[date, list[Held]] = {}
        self.closed = closed if (closed := record.product.closed) and closed.effective < self.since else None
        self.orders_deleted_on = [
            state.cum_day
            for state in self.actions
            if state.ex_date < self.since and self.code in state.adjusted and not state.converts_sizes
        ]
        self.breaks: list[ev.BreakRaised] = []
        self.objections: list[Objection] = []
        self.remarks: dict[tuple[int, str], Fact] = {}
        self.plain_days: set[date] = set()
        """Those whose one file has just what the record has. Their prices are in the order of its rows."""
        self.last_listing: date | None = None
        self.priced_at: dict[tuple[date, str], int] = {}
        """By day and series, the position of the fact that gave its price. It is kept if `has_loose_prices`."""
        self.currencies: dict[date, str] | None = None
        """Those that its facts state, by day, once a book has had to look for one."""
        self.unknown_contracts: list[Fact] = []
        self._spare: dict[tuple[object, ...], list[ContractSeries]] = defaultdict(list)
        self._new_ids = map(partial(series_id, self.code), count(number_of(max(record.series, default="0")) + 1))
        self._take_eve()

    @property
    def since(self) -> date:
        return self.case.start.series_from

    def _take_eve(self) -> None:
        """What was decided for the days before the start stays. The ids of later series are spare, to be used again."""
        since, contracts = self.since, self.contracts
        brought = {id for state in self.actions if state.applied for id in state.applied.listed}
        recoding = self.record.product.recodings
        for id, series in self.record.series.items():
            first = series.listing
            stands = not series.delistings or id in brought or first.action in recoding or not series.never_existed
            if series.listed_on < since and stands:
                if series.listed_on != first.effective:
                    first = replace(first, effective=series.listed_on)
                contracts[id] = contract = contract_of(id, first)
                if series.steps or series.delistings or series.gaps or series.confirmed_on:
                    _catch_up(contract, series, since)
            elif id not in brought:
                self._spare[first.expiry, first.right, first.strike, first.version, first.flex].append(series)
        for event in self.record.daily:
            if not self.decides(event):
                self.daily[type(event)][event.effective] = event

    def ever(self) -> dict[str, Contract]:
        return self.left | self.contracts if self.left else self.contracts

    def own(self) -> dict[str, Contract]:
        """Those that were listed under its code, wherever they are now. Their streams are this market's to write."""
        if not self.recodings:
            return self.contracts
        return {id: contract for id, contract in sorted(self.ever().items()) if product_of(id) == self.code}

    @property
    def has_series(self) -> bool:
        """Or had, from a file. Until then, a book's rows are kept out."""
        recorded = self.record.series.values()
        if recorded and not (self.contracts or self.left):
            return not all(series.listing.provisional for series in recorded)
        return bool(self.contracts or self.left or self.record.positions)

    def has_a_file(self, before: date = date.max) -> bool:
        """Whether a file of series has shown any of its series."""
        shown = (c.confirmed_on if c.listing.provisional else c.listing.effective for c in self.ever().values())
        return any(day and day < before for day in shown)

    def is_only_in_the_book(self, before: date) -> bool:
        return any(c.listing.by_the_book for c in self.contracts.values()) and not self.has_a_file(before)

    def recorded(self, id: str) -> ContractSeries:
        return self.case.records[product_of(id)].series[id]

    def all_recorded(self) -> list[ContractSeries]:
        """Once the new ones are on record too."""
        guests = [self.recorded(id) for id in self.ever() if product_of(id) != self.code] if self.recodings else []
        return [*self.record.series.values(), *guests]

    def before(self, day: date) -> "Market":
        """The product that had these series on the eve of that day."""
        return self.predecessor[0].before(day) if self.predecessor and self.predecessor[1] == day else self

    def decides(self, event: ev.DailyEvent) -> bool:
        """Whether this record is of a day that is decided again."""
        with_the_series = isinstance(event, ev.PricesRecorded | ev.ContractIdsRecorded)
        return event.effective >= (self.since if with_the_series else self.case.start.day)

    def list_series(self, listings: list[ev.NewSeriesListed]) -> list[Contract]:
        ids = [self._reuse(listing) or next(self._new_ids) for listing in listings] if self._spare else []
        ids += islice(self._new_ids, len(listings) - len(ids))
        listed = list(map(contract_of, ids, listings))
        self.contracts.update(zip(ids, listed, strict=True))
        self.last_listing = listings[0].effective if listings else self.last_listing
        return listed

    def _reuse(self, new: ev.NewSeriesListed) -> str | None:
        """The id under which this series is on record already. An action in between makes one key two series."""
        spare = self._spare.get((new.expiry, new.right, new.strike, new.version, new.flex), [])

        def fits(series: ContractSeries) -> bool:
            old = series.listing
            pairs = [(old.style, new.style), (old.settlement, new.settlement)]
            if series.listed_on != new.effective:
                pairs.append((old.size, new.size))  # type: ignore[arg-type]
            return (
                all(ours == theirs or None in (ours, theirs) for ours, theirs in pairs)
                and not self.action_between(*sorted((series.listed_on, new.effective)))
                and not any(type(s) is ev.SeriesAdjusted and s.effective <= new.effective for s in series.steps)
            )

        def distance(series: ContractSeries) -> tuple[bool, bool, int]:
            is_itself = new.action is not None and series.listing == new
            return not is_itself, series.never_existed, abs((series.listed_on - new.effective).days)

        if found := min(filter(fits, spare), key=distance, default=None):
            spare.remove(found)
        return found.id if found else None

    def action_between(self, first: date, last: date) -> bool:
        return any(first < state.ex_date <= last for state in self.actions)

    def pending(self, day: date) -> ActionState | None:
        """An action that has gone ex and is not applied."""
        waiting = (s for s in self.actions if not s.applied and s.id not in self.case.instructions)
        return next((state for state in waiting if state.ex_date <= day), None)

    def details(self, day: date) -> ProductDetails:
        return product_data.on(self.code, self.product_rows, day)

    @cached_property
    def product_rows(self) -> list[ev.ProductStated]:
        return [fact.event for fact in self.record.facts if isinstance(fact.event, ev.ProductStated)]

    @cached_property
    def has_loose_prices(self) -> bool:
        """Whether a fact gives prices apart from that day's rows of series."""
        facts = (fact.event for fact in self.record.facts)
        return any(isinstance(fact, ev.ContractPricesStated) or getattr(fact, "price_day", None) for fact in facts)

    def of_day(self, sort: type[E], day: date) -> E | None:
        return self.daily[sort].get(day)

    def latest(self, sort: type[E], day: date) -> E | None:
        return self.daily[sort].get(max((each for each in self.daily[sort] if each <= day), default=day))

    def quoted(self, day: date) -> dict[str, Decimal]:
        """The latest prices. A provisional series that has one is more than exday's guess."""
        return prices.prices if (prices := self.latest(ev.PricesRecorded, day)) else {}

    def holders(self) -> list[Held]:
        return [
            replace(held, contracts=dict(held.contracts), costs=dict(held.costs))
            for _, held in sorted(self.book.items())
            if held.contracts
        ]

    def is_held(self, contracts: Sequence[Contract]) -> bool:
        return any(contract.id in held.contracts for held in self.book.values() for contract in contracts)

    def keep_book(self, cum_day: date) -> None:
        self.books_at_close[cum_day] = self.holders()

    def object_to(self, fact: Fact, line: int | None, cause: str, remedy: str, *, can_wait: bool = False) -> None:
        self.objections.append(Objection(fact, line, cause, remedy, can_wait))

    def remark(self, fact: Fact, text: str) -> None:
        self.remarks[fact.position, text] = fact

    def reviews(self, found: Break) -> bool:
        """Whether a break on record is of what is decided again, so that it holds only if it is found again."""
        if found.kind == "late_input":
            return not any(s.id == found.action and s.applied and s.ex_date < self.since for s in self.case.actions)
        return found.date >= (self.case.start.day if found.about == "holding" else self.since)

    @cached_property
    def _kept_breaks(self) -> list[Break]:
        unresolved = (found for found in self.record.breaks if found.status != "resolved")
        return [found for found in unresolved if found.status != "open" or not self.reviews(found)]

    @cached_property
    def disputed(self) -> list[ev.Difference]:
        """Where files have so far had other figures than ours, which were not adopted."""
        earlier = (found for found in self._kept_breaks if found.date < self.since and found.status != "adopted")
        return [difference for found in earlier for difference in found.differences]

    def raise_break(
        self,
        day: date,
        kind: ev.BreakKind,
        action: str | None,
        detail: str,
        source: Source,
        *,
        differences: tuple[ev.Difference, ...] = (),
        factor: Decimal | None = None,
        about: ev.BreakSubject | None = None,
        particulars: Iterable[object] = (),
    ) -> None:
        """One that an earlier day raised, or that was accepted, is not raised again while its `particulars` last."""
        lines = sorted(map(str, particulars))
        digest = sha256("\n".join(lines).encode()).hexdigest()[:16] if lines else None
        known: list[Break | ev.BreakRaised] = [
            *(found for found in self._kept_breaks if found.date <= day),
            *self.breaks,
        ]
        if differences or all((found.detail, found.digest) != (detail, digest) for found in known):
            raised = ev.BreakRaised(day, self.code, kind, action, detail, factor, differences, source, about, digest)
            self.breaks.append(raised)


def _catch_up(contract: Contract, series: ContractSeries, since: date) -> None:
    for step in series.steps_in_order():
        if step.effective < since:
            contract.take(step)
    if series.confirmed_on and series.confirmed_on < since:
        contract.confirmed_on = series.confirmed_on
    contract.gaps = tuple(gap for gap in series.gaps if gap[1] < since)
    ends = [end for end, back in series.gaps if back >= since] + series.delistings
    ends = [end for end in ends if end.effective < since and end.reason != "expired"]
    contract.end = min(ends, key=lambda end: (end.effective, end.reason), default=None)
