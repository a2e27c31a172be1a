"""A product's series from one settlement file to the next. For most of them, only the prices are new.

The last file's ids can be taken over, without reading and matching each series, where the lines are the same but for
their prices, and nothing has happened to those series since. That holds for a whole product, or for some expiries.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from hashlib import sha256
from itertools import islice
from typing import NamedTuple

import msgspec

from exday.domain.inputs import Quotes, SeriesRow
from exday.projections.living import PRODUCT
from exday.projections.reader import Reader

AT_ONCE = 100
BY_EXPIRY_FROM = 24
"""A product of fewer series is not worth taking apart."""


class _Prices(msgspec.Struct):
    prices: dict[str, msgspec.Raw]
    layout: str | None = None


class _Stored(msgspec.Struct):
    data: _Prices


_read = msgspec.json.Decoder(_Stored).decode

_LAST_FILE = f"""
WITH codes(code) AS (VALUES {{}})
SELECT code, state, EXISTS (SELECT 1 FROM series WHERE {PRODUCT} = code AND expiry >= d.day AND expiry < ?)
FROM (
    SELECT code, (
        SELECT position FROM product_days WHERE product = code AND type = 'PricesRecorded' AND position <= ?
        ORDER BY day DESC, position DESC LIMIT 1
    ) AS position, (
        SELECT day FROM product_days WHERE product = code AND type = 'PricesRecorded' AND position <= ?
        ORDER BY day DESC LIMIT 1
    ) AS day FROM codes LIMIT {AT_ONCE}
) AS d CROSS JOIN log
WHERE log.position = d.position AND d.day < ? AND (
    SELECT 1 FROM series s WHERE {PRODUCT} = code AND expiry >= ? AND (
        s.position > d.position OR listed > d.day OR (
            SELECT 1 FROM series_changes c WHERE c.id = s.id AND (c.position > d.position OR c.day > d.day) LIMIT 1
        ) = 1
    ) LIMIT 1
) IS NULL AND (
    SELECT 1 FROM product_days s
    WHERE product = code AND type IN ('SeriesStated', 'ContractPricesStated') AND s.day > d.day LIMIT 1
) IS NULL
"""


class Expiry(NamedTuple):
    """One expiry's rows in a file. `mark` is their number and a hash of their lines without the prices."""

    day: date
    rows: Sequence[SeriesRow]
    mark: str


def expiries(quotes: Quotes, rows: Sequence[SeriesRow]) -> list[Expiry]:
    """None for a small product, or one that has a date twice."""
    if len(rows) < BY_EXPIRY_FROM:
        return []
    (head, *parts), found, start = quotes.rest.split("\nE;"), [], 0
    for part in parts:
        if count := part.count("\nS;"):
            digest = sha256(f"{head}\0{part.rstrip()}".encode()).hexdigest()[:16]
            found.append(Expiry(rows[start].expiry, rows[start : start + count], f"{count}:{digest}"))
            start += count
    return found if start == len(rows) and len({each.day for each in found}) == len(found) else []


def layout(quotes: Quotes, ids: Iterable[str], parts: Iterable[Expiry] = ()) -> str:
    whole = sha256(f"{quotes.rest}\0{' '.join(ids)}".encode()).hexdigest()[:32]
    return " ".join([whole, *(each.mark for each in parts)])


class LastFile(NamedTuple):
    """Nothing has happened to its series since, unless they have expired: then it `has_expired`."""

    ids: Collection[str]
    layout: str
    has_expired: bool

    def has_the_lines(self, quotes: Quotes) -> bool:
        return not self.has_expired and self.layout.startswith(layout(quotes, self.ids))

    def ids_by_mark(self) -> dict[str, list[str]]:
        ids = iter(self.ids)
        return {mark: list(islice(ids, int(mark.partition(":")[0]))) for mark in self.layout.split()[1:]}


class Repeats:
    """For the products of one file, in the file's order. It reads ahead, so none of them may change meanwhile."""

    def __init__(self, reader: Reader, day: date, codes: Sequence[str]) -> None:
        self._reader, self._day, self._codes = reader, day.isoformat(), codes
        self._places = {code: place for place, code in enumerate(codes)} if reader.database.is_current else {}
        """Without its indexes, a store would be searched whole for each product."""
        self._ahead: dict[str, LastFile | None] = {}

    def last_file(self, code: str) -> LastFile | None:
        """At the reader's position, unless anything has happened to its living series, even after that."""
        if (place := self._places.get(code)) is None:
            return None
        if code not in self._ahead:
            codes, day, end = self._codes[place : place + AT_ONCE], self._day, self._reader.position
            self._ahead = dict.fromkeys(codes)
            for found, state, has_expired in self._reader.query_among(_LAST_FILE, codes, day, end, end, day, day):
                if (last := _read(state).data).layout:
                    self._ahead[found] = LastFile(last.prices, last.layout, bool(has_expired))
        return self._ahead[code]
