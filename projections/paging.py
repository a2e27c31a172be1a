"""Long lists in pages. A page reads only the products or accounts that it shows."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from exday.domain.bookings import legs_of
from exday.domain.views import Booking, Cash, Leg, Position, Series
from exday.projections import bookings, cash, positions, series
from exday.projections.reader import Reader

T = TypeVar("T")


class Place(NamedTuple):
    """Where a page begins: in which group of the list, and after how many of that group's items."""

    account: str = ""
    product: str = ""
    position: int = 0
    skip: int = 0


Page = tuple[list[T], Place | None]


def _page(groups: Iterable[tuple[Place, Sequence[T]]], start: Place, limit: int) -> Page[T]:
    items: list[T] = []
    for place, group in groups:
        skip = start.skip if place == start._replace(skip=0) else 0
        end = skip + limit - len(items)
        items += group[skip:end]
        if end < len(group):
            return items, place._replace(skip=end)
    return items, None


def _of_whole_groups(groups: Iterable[tuple[Place, Sequence[T]]], limit: int) -> Page[T]:
    """Only a group that is alone on its page may exceed the limit."""
    items: list[T] = []
    for place, group in groups:
        if items and len(items) + len(group) > limit:
            return items, place
        items += group
    return items, None


def of_list(items: Sequence[T], start: Place, limit: int) -> Page[T]:
    return _page([(Place(), items)], start, limit)


def of_series(reader: Reader, product: str | None, delisted: bool, start: Place, limit: int) -> Page[Series]:
    codes: Iterable[str] = [product or ""]
    if not product:
        living = (code for code in series.living_products(reader) if code >= start.product)
        codes = series.products(reader, start.product) if delisted else living
    return _page(((Place(product=code), series.select(reader, code, delisted)) for code in codes), start, limit)


def of_positions(reader: Reader, account: str | None, product: str | None, start: Place, limit: int) -> Page[Position]:
    def groups() -> Iterator[tuple[Place, list[Position]]]:
        for name in [account] if account or product else positions.accounts(reader, start.account):
            held = [h for h in positions.held(reader, name, product) if (h.account, h.product) >= start[:2]]
            yield from zip(
                (Place(h.account, h.product) for h in held), positions.of_holdings(reader, held), strict=True
            )

    return _page(groups(), start, limit)


def of_bookings(reader: Reader, wanted: bookings.Wanted, legs: bool, start: Place, limit: int) -> Page[Booking | Leg]:
    """With `after`, a page has all rows of its last position, so that its reader can go on from there."""

    def groups() -> Iterator[tuple[Place, Sequence[Booking | Leg]]]:
        for position, group in groupby(bookings.stream(reader, wanted, start.position), lambda row: row.position):
            rows = list(group)
            yield Place(position=position or 0), [leg for row in rows for leg in legs_of(row)] if legs else rows

    return _page(groups(), start, limit) if wanted.after is None else _of_whole_groups(groups(), limit)


def of_cash(reader: Reader, account: str | None, product: str | None, start: Place, limit: int) -> Page[Cash]:
    rows = cash.select(reader, account=account, product=product, after=start.position - 1, limit=start.skip + limit + 1)
    groups = groupby(rows, lambda row: row.position)
    return _page(((Place(position=position), list(group)) for position, group in groups), start, limit)
