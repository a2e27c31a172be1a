"""Every product with its reference data, and who holds it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple, cast

from msgspec.structs import replace

from exday.domain.contracts import ProductDetails, id_range
from exday.domain.events import ProductDefined
from exday.domain.product import PREFIX, overlaid
from exday.domain.streams import DAILY
from exday.infrastructure.store.mapper import to_event
from exday.projections import positions, series
from exday.projections.action_keys import is_lasting
from exday.projections.actions import action_states
from exday.projections.reader import Reader


class Holding(NamedTuple):
    """The series that an account holds of one product, and the day that it stated them for."""

    account: str
    day: date
    series: set[str]


class Holders(Mapping[str, list[Holding]]):
    """By product. The list is empty where all that was held has expired, which is looked up only when asked for.

    On a given day, a series that is past its expiry is not held, even if no closed day has delisted it yet.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader, self._stated = reader, defaultdict(list)
        for each in positions.held(reader):
            self._stated[each.product].append(each)

    def __getitem__(self, code: str) -> list[Holding]:
        if code not in self._stated:
            raise KeyError(code)
        stated, day = self._stated[code], self._reader.as_of or date.min
        return [
            Holding(each.account, each.day, ids)
            for each, living in zip(stated, positions.of_holdings(self._reader, stated), strict=True)
            if (ids := {held.series for held in living if (held.long or held.short) and held.expiry >= day})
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


def is_known(reader: Reader, code: str) -> bool:
    """Whether any file has named it, even if all its rows are kept out."""
    sql = "SELECT 1 FROM log WHERE stream IN (?, ?) AND version = 1 AND +position <= ?"
    named = reader.query(sql, PREFIX + code, DAILY + code, reader.position)
    return bool(named) or next(series.products(reader, code), None) == code


def completed(reader: Reader, product: ProductDetails) -> ProductDetails:
    """What no table of products says may stand in its last notice. Else a series shows if it is an option."""
    if not (product.name and product.isin and product.type):
        state = action_states(reader).last_before(product.code, date.max)
        named = [each for each in state.notice.products if each.code == product.code] if state else []
        if state and named and not (is_lasting(state) or state.notice.kind == "redesignation" or state.notice.new_isin):
            isin = named[0].isin or (state.notice.isins[0] if len(state.notice.isins) == 1 else None)
            name = None if state.converts_sizes else state.notice.company
            product = overlaid(ProductDetails(product.code, named[0].type, isin, name=name), product)
    sql = "SELECT call_put FROM series WHERE id > ? AND id < ? ORDER BY id LIMIT 1"
    for (right,) in () if product.type else reader.query(sql, *id_range(product.code)):
        return replace(product, type="option" if right else "future")
    return product
