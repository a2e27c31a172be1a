"""What a series' events add up to. The aggregate and the queries share it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures, Holding, Underlying
from exday.domain.views import SeriesStatus

Step = ev.SeriesAdjusted | ev.SeriesRestated
Gap = tuple[ev.ContractDelisted, date]
"""A delisting, and the day on which the series was back."""


class SeriesState:
    confirmed_on: date | None = None
    gaps: tuple[Gap, ...] = ()
    suspensions: tuple[tuple[str, date, date], ...] = ()
    """The action, the first day without trading, and the first with it again."""

    def begin(self) -> None:
        self.steps: list[Step] = []
        self.announced: set[str] = set()
        self.holdings: dict[str, tuple[Holding, ...]] = {}
        self.margins: dict[str, ev.VariationMarginBooked] = {}
        self.delistings: list[ev.ContractDelisted] = []

    def apply(self, event: ev.Event) -> None:
        """First the events that come by the ten thousand: `match` is several times slower."""
        if type(event) is ev.NewSeriesListed:
            self.listing, self.listed_on, self.provisional = event, event.effective, event.provisional
        elif type(event) is ev.CorporateActionAnnounced:
            self.announced.add(event.action)
        elif type(event) is ev.PositionsSnapshotted:
            self.holdings[event.action] = event.holdings
        elif type(event) is ev.SeriesAdjusted:
            self.steps.append(event)
        elif type(event) is ev.ContractDelisted:
            self.delistings.append(event)
        elif type(event) is not ev.VersionIncremented:  # the adjustment has the new version too
            self._apply_other(event)

    def _apply_other(self, event: ev.Event) -> None:
        match event:
            case ev.SeriesRestated():
                self.steps.append(event)
            case ev.RestatementsReversed():
                self.steps = [step for step in self.steps if type(step) is ev.SeriesAdjusted]
            case ev.AnnouncementWithdrawn():
                self.announced.discard(event.action)
                self.suspensions = tuple(each for each in self.suspensions if each[0] != event.action)
            case ev.SeriesSuspended():
                others = (each for each in self.suspensions if each[0] != event.action)
                self.suspensions = *others, (event.action, event.effective, date.max)
            case ev.TradingResumed():
                self.suspensions = tuple(
                    (action, since, event.effective if action == event.action else until)
                    for action, since, until in self.suspensions
                )
            case ev.VariationMarginBooked():
                self.margins[event.action] = event
            case ev.VariationMarginReversed():
                del self.margins[event.action]
            case ev.AdjustmentReversed():
                undone = self.adjustment(event.action)
                self.steps = [step for step in self.steps if step is not undone]
                self.delistings = [end for end in self.delistings if end.action != event.action]
                self.margins.pop(event.action, None)
            case ev.SeriesConfirmed():
                self.provisional, self.confirmed_on = False, self.confirmed_on or event.effective
            case ev.ListingBackdated():
                self.listed_on = event.effective
            case ev.ListingRevised():
                self.apply(replace(self.listing, **{name: getattr(event, name) for name in event.__struct_fields__}))
                self.confirmed_on = None
            case ev.SeriesReinstated(after_gap=False, entirely=False):
                self.delistings = [end for end in self.delistings if end.reason not in ("gone", "withdrawn")]
            case ev.SeriesReinstated():
                absence = self.absence
                self.gaps = (*self.gaps, (absence, event.effective)) if absence and event.after_gap else ()
                self.delistings = [end for end in self.delistings if end.reason == "closed_out"]
            case ev.DelistingReversed():
                self.delistings = [end for end in self.delistings if end.reason != "no_open_interest"]

    def forget_after(self, day: date) -> None:
        """What files have shown of it later, for deciding up to that day alone."""
        self.steps = [step for step in self.steps if step.effective <= day]
        self.delistings = [end for end, back in self.gaps if back > day] + self.delistings
        self.delistings = [end for end in self.delistings if end.effective <= day]
        self.gaps = tuple(gap for gap in self.gaps if gap[1] <= day)
        self.confirmed_on = self.confirmed_on if self.confirmed_on and self.confirmed_on <= day else None

    @property
    def suspended_for(self) -> set[str]:
        return {action for action, _, _ in self.suspensions}

    @property
    def end(self) -> ev.ContractDelisted | None:
        return min(self.delistings, key=lambda end: (end.effective, end.reason), default=None)

    @property
    def absence(self) -> ev.ContractDelisted | None:
        """Its end, apart from a close-out, which is an action's to make and to reverse."""
        ends = (end for end in self.delistings if end.reason != "closed_out")
        return min(ends, key=lambda end: (end.effective, end.reason), default=None)

    @property
    def never_existed(self) -> bool:
        return any(end.reason == "withdrawn" and end.effective <= self.listed_on for end in self.delistings)

    def is_delisted_on(self, day: date) -> bool:
        return any(end.effective <= day for end in self.delistings) or in_gap(self.gaps, day)

    def status_on(self, day: date) -> SeriesStatus:
        if self.is_delisted_on(day):
            return "delisted"
        if any(since <= day and (day < until or until == date.max) for _, since, until in self.suspensions):
            return "suspended"
        confirmed = self.confirmed_on is not None and self.confirmed_on <= day
        return "provisional" if self.listing.provisional and not confirmed else "active"

    def lives_on(self, day: date) -> bool:
        return self.listed_on <= day and not ((self.delistings or self.gaps) and self.is_delisted_on(day))

    def product_on(self, day: date) -> str:
        code = self.listing.product
        for step in self.steps:
            if type(step) is ev.SeriesAdjusted and step.new_code and step.effective <= day:
                code = step.new_code
        return code

    def moves_to(self, code: str) -> bool:
        return any(type(step) is ev.SeriesAdjusted and step.new_code == code for step in self.steps)

    def adjustment(self, action: str) -> ev.SeriesAdjusted | None:
        for step in self.steps:
            if type(step) is ev.SeriesAdjusted and step.action == action:
                return step
        return None

    def steps_in_order(self) -> list[Step]:
        """Actions take effect in the morning, and a file's figures after them."""
        return sorted(self.steps, key=lambda step: (step.effective, type(step) is ev.SeriesRestated))


def in_gap(gaps: Sequence[Gap], day: date) -> bool:
    return any(end.effective <= day < back for end, back in gaps)


def underlying_after(steps: Sequence[Step]) -> Underlying | None:
    changes = (step.underlying for step in reversed(steps) if isinstance(step, ev.SeriesAdjusted))
    return next(filter(None, changes), None)


def figures_after(
    listing: ev.NewSeriesListed, steps: Sequence[Step], ex_date: date, price: Decimal | None
) -> Figures | None:
    """With the cum day's settlement `price`, carried through the actions of the ex-date. None for want of a size."""
    latest: Figures | ev.NewSeriesListed = listing
    for step in steps:
        latest = step.after
        if isinstance(step, ev.SeriesAdjusted) and step.effective == ex_date and price is not None:
            price = step.after.settlement_price if latest.strike is None else price * step.r
    return None if latest.size is None else Figures(latest.strike, latest.version, latest.size, price)
