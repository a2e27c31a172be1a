"""What one account is told of an action: its own part of the result, and how that differs from an earlier one."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import rules
from exday.domain.bookings import NO_CASH
from exday.domain.errors import NotFound
from exday.domain.events import VariationMarginBooked
from exday.domain.inputs import Order
from exday.domain.numbers import EXACT, ZERO, trimmed
from exday.domain.rules import Method
from exday.domain.views import AdjustedSeries, BookedTerms, Booking, Result

PaymentKind = Literal["equalisation", "close_out", "variation_margin"]
Formula = Literal["equalisation", "lepo", "conversion", "close_out_option", "close_out_future", "variation_margin"]


class Money(Struct, frozen=True, gc=False):
    amount: Decimal
    currency: str


class ShownPayment(Struct, gc=False):
    """The `arithmetic` has only exact figures, so that its result, rounded once, is the amount that was booked."""

    kind: PaymentKind
    formula: Formula
    arithmetic: str
    money: Money


class AdvisedHolding(Struct, gc=False):
    """A forecast has no `series` and no `method` where it cannot work the holding out."""

    booking: Booking
    series: AdjustedSeries | None
    method: Method | None
    payments: list[ShownPayment]


class Part(Struct):
    """All that a result says of one account."""

    holdings: list[AdvisedHolding] = []
    orders: list[Order] = []

    def totals(self) -> dict[str, Decimal]:
        """By currency."""
        sums: dict[str, Decimal] = {}
        for money in (payment.money for holding in self.holdings for payment in holding.payments):
            sums[money.currency] = EXACT.add(sums.get(money.currency, NO_CASH), money.amount)
        return sums


def by_account(
    result: Result, orders: Iterable[Order], margins: Mapping[str, VariationMarginBooked]
) -> dict[str, Part]:
    """`margins` are by series. An order that names no account is nobody's."""
    parts: dict[str, Part] = defaultdict(Part)
    series = {each.id: each for each in result.series}
    paid = {(row.account, row.series): row for row in result.cash if row.kind == "variation_margin"}
    for booking in sorted(result.bookings, key=_order):
        adjusted, method = series.get(booking.series), result.methods.get(booking.product)
        payments = []
        if adjusted and method and booking.cash:
            payments.append(_of_the_adjustment(booking, booking.cash, adjusted, method))
        if method and (row := paid.get((booking.account, booking.series))):
            payments.append(_of_the_margin(booking, row.amount, margins[booking.series], method))
        parts[booking.account].holdings.append(AdvisedHolding(booking, adjusted, method, payments))
    for order in orders:
        if order.account:
            parts[order.account].orders.append(order)
    return dict(parts)


def _order(booking: Booking) -> tuple[object, ...]:
    """Options come first, then futures."""
    terms = booking.product, booking.expiry, booking.right or "", booking.before.strike or 0
    return booking.right is None, *terms, booking.series


def _of_the_adjustment(booking: Booking, amount: Decimal, series: AdjustedSeries, method: Method) -> ShownPayment:
    old, new = series.before, series.after
    if series.fair_value is not None and old.strike is not None:
        return _shown("close_out", "close_out_option", booking, f"{series.fair_value:f} x {old.size:f}", amount, method)
    if series.fair_value is not None:
        each = f"({series.fair_value:f} - {old.settlement_price or ZERO:f}) x {old.size:f}"
        return _shown("close_out", "close_out_future", booking, each, amount, method)
    formula: Formula = "equalisation"
    factor = f" x {method.r:f}"
    if method.treatment == "conversion":
        formula, factor = "conversion", ""
    elif series.lepo and old.strike is not None:
        worth_before, worth_after = rules.lepo_worth(old.strike, method)
        formula, factor = "lepo", f" x {trimmed(worth_after, 2):f} / {worth_before:f}"
    each = f"{old.settlement_price:f} x ({old.size:f} - {new.size:f}{factor})"
    return _shown("equalisation", formula, booking, each, amount, method)


def _of_the_margin(booking: Booking, amount: Decimal, margin: VariationMarginBooked, method: Method) -> ShownPayment:
    each = f"({margin.settlement_price:f} - {margin.adjusted_price:f}) x {margin.size:f}"
    return _shown("variation_margin", "variation_margin", booking, each, amount, method)


