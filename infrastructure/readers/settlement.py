"""Eurex's settlement price file: a `P` line for each product, `E` for each expiry, `S` for each series."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any, NamedTuple, Self

from exday.domain.contracts import Right, Settlement, Style
from exday.domain.errors import BadInput
from exday.domain.inputs import ProductDay, Quotes, SeriesFile, SeriesRow
from exday.domain.numbers import MAX_DIGITS
from exday.infrastructure.readers import limits, values
from exday.infrastructure.readers.delimited import split_rows
from exday.infrastructure.readers.faults import Fault, Faults, quoted
from exday.infrastructure.readers.memo import Memo

_AGAIN = "Download the file from Eurex again, and load it unchanged."
_OPENING = re.compile(
    r'(?:\A|[\r\n])[ "]*P[ "]*([;,\t|])[^\r\n]*[\r\n][\s;,"]*E[ "]*\1(?:[ "]*\d{0,4}[ "]*\1){5}', re.IGNORECASE
)
"""A product line, then an expiry line. The group is the delimiter."""
_NUMBER = re.compile(rf"(-?[0-9]{{1,{MAX_DIGITS}}})(?:\.([0-9]{{1,{MAX_DIGITS}}}))?").fullmatch
_SERIES_PRICE = re.compile(r"\n(S;" + r"[^;\n]*+;" * 9 + r")([^;\n]*+);[^\n]*+")
_EXPIRY_CLOSE = re.compile(r"\n(E;" + r"[^;\n]*+;" * 5 + r")([^;\n]*+)[^\n]*+")
"""Each has a line's fields before the figure, and the figure. What follows it is not read."""
_SURPLUS = re.compile(r"^(?:E(?:;[^;\n]*+){6}|S;[CP](?:;[^;\n]*+){11}|S;(?:;[^;\n]*+){10});[; ]*+[^;\s]", re.MULTILINE)
"""An expiry, an option or a future with more values than in 2015."""
_WIDER_PRODUCT = re.compile(r"^P(?:;[^;\n]*+){5};[; ]*+[^;\s]", re.MULTILINE)
_SAMPLE = 20_000
_OTHER_LAYOUT = "exday knows the settlement file only as it was in 2015. Give these prices as a series table."
_NO_EXPIRY = "The series has no expiry line above it."
_NO_OPTION = "An option needs a strike above 0 and a price that is not negative."

_Block = tuple[int, int, int]
"""Where a product's lines start and end in the text, and the number of the first."""
_Contract = tuple[Right | None, Decimal | None, int, bool, Style | None, Settlement | None, Decimal]


def is_settlement_file(text: str) -> bool:
    """Also in another layout, so that it can be refused as such."""
    return _OPENING.search(text, 0, 2_000) is not None or ("*EOF*;" in text[-300:] and "\nS;" in text[:_SAMPLE])


def read_settlement_file(name: str, text: str) -> SeriesFile:
    """Checks the trailer now. The series are parsed one product at a time, as `days()` is read."""
    text = _as_published(name, text)
    warnings = _check_layout(name, text)
    count = text.count("\nS;")
    limits.check_limit(count, limits.ROWS, "series", name)
    day, end = _trailer(name, text, count)
    blocks = _blocks(name, text, end)

    def days(take: Callable[[Quotes], bool] | None = None) -> Iterator[ProductDay]:
        return _Parser(name, text, day).days(blocks, take)

    return SeriesFile(
        origin="settlement", days=days, days_unless=days, count=count, products=list(blocks), day=day, warnings=warnings
    )


def _as_published(name: str, text: str) -> str:
    """Undo what saving the file again does to it, and keep each line at its number."""
    first = _OPENING.search(text)
    if first and not (text.startswith("P;") and "\nE;" in text and '"' not in text and "; " not in text):
        rows = split_rows(name, text, first[1])
        text = "\n".join(";".join(map(str.strip, cells)).upper() if any(cells) else "" for _, cells in rows)
    return text if "." in text else text.replace(",", ".")


def _check_layout(name: str, text: str) -> list[str]:
    """No field has a name, so one that Eurex has added may stand where the price or the close did.

    A layout holds for the whole file: the first lines, futures and options show it.
    """
    if not _OPENING.search(text, 0, 2_000):
        cause = "The settlement file does not begin with a product line and an expiry line in a known layout."
        raise BadInput(cause, _OTHER_LAYOUT, file=name)
    for start in sorted({0, *(text.find(mark) + 1 for mark in ("\nS;;", "\nS;C;"))}):
        if surplus := _SURPLUS.search(text, start, start + _SAMPLE):
            cause = "The line has more fields than a settlement file is known to have, so its figures may have moved."
            raise BadInput(cause, _OTHER_LAYOUT, file=name, line=text.count("\n", 0, surplus.start()) + 1)
    if _WIDER_PRODUCT.search(text, 0, _SAMPLE):
        return [f"{name}: Its product lines have more fields than in 2015. Check a few sizes and prices."]
    return []


