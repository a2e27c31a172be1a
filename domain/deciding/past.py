"""What deciding needs to know of the series that expired before its start. It is little, so an evening stays cheap.

No rule may look at such a series, but to learn that the product has had series, that a file has shown one, or that it
delivers a basket, has a new code or was closed out. One series or a few stand for all in that.
"""

from collections.abc import Iterable, Iterator
from datetime import date

from exday.domain import events as ev
from exday.domain.product import Product
from exday.domain.series import ContractSeries


def first_expiry(facts: Iterable[ev.ProductEvent]) -> date:
    """The earliest that these facts' rows name. A file may still have a series after its expiry."""
    return min((day for fact in facts for day in _expiries(fact)), default=date.max)


def _expiries(fact: ev.ProductEvent) -> Iterator[date]:
    if isinstance(fact, ev.SeriesStated):
        yield from {row.expiry for row in fact.rows}
    elif isinstance(fact, ev.PositionsStated | ev.FairValuesStated):
        for rows in fact.holdings.values() if isinstance(fact, ev.PositionsStated) else [fact.rows]:
            yield from filter(None, (row.expiry or (row.month and date(*row.month, 1)) for row in rows))


def needed_since(product: Product, first_expiry: date) -> date:
    """An adjusted future ends with its last series, and may come back with all. It gets no more, so they stay few."""
    return date.min if product.closed else first_expiry


def existed_before(series: ContractSeries, day: date) -> bool:
    return series.listed_on < day and not (series.delistings and series.never_existed)


def shown_before(series: ContractSeries, day: date) -> bool:
    """By a file of series, and not only by the book or by an action."""
    shown = series.confirmed_on if series.listing.provisional else series.listed_on
    return shown is not None and shown < day and existed_before(series, day)