def _shown(
    kind: PaymentKind, formula: Formula, booking: Booking, each: str, amount: Decimal, method: Method
) -> ShownPayment:
    arithmetic = f"{booking.long - booking.short} x {each}"
    if method.currency == rules.PENCE:
        arithmetic += " / 100"
    return ShownPayment(kind, formula, arithmetic, Money(amount, rules.cash_currency(method.currency)))


class Contracts(Struct, frozen=True, gc=False):
    long: int
    short: int


Figure = Contracts | Money | Decimal | int | str | date | dict[str, Decimal] | None


class Revised(Struct, gc=False):
    """The figures of one holding that differ, each as its name, what it was and what it is. None is: not there."""

    holding: AdvisedHolding
    figures: list[tuple[str, Figure, Figure]]


def revisions(
    previous: Part, present: Part, adjusted_then: Container[str], adjusted_now: Container[str]
) -> list[Revised]:
    """A holding that one side lacks has its old terms there, unless its series is adjusted: then it is not held."""
    was, now = ({holding.booking.series: holding for holding in part.holdings} for part in (previous, present))
    found = []
    for holding in sorted((was | now).values(), key=lambda each: _order(each.booking)):
        id = holding.booking.series
        old = _figures(was[id]) if id in was else {} if id in adjusted_then else _unadjusted(holding.booking)
        new = _figures(now[id]) if id in now else {} if id in adjusted_now else _unadjusted(holding.booking)
        names = [*(old | new)] if old and new else ["position", *(payment.kind for payment in holding.payments)]
        if figures := [(name, old.get(name), new.get(name)) for name in names if old.get(name) != new.get(name)]:
            found.append(Revised(holding, figures))
    return found


def _figures(holding: AdvisedHolding) -> dict[str, Figure]:
    booking = holding.booking
    figures = _unadjusted(booking) | {"status": "closed_out"}
    if booking.after:
        figures = _terms(booking, booking.after, booking.settlement_price_after) | {"deliverable": booking.deliverable}
    return figures | {payment.kind: payment.money for payment in holding.payments}


def _unadjusted(booking: Booking) -> dict[str, Figure]:
    return _terms(booking, booking.before, booking.settlement_price_before)


def _terms(booking: Booking, terms: BookedTerms, price: Decimal | None) -> dict[str, Figure]:
    return {
        "position": Contracts(booking.long, booking.short),
        "status": "open",
        "product": terms.product,
        "strike": terms.strike,
        "size": terms.size,
        "version": terms.version,
        "price": None if booking.right else price,
        "cost": None if booking.cost is None else Money(booking.cost, booking.price_currency or ""),
    }


def balances(previous: Part, present: Part) -> Iterator[tuple[str, Decimal, Decimal, Decimal]]:
    """Each currency with its total then and now, and what the account receives on balance."""
    was, now = previous.totals(), present.totals()
    for currency in sorted(was | now):
        old, new = was.get(currency, NO_CASH), now.get(currency, NO_CASH)
        yield currency, old, new, EXACT.subtract(new, old)


def limited_to(account: str, result: Result, orders: Iterable[Order], also_held: Iterable[str] = ()) -> Result:
    """The result with nothing of another account. `also_held` are further series of this one.

    Notes and the names of files go, since any of them may name another account, and so do the series that it lacks.
    """
    bookings = [booking for booking in result.bookings if booking.account == account]
    held = {*also_held, *(booking.series for booking in bookings)}
    own_orders = tuple(order.order_id for order in orders if order.account == account)
    if not (own_orders or any(series.id in held for series in result.series)):
        raise untouched(result.action, account)
    return replace(
        result,
        bookings=bookings,
        series=[series for series in result.series if series.id in held],
        cash=[row for row in result.cash if row.account == account],
        orders_deleted=own_orders,
        inputs=(),
        listed=[],
        skipped=(),
        assumptions=(),
        warnings=[],
        tasks=[],
    )


def untouched(action: str, account: str) -> NotFound:
    return NotFound(
        f"{action} touches no holding and no order of the account {account!r}.",
        "Check the name, with its capitals: `exday positions` lists the accounts.",
    )