def _trailer(name: str, text: str, count: int) -> tuple[date, int]:
    """The business date, and where the trailer starts."""
    start = text.find("\n*EOF*") + 1
    if not start:
        raise BadInput("The settlement file has no *EOF* trailer, so it is cut.", _AGAIN, file=name)
    line = text.count("\n", 0, start) + 1
    trailer, _, rest = text[start:].partition("\n")
    if rest.strip(" ;\r\n"):
        raise BadInput("The settlement file goes on after its *EOF* trailer.", _AGAIN, file=name, line=line)
    try:
        _, _, declared, day = trailer.strip().split(";", 4)[:4]
        expected, business_date = int(declared), date.fromisoformat(day)
    except ValueError:
        cause = "The *EOF* trailer lacks the count or the date, so the file is cut or damaged."
        raise BadInput(cause, _AGAIN, file=name, line=line) from None
    if expected != count:
        cause = f"The trailer counts {expected:,} series but the file has {count:,}, so it is cut or was edited."
        raise BadInput(cause, _AGAIN, file=name, line=line)
    return business_date, start


def _blocks(name: str, text: str, end: int) -> dict[str, list[_Block]]:
    blocks: dict[str, list[_Block]] = {}
    start = 0 if text.startswith("P;") else text.find("\nP;", 0, end) + 1
    if not text.startswith("P;", start) or re.search("^[ES];", text[:start], re.MULTILINE):
        raise BadInput("The settlement file does not begin with a product line.", _AGAIN, file=name)
    limits.check_limit(text.count("\nP;"), limits.PRODUCTS, "products", name)
    line = text.count("\n", 0, start) + 1
    while start < end:
        stop = text.find("\nP;", start, end) + 1 or end
        code = text[start + 2 : start + 40].partition(";")[0]
        blocks.setdefault(code.strip().upper(), []).append((start, stop, line))
        line += text.count("\n", start, stop)
        start = stop
    return blocks


class _Lines(NamedTuple):
    """A block, cut at its series' prices. `rest` has in turn any other lines, and a series' fields before its price."""

    first: int
    rest: list[str]
    prices: list[str]

    @classmethod
    def of(cls, block: str, first: int) -> Self:
        parts = _SERIES_PRICE.split(block)
        prices = parts[2::3]
        del parts[2::3]
        return cls(first, parts, prices)


