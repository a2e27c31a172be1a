"""What a position-keeping system books for an adjustment: one row for each account that held the series."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from exday.domain.contracts import Holding
from exday.domain.events import NewSeriesListed, SeriesAdjusted
from exday.domain.numbers import EXACT, ZERO, rounded, trimmed
from exday.domain.rules import CASH_DECIMALS
from exday.domain.views import BookedTerms, Booking, Series, deliverable

NO_CASH = rounded(ZERO, CASH_DECIMALS)
COST_DECIMALS = 6


def bookings_of(
    series: str,
    listing: Series | NewSeriesListed,
    step: SeriesAdjusted,
    holdings: Iterable[Holding],
    *,
    currency: str | None,
    costs: Mapping[str, Decimal] | None = None,
) -> list[Booking]:
    """In the order of the `holdings`, with no reference yet. `costs` are by account."""
    old, new, closed_out = step.before, step.after, step.fair_value is not None
    before = BookedTerms(step.product, old.strike, old.version, old.size)
    after = None if closed_out else BookedTerms(step.new_code or step.product, new.strike, new.version, new.size)
    basket = deliverable(step.underlying.basket, new.size) if step.underlying else None
    paid = {payment.account: payment.amount for payment in step.payments}
    return [
        Booking(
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
            cash=paid.get(held.account, NO_CASH),
            currency=currency,
            cost=(cost := costs.get(held.account) if costs else None),
            flex=listing.flex,
            closed_out=closed_out,
            cost_per_share_before=_per_share(cost, held, old.size),
            cost_per_share_after=None if closed_out else _per_share(cost, held, new.size),
            settlement_price_before=old.settlement_price,
            settlement_price_after=None if closed_out else new.settlement_price,
            deliverable=basket or None,
        )
        for held in holdings
    ]


def _per_share(cost: Decimal | None, held: Holding, size: Decimal) -> Decimal | None:
    """Like a price, it is positive for a short holding whose premium was received. A flat one has none."""
    if cost is None or not (shares := EXACT.multiply(size, held.long - held.short)):
        return None
    return trimmed(rounded(EXACT.divide(cost, shares), COST_DECIMALS), CASH_DECIMALS)
