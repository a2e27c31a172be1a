"""What a position-keeping system books for an adjustment: one row for each account that held the series."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Holding
from exday.domain.numbers import EXACT, ZERO, rounded, trimmed
from exday.domain.rules import CASH_DECIMALS, cash_currency
from exday.domain.views import BookedTerms, Booking, Leg, Series, deliverable

NO_CASH = rounded(ZERO, CASH_DECIMALS)
COST_DECIMALS = 6


def bookings_of(
    series: str,
    listing: Series | ev.NewSeriesListed,
    step: ev.SeriesAdjusted,
    holdings: Iterable[Holding],
    *,
    currency: str | None,
    position: int | None = None,
    account: str | None = None,
) -> list[Booking]:
    """`currency` is the product's. Only with the `position` of the step in the log do the rows have references."""
    old, new, closed_out = step.before, step.after, step.fair_value is not None
    before = BookedTerms(step.product, old.strike, old.version, old.size)
    after = None if closed_out else BookedTerms(step.new_code or step.product, new.strike, new.version, new.size)
    basket = deliverable(step.underlying.basket, new.size) if step.underlying else None
    paid, paid_in = {payment.account: payment.amount for payment in step.payments}, currency and cash_currency(currency)
    return [
        Booking(
            reference=f"B{position}-{number}" if position else None,
            action=step.action,
            date=step.effective,
            account=held.account,
            series=series,
            product=step.product,
            expiry=listing.expiry,
            right=listing.right,
            long=held.long,
            short=held.short,
            before=before,
            after=after,
            cash=None if step.equalisation is None else paid.get(held.account, NO_CASH),
            currency=paid_in,
            cost=held.cost,
            position=position,
            flex=listing.flex,
            closed_out=closed_out,
            price_currency=currency,
            cost_per_share_before=_cost_per_share(held, old.size),
            cost_per_share_after=None if closed_out else _cost_per_share(held, new.size),
            settlement_price_before=old.settlement_price,
            settlement_price_after=None if closed_out else new.settlement_price,
            deliverable=basket or None,
        )
        for number, held in enumerate(holdings, 1)
        if account in (None, held.account)
    ]


def _cost_per_share(held: Holding, size: Decimal) -> Decimal | None:
    """Like a price, it is positive for a short holding whose premium was received. A flat one has none."""
    if held.cost is None or held.long == held.short:
        return None
    each = EXACT.divide(held.cost, EXACT.multiply(size, held.long - held.short))
    return trimmed(rounded(each, COST_DECIMALS), CASH_DECIMALS)


def reversal_of(row: Booking, position: int) -> Booking:
    """`position` is that of the event which reversed the series' adjustment."""
    assert row.reference
    reference, cash = f"R{position}-{row.reference.rpartition('-')[2]}", row.cash and EXACT.minus(row.cash)
    return replace(row, reference=reference, position=position, cash=cash, reversal=True, reverses=row.reference)


def unbooked(rows: Iterable[Booking]) -> list[Booking]:
    """For what is rolled back: its positions, and so its references, will go to other rows."""
    return [replace(row, reference=None, position=None) for row in rows]


def legs_of(row: Booking) -> list[Leg]:
    """A reversal closes what its booking opened, and opens what that closed. The cash goes with the old contract."""
    old = _leg(row, row.before, row.cash, row.cost_per_share_before, row.settlement_price_before, opens=row.reversal)
    if row.after is None:
        return [old]
    new = _leg(row, row.after, NO_CASH, row.cost_per_share_after, row.settlement_price_after, opens=not row.reversal)
    return [new, old] if row.reversal else [old, new]


def _leg(
    row: Booking,
    terms: BookedTerms,
    cash: Decimal | None,
    cost_per_share: Decimal | None,
    price: Decimal | None,
    *,
    opens: bool,
) -> Leg:
    return Leg(
        reference=row.reference and f"{row.reference}-{'O' if opens else 'C'}",
        booking=row.reference,
        leg="open" if opens else "close",
        action=row.action,
        date=row.date,
        account=row.account,
        series=row.series,
        product=terms.product,
        expiry=row.expiry,
        right=row.right,
        strike=terms.strike,
        version=terms.version,
        size=terms.size,
        flex=row.flex,
        long=row.long,
        short=row.short,
        net_change=row.long - row.short if opens else row.short - row.long,
        cash=cash,
        currency=row.currency,
        cost=row.cost,
        cost_change=row.cost if opens else row.cost and EXACT.minus(row.cost),
        cost_per_share=cost_per_share,
        settlement_price=price,
        price_currency=row.price_currency,
        reversal=row.reversal,
        position=row.position,
    )


def in_events(action: str, events: Iterable[tuple[int, str, ev.Event]]) -> Iterator[Booking]:
    """All that an action booked and reversed, from its own and its series' events with their positions and streams."""
    listings: dict[str, ev.NewSeriesListed] = {}
    holdings: dict[str, tuple[Holding, ...]] = {}
    currencies: dict[str, str] = {}
    booked: dict[str, list[Booking]] = {}
    for position, id, event in events:
        match event:
            case ev.NewSeriesListed():
                listings[id] = event
            case ev.FactorFixed() if event.action == action:
                currencies = {code: method.currency for code, method in event.methods.items()}
            case ev.PositionsSnapshotted():
                holdings[id] = event.holdings
            case ev.SeriesAdjusted() if event.action == action:
                currency = currencies[event.product]
                booked[id] = bookings_of(id, listings[id], event, holdings[id], currency=currency, position=position)
                yield from booked[id]
            case ev.AdjustmentReversed() if event.action == action:
                yield from (reversal_of(row, position) for row in booked.pop(id))