class _Parser:
    """One pass over the file. After a fault it yields no more, but reads on to report them all."""

    def __init__(self, name: str, text: str, day: date) -> None:
        self._text, self._day = text, day
        self._faults = Faults(name)
        self._amounts, self._contracts, self._expiries = Memo(_amount), Memo(_contract), Memo(_expiry)

    def days(self, blocks: dict[str, list[_Block]], take: Callable[[Quotes], bool] | None) -> Iterator[ProductDay]:
        for code, places in blocks.items():
            pieces = [_Lines.of(self._text[start:stop], first) for start, stop, first in places]
            quotes = self._quotes(code, pieces) if take else None
            if take and quotes and not self._faults and take(quotes):
                continue
            product = ProductDay(code, self._day, None, None, [])
            closes: set[Decimal | None] = set()
            for lines in pieces:
                self._read(lines, product, closes)
            product.close = _agreed(closes)
            if quotes and (quotes.close, quotes.prices) == (product.close, [row.price for row in product.rows]):
                product.quotes = quotes
            if product.rows and not self._faults:
                yield product
        self._faults.refuse_if_any()

    def _quotes(self, code: str, pieces: list[_Lines]) -> Quotes | None:
        """None wherever a price needs a second look: one that is empty, negative or no number."""
        prices = [*chain.from_iterable(lines.prices for lines in pieces)]
        expiries = _EXPIRY_CLOSE.split("".join("\n".join(lines.rest) for lines in pieces))
        closes = {close.rstrip() for close in expiries[2::3]}
        del expiries[2::3]
        if "" in prices or "-" in "".join(prices):
            return None
        try:
            numbers: list[Any] = list(map(self._amounts.__getitem__, prices))
            return Quotes(code, _agreed({self._amounts[close] for close in closes}), numbers, "\n".join(expiries))
        except Fault:
            return None

    def _read(self, lines: _Lines, product: ProductDay, closes: set[Decimal | None]) -> None:
        amounts, contracts, add = self._amounts, self._contracts, product.rows.append
        expiry: date | None = None
        line = lines.first
        for above, contract, price in zip_longest(lines.rest[::2], lines.rest[1::2], lines.prices):
            if above:
                expiry = self._read_others(above, line, expiry, product, closes)
                line += above.count("\n")
            if contract is None:
                return
            line += 1
            try:
                if not expiry:
                    raise Fault(_NO_EXPIRY, _AGAIN)
                right, strike, version, flex, style, settlement, size = contracts[contract]
                add(SeriesRow(line, expiry, right, strike, version, flex, style, settlement, size, amounts[price]))
                if right and "-" in price:
                    raise Fault(_NO_OPTION, _AGAIN)
            except Fault as fault:
                self._faults.add(line, Fault(fault.cause, _AGAIN))

    def _read_others(
        self, text: str, first: int, expiry: date | None, product: ProductDay, closes: set[Decimal | None]
    ) -> date | None:
        """Lines that are no whole series. The answer is the expiry of the series below them."""
        for line, record in enumerate(text.split("\n"), first):
            f = record.split(";")
            try:
                if f[0] == "E" and len(f) >= 7:
                    expiry = date.max  # if this line is bad, its series are not to blame
                    expiry = self._expiries[f[3], f[4], f[5]]
                    closes.add(self._amounts[f[6].rstrip()])
                elif f[0] == "P" and len(f) >= 5:
                    _name_product(product, f)
                elif f[0] == "S" and not expiry:
                    raise Fault(_NO_EXPIRY, _AGAIN)
                elif record.strip(" ;\r"):
                    raise Fault(f"{quoted(record.strip())} is not a whole product, expiry or series line.", _AGAIN)
            except Fault as fault:
                self._faults.add(line, Fault(fault.cause, _AGAIN))
        return expiry


def _agreed(closes: set[Decimal | None]) -> Decimal | None:
    return close if len(closes) == 1 and (close := next(iter(closes))) and close > 0 else None


def _name_product(product: ProductDay, fields: list[str]) -> None:
    values.product(fields[1].strip())
    currency = values.currency(fields[4].strip())
    if product.currency not in (None, currency):
        raise Fault(f"{product.product} is in both {product.currency} and {currency}.", _AGAIN)
    product.currency = currency


def _amount(field: str, places: int = 2) -> Decimal | None:
    """The number as `trimmed` would give it, made from the text because that is several times faster."""
    if number := _NUMBER(field):
        return Decimal(f"{number[1]}.{(number[2] or '').rstrip('0').ljust(places, '0')}")
    if field:
        raise Fault(f"{quoted(field)} is not a plain number of up to {MAX_DIGITS} digits.", _AGAIN)
    return None


def _contract(fields: str) -> _Contract:
    """A series line up to its price. A whole market has only some thousands that differ."""
    _, right, strike, version, _, size, settlement, style, _, flex, _ = fields.split(";")
    shares = _amount(size, 0)
    if shares is None or shares <= 0:
        raise Fault(f"The contract size {quoted(size)} is not above 0.", _AGAIN)
    if not re.fullmatch("[0-9]{1,4}", version):
        raise Fault(f"{quoted(version)} is not a version.", _AGAIN)
    if not re.fullmatch("[A-Z]?", settlement):
        raise Fault(f"{quoted(settlement)} is not a settlement type.", _AGAIN)
    side, amount = values.right(right) if right else None, _amount(strike)
    if amount and not side:
        raise Fault("The series has a strike but is neither a call nor a put.", _AGAIN)
    if side and (not amount or "-" in strike):
        raise Fault(_NO_OPTION, _AGAIN)
    return (
        side,
        amount or None,
        int(version),
        values.flag(flex),
        values.style(style) if style else None,
        "cash" if settlement == "C" else "physical" if settlement else None,
        shares,
    )


def _expiry(fields: tuple[str, str, str]) -> date:
    try:
        year, month, day = map(int, fields)
        if 0 <= year < 100 or 2000 <= year < 2100:
            return date(2000 + year % 100, month, day)
    except (ValueError, OverflowError):
        pass
    raise Fault(f"{quoted(';'.join(fields))} is not an expiry's year, month and day.", _AGAIN)
