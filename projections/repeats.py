"""A product's series from one settlement file to the next. For most products, only the prices are new.

The last file's ids can be taken over, without reading and matching each row, if the lines are the same but for their
prices, and nothing has happened to any of the product's series since.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from hashlib import sha256

import msgspec

from exday.domain.inputs import Quotes
from exday.projections.living import PRODUCT
from exday.projections.reader import Reader

AT_ONCE = 100


class _Prices(msgspec.Struct):
    prices: dict[str, msgspec.Raw]
    layout: str | None = None


class _Stored(msgspec.Struct):
    data: _Prices


_read = msgspec.json.Decoder(_Stored).decode

_LAST_FILE = f"""
WITH codes(code) AS (VALUES {{}})
SELECT code, (
    SELECT state FROM product_days d JOIN log ON log.position = d.position
    WHERE (product, d.type, day, d.position) = (
        SELECT product, type, day, position FROM product_days WHERE product = code AND type = 'PricesRecorded'
        AND position <= ? ORDER BY day DESC, position DESC LIMIT 1
    ) AND day < ? AND NOT EXISTS (
        SELECT 1 FROM series s WHERE {PRODUCT} = code AND expiry >= d.day AND (
            s.position > d.position OR listed > d.day OR expiry < ? OR EXISTS (
                SELECT 1 FROM series_changes c WHERE c.id = s.id AND (c.position > d.position OR c.day > d.day)
            )
        )
    ) AND NOT EXISTS (
        SELECT 1 FROM product_days s
        WHERE product = code AND type IN ('SeriesStated', 'ContractPricesStated') AND s.day > d.day
    )
) FROM codes
"""


def layout(quotes: Quotes, ids: Iterable[str]) -> str:
    return sha256(f"{quotes.rest}\0{' '.join(ids)}".encode()).hexdigest()[:32]


class Repeats:
    """For the products of one file, in the file's order. It reads ahead, so none of them may change meanwhile."""

    def __init__(self, reader: Reader, day: date, codes: Sequence[str]) -> None:
        self._reader, self._day, self._codes = reader, day.isoformat(), codes
        self._places = {code: place for place, code in enumerate(codes)}
        self._ahead: dict[str, str | None] = {}

    def ids(self, quotes: Quotes) -> tuple[Iterable[str], str] | None:
        """The series of these quotes, in order, and their layout; or None if the rows have to be matched."""
        last = self.last_file(quotes.product)
        return last if last and last[1] == layout(quotes, last[0]) else None

    def last_file(self, code: str) -> tuple[Iterable[str], str] | None:
        """Its series and layout at the reader's position, unless anything has happened to them, even after that."""
        if (place := self._places.get(code)) is None:
            return None
        if code not in self._ahead:
            codes, reader = self._codes[place : place + AT_ONCE], self._reader
            sql = _LAST_FILE.format(",".join(["(?)"] * len(codes)))
            self._ahead = dict(reader.query(sql, *codes, reader.position, self._day, self._day))
        if (state := self._ahead.get(code)) is None:
            return None
        last = _read(state).data
        return (last.prices, last.layout) if last.layout else None
