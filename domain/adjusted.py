"""The series of a result or a forecast, from their steps."""

from collections.abc import Iterable

from exday.domain.events import NewSeriesListed, SeriesAdjusted
from exday.domain.numbers import rounded
from exday.domain.rules import CASH_DECIMALS
from exday.domain.views import AdjustedSeries, Series, deliverable


def adjusted_series(id: str, terms: Series | NewSeriesListed, step: SeriesAdjusted) -> AdjustedSeries:
    each = None if step.equalisation is None else rounded(step.equalisation, CASH_DECIMALS)
    basket = deliverable(step.underlying.basket, step.after.size) if step.underlying else None
    return AdjustedSeries(
        id, step.product, terms.expiry, terms.right, terms.flex, step.before, step.after,
        each, terms.lepo, step.fair_value, basket or None, step.new_code,
    )  # fmt: skip


def in_listing_order(adjusted: Iterable[AdjustedSeries]) -> list[AdjustedSeries]:
    """Those of one product, as a result and a forecast have them."""
    return sorted(adjusted, key=lambda s: (s.expiry, s.right or "", s.after.strike or 0, s.after.version))
