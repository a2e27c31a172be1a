"""A contract series: one option series or one futures expiry, from listing to delisting."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain import rules
from exday.domain.aggregate import Aggregate
from exday.domain.contracts import Figures, Holding, Key, Payment, Underlying
from exday.domain.errors import Conflict, MissingInput
from exday.domain.numbers import ZERO


class ContractSeries(Aggregate):
    def begin(self) -> None:
        self.steps: list[ev.SeriesAdjusted | ev.SeriesRestated] = []
        self.announced: set[str] = set()
        self.suspended_for: set[str] = set()
        self.holdings: dict[str, tuple[Holding, ...]] = {}
        self.margins: dict[str, ev.VariationMarginBooked] = {}
        self.delistings: list[ev.ContractDelisted] = []

    def apply(self, event: ev.Event) -> None:
        """First the events of every adjustment, which come by the ten thousand: `match` is several times slower."""
        if type(event) is ev.NewSeriesListed:
            self.listing, self.listed_on, self.provisional = event, event.effective, event.provisional
        elif type(event) is ev.CorporateActionAnnounced:
            self.announced.add(event.action)
        elif type(event) is ev.PositionsSnapshotted:
            self.holdings[event.action] = event.holdings
        elif type(event) is ev.SeriesAdjusted:
            self.steps.append(event)
        elif type(event) is not ev.VersionIncremented:  # the adjustment has the new version too
            self._apply_other(event)

    def _apply_other(self, event: ev.Event) -> None:
        match event:
            case ev.SeriesRestated():
                self.steps.append(event)
            case ev.AnnouncementWithdrawn():
                self.announced.discard(event.action)
                self.suspended_for.discard(event.action)
            case ev.SeriesSuspended():
                self.suspended_for.add(event.action)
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
                self.provisional = False
            case ev.ListingBackdated():
                self.listed_on = event.effective
            case ev.SeriesReinstated():
                self.delistings = [end for end in self.delistings if end.reason not in ("gone", "withdrawn")]
            case ev.DelistingReversed():
                self.delistings = [end for end in self.delistings if end.reason != "no_open_interest"]
            case ev.ContractDelisted():
                self.delistings.append(event)

    def __str__(self) -> str:
        first, now = self.listing, self.steps[-1].after if self.steps else self.listing
        return f"{Key(first.product, first.expiry, first.right, now.strike, now.version, first.flex)} ({self.id})"

    def lives_on(self, day: date) -> bool:
        return self.listed_on <= day and (not self.delistings or all(day < end.effective for end in self.delistings))

    def outlives(self, cum_day: date) -> bool:
        """Whether it is there on the cum day and does not expire with it."""
        return self.listing.expiry > cum_day and self.lives_on(cum_day)

    def adjustment(self, action: str) -> ev.SeriesAdjusted | None:
        for step in self.steps:
            if type(step) is ev.SeriesAdjusted and step.action == action:
                return step
        return None

    def pays_on(self, action: str) -> bool:
        """Whether a holder's equalisation or margin depends on the size that the action gave."""
        step = self.adjustment(action)
        if step is None or not self.holdings[action]:
            return False
        if step.after.strike is None:
            return step.after != step.before
        return step.rulebook == "whole_share" and (step.r != 1 or step.after.size != step.before.size)

    def steps_before(self, ex_date: date) -> list[ev.SeriesAdjusted | ev.SeriesRestated]:
        """What an action starts from: all up to its cum day, and the earlier actions of its own day."""
        return sorted(
            (
                s
                for s in self.steps
                if s.effective < ex_date or (s.effective == ex_date and type(s) is ev.SeriesAdjusted)
            ),
            key=lambda step: step.effective,
        )

    def underlying_before(self, ex_date: date) -> Underlying | None:
        changes = (s.underlying for s in reversed(self.steps_before(ex_date)) if isinstance(s, ev.SeriesAdjusted))
        return next(filter(None, changes), None)

    def figures_before(self, ex_date: date, price: Decimal | None) -> Figures:
        """With the cum day's settlement `price`, carried through the earlier actions of the same day."""
        latest: Figures | ev.NewSeriesListed = self.listing
        for step in self.steps_before(ex_date) if self.steps else ():
            latest = step.after
            if isinstance(step, ev.SeriesAdjusted) and step.effective == ex_date and price is not None:
                price = step.after.settlement_price if latest.strike is None else price * step.r
        if latest.size is None:
            raise MissingInput(f"No loaded file gives the size of {self}.", "Load the cum day's series with sizes.")
        return Figures(latest.strike, latest.version, latest.size, price)

    def announce(self, action: str, kind: str, day: date, ex_date: date, *, suspend: bool) -> None:
        if action not in self.announced:
            self.record(ev.CorporateActionAnnounced(day, self.listing.product, action, kind, ex_date))
        if suspend and action not in self.suspended_for and self.listing.expiry >= ex_date:
            self.record(ev.SeriesSuspended(ex_date, self.listing.product, action))

    def withdraw_announcement(self, action: str, day: date) -> None:
        if action in self.announced:
            self.record(ev.AnnouncementWithdrawn(day, self.listing.product, action))

    def resume(self, action: str, day: date) -> None:
        if action in self.suspended_for:
            self.record(ev.TradingResumed(day, self.listing.product, action))

    def adjust(
        self,
        action: str,
        cum_day: date,
        ex_date: date,
        method: rules.Method,
        before: Figures,
        holdings: tuple[Holding, ...],
        underlying: Underlying | None,
        fair_value: Decimal | None,
    ) -> ev.SeriesAdjusted:
        if self.steps and self.adjustment(action):
            raise Conflict(f"{self} is already adjusted for {action}.", "Use `exday correct`.")
        product = self.listing.product
        outcome = rules.adjust(before, method, flex=self.listing.flex, lepo=self.listing.lepo)
        cash: tuple[Payment, ...] = ()
        if holdings and fair_value is not None:
            cash = rules.payments("close_out", rules.close_out_value(before, fair_value), holdings, method.currency)
        elif holdings:
            cash = rules.payments("equalisation", -(outcome.equalisation or ZERO), holdings, method.currency)
        adjusted = ev.SeriesAdjusted(
            ex_date, product, action, method.r, method.rulebook, before, outcome.after, outcome.equalisation, cash,
            underlying, fair_value,
        )  # fmt: skip
        self.record(ev.PositionsSnapshotted(cum_day, product, action, holdings))
        self.record(adjusted)
        if outcome.after.version != before.version:
            self.record(ev.VersionIncremented(ex_date, product, action, before.version, outcome.after.version))
        if method.treatment == "close_out":
            self.record(ev.ContractDelisted(ex_date, product, "closed_out", action))
        return adjusted

    def margin_step(self, day: date) -> ev.SeriesAdjusted | None:
        """The adjustment that the day's variation margin is measured from: the day's last, if someone held it."""
        steps = [s for s in self.steps if isinstance(s, ev.SeriesAdjusted) and s.effective == day]
        return steps[-1] if steps and self.holdings[steps[-1].action] and steps[-1].fair_value is None else None

    def book_margin(self, day: date, price: Decimal, currency: str) -> None:
        """The ex-date's variation margin, on the position at the cum day's close. An outdated one is reversed."""
        step = self.margin_step(day)
        if step is None or step.after.settlement_price is None:
            return
        start, size = step.after.settlement_price, step.after.size
        each = rules.variation_margin(start, price, size)
        cash = rules.payments("variation_margin", each, self.holdings[step.action], currency)
        booking = ev.VariationMarginBooked(day, step.product, step.action, start, price, size, cash)
        if self.margins.get(step.action) != booking:
            for old in [old for old in self.margins.values() if old.effective == day]:
                self.record(ev.VariationMarginReversed(day, step.product, old.action, _negated(old.payments)))
            self.record(booking)

    def reverse(self, action: str) -> None:
        """Go back to the recorded state before the action; never by 1/R."""
        if step := self.adjustment(action):
            paid = step.payments + (self.margins[action].payments if action in self.margins else ())
            self.record(ev.AdjustmentReversed(step.effective, step.product, action, step.before, _negated(paid)))


def _negated(payments: tuple[Payment, ...]) -> tuple[Payment, ...]:
    return tuple(replace(payment, amount=-payment.amount) for payment in payments)
