"""Every product with its reference data, and who holds it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple, cast

from exday.domain.contracts import ProductDetails, id_range
from exday.domain.events import ProductDefined
from exday.domain.product import PREFIX
from exday.infrastructure.store.mapper import to_event
from exday.projections import positions, series
from exday.projections.reader import Reader


class Holding(NamedTuple):
    """The series that an account holds of one product, and the day that it stated them for."""

    account: str
    day: date
    series: set[str]


class Holders(Mapping[str, list[Holding]]):
    """By product. The list is empty where all that was held has expired, which is looked up only when asked for."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self._stated = reader, defaultdict(list)
        for each in positions.held(reader):
            self._stated[each.product].append(each)

    def __getitem__(self, code: str) -> list[Holding]:
        if code not in self._stated:
            raise KeyError(code)
        stated = self._stated[code]
        return [
            Holding(each.account, each.day, ids)
            for each, living in zip(stated, positions.of_holdings(self._reader, stated), strict=True)
            if (ids := {position.series for position in living if position.long or position.short})
        ]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stated)

    def __len__(self) -> int:
        return len(self._stated)


def select(reader: Reader) -> list[ProductDetails]:
    """By code: those with series, and those that a table of products describes."""
    sql = "SELECT position, state FROM log WHERE stream > ? AND stream < ? AND type = 'ProductDefined'"
    latest = {}
    for position, state in sorted(reader.query(sql, PREFIX, f"{PREFIX[:-1]};")):
        if position <= reader.position:
            details = cast(ProductDefined, to_event("ProductDefined", state)).details
            latest[details.code] = details
    codes = {*series.products(reader), *(code for code in latest if latest[code] != ProductDetails(code))}
    return [latest.get(code) or ProductDetails(code) for code in sorted(codes)]


def type_of(reader: Reader, product: ProductDetails) -> str | None:
    """Where no file has said it, a series shows whether it is an option or some future."""
    if product.type:
        return product.type
    sql = "SELECT call_put FROM series WHERE id > ? AND id < ? ORDER BY id LIMIT 1"
    return next(("option" if right else "future" for (right,) in reader.query(sql, *id_range(product.code))), None)
