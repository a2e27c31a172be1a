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
from exday.domain.series_state import SeriesState, Step, figures_after, underlying_after
from exday.domain.views import SeriesStatus


class ContractSeries(SeriesState, Aggregate):
    """Its figures and status are those after all of its events, whatever their days. `version` counts the events."""

    @property
    def _latest(self) -> Figures | ev.NewSeriesListed:
        return self.steps_in_order()[-1].after if self.steps else self.listing

    @property
    def product(self) -> str:
        return self.product_on(date.max)

    @property
    def strike(self) -> Decimal | None:
        return self._latest.strike

    @property
    def contract_version(self) -> int:
        return self._latest.version

    @property
    def size(self) -> Decimal | None:
        return self._latest.size

    @property
    def status(self) -> SeriesStatus:
        return self.status_on(date.max)

    def __str__(self) -> str:
        first, now = self.listing, self.steps[-1].after if self.steps else self.listing
        return f"{Key(self.product, first.expiry, first.right, now.strike, now.version, first.flex)} ({self.id})"

    def outlives(self, cum_day: date) -> bool:
        """Whether it is there on the cum day and does not expire with it."""
        return self.listing.expiry > cum_day and self.lives_on(cum_day)

    def pays_on(self, action: str) -> bool:
        """Whether a holder's equalisation or margin depends on the size that the action gave."""
        step = self.adjustment(action)
        if step is None or not self.holdings[action]:
            return False
        if step.after.strike is None:
            return step.after != step.before
        return step.rulebook == "whole_share" and (step.r != 1 or step.after.size != step.before.size)

    def steps_before(self, ex_date: date) -> list[Step]:
        """What an action starts from: all up to its cum day, and the earlier actions of its own day."""
        steps = self.steps_in_order()
        return [s for s in steps if s.effective < ex_date or (s.effective == ex_date and type(s) is ev.SeriesAdjusted)]

    def underlying_before(self, ex_date: date) -> Underlying | None:
        return underlying_after(self.steps_before(ex_date))

    def figures_before(self, ex_date: date, price: Decimal | None) -> Figures:
        """With the cum day's settlement `price`, carried through the earlier actions of the same day."""
        if figures := figures_after(self.listing, self.steps_before(ex_date), ex_date, price):
            return figures
        raise no_size(self)

    def announce(self, action: str, kind: str, day: date, ex_date: date, *, suspend: bool) -> None:
        if action not in self.announced:
            self.record(ev.CorporateActionAnnounced(day, self.product_on(day), action, kind, ex_date))
        if suspend and action not in self.suspended_for and self.listing.expiry >= ex_date:
            self.record(ev.SeriesSuspended(ex_date, self.product_on(ex_date), action))

    def withdraw_announcement(self, action: str, day: date) -> None:
        if action in self.announced:
            self.record(ev.AnnouncementWithdrawn(day, self.product_on(day), action))

    def resume(self, action: str, day: date) -> None:
        if action in self.suspended_for:
            self.record(ev.TradingResumed(day, self.product_on(day), action))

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
        new_code: str | None = None,
    ) -> ev.SeriesAdjusted:
        codes = self.product_on(ex_date), new_code
        step = adjustment_of(self.listing, codes, action, ex_date, method, before, holdings, underlying, fair_value)
        self.take(step, cum_day, holdings, closes_out=method.treatment == "close_out")
        return step

    def take(self, step: ev.SeriesAdjusted, cum_day: date, holdings: tuple[Holding, ...], *, closes_out: bool) -> None:
        """Record an adjustment that is worked out already."""
        ex_date, product, action = step.effective, step.product, step.action
        if self.steps and self.adjustment(action):
            raise Conflict(f"{self} is already adjusted for {action}.", "Use `exday correct`.")
        self.record(ev.PositionsSnapshotted(cum_day, product, action, holdings))
        self.record(step)
        if step.after.version != step.before.version:
            self.record(ev.VersionIncremented(ex_date, product, action, step.before.version, step.after.version))
        if closes_out:
            self.record(ev.ContractDelisted(ex_date, product, "closed_out", action))

    def margin_step(self, day: date) -> ev.SeriesAdjusted | None:
        """The adjustment that the day's variation margin is measured from: the day's last, if someone held it."""
        steps = [s for s in self.steps if isinstance(s, ev.SeriesAdjusted) and s.effective == day]
        return steps[-1] if steps and self.holdings[steps[-1].action] and steps[-1].fair_value is None else None

    def margin_at(self, day: date, price: Decimal, currency: str) -> ev.VariationMarginBooked | None:
        """The ex-date's variation margin, on the position at the cum day's close."""
        step = self.margin_step(day)
        if step is None or step.after.settlement_price is None:
            return None
        start, size = step.after.settlement_price, step.after.size
        each = rules.variation_margin(start, price, size)
        cash = rules.payments("variation_margin", each, self.holdings[step.action], currency)
        return ev.VariationMarginBooked(day, step.product, step.action, start, price, size, cash)

    def book_margin(self, day: date, price: Decimal, currency: str) -> None:
        """An outdated margin of that day is reversed."""
        booking = self.margin_at(day, price, currency)
        if booking and self.margins.get(booking.action) != booking:
            self.reverse_margin(day)
            self.record(booking)

    def reverse_margin(self, day: date) -> None:
        for old in [old for old in self.margins.values() if old.effective == day]:
            self.record(ev.VariationMarginReversed(day, old.product, old.action, _negated(old.payments)))

    def reverse(self, action: str) -> None:
        """Go back to the recorded state before the action; never by 1/R."""
        if step := self.adjustment(action):
            paid = step.payments + (self.margins[action].payments if action in self.margins else ())
            self.record(ev.AdjustmentReversed(step.effective, step.product, action, step.before, _negated(paid)))


def adjustment_of(
    listing: ev.NewSeriesListed,
    codes: tuple[str, str | None],
    action: str,
    ex_date: date,
    method: rules.Method,
    before: Figures,
    holdings: tuple[Holding, ...],
    underlying: Underlying | None,
    fair_value: Decimal | None,
) -> ev.SeriesAdjusted:
    """What an action makes of one series, with its holders' cash. `codes` are its product's, and any new one."""
    outcome = rules.adjust(before, method, flex=listing.flex, lepo=listing.lepo)
    cash: tuple[Payment, ...] = ()
    if holdings and fair_value is not None:
        cash = rules.payments("close_out", rules.close_out_value(before, fair_value), holdings, method.currency)
    elif holdings:
        cash = rules.payments("equalisation", -(outcome.equalisation or ZERO), holdings, method.currency)
    return ev.SeriesAdjusted(
        effective=ex_date,
        product=codes[0],
        action=action,
        r=method.r,
        rulebook=method.rulebook,
        before=before,
        after=outcome.after,
        equalisation=outcome.equalisation,
        payments=cash,
        underlying=underlying,
        fair_value=fair_value,
        new_code=codes[1],
    )


def no_size(series: object) -> MissingInput:
    return MissingInput(
        f"No loaded file gives the size of {series}.",
        "Give it in the column size, of the book or of the cum day's series. "
        "If it is the product's standard_size, you can give that in the action or a products table instead.",
    )


def _negated(payments: tuple[Payment, ...]) -> tuple[Payment, ...]:
    return tuple(replace(payment, amount=-payment.amount) for payment in payments)
