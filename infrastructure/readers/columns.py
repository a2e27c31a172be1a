"""The kinds of column that tables are made of."""

from collections.abc import Callable
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from exday.domain.numbers import MAX_DIGITS, trimmed
from exday.infrastructure.readers.faults import Fault


class Number(Struct, frozen=True):
    """Read as an `int` if `places` is None, or else as a `Decimal` with at least that many decimals."""

    places: int | None = None
    sign: Literal["any", "not negative", "positive"] = "not negative"
    most: int | None = None

    def checked(self, value: Decimal) -> Decimal | int:
        if self.sign == "positive" and value <= 0:
            raise Fault(f"{value:f} is not above 0.", "Correct it.")
        if self.sign == "not negative" and value < 0:
            raise Fault(f"{value:f} is negative.", "Write 0 or more.")
        if self.most is not None and value > self.most:
            raise Fault(f"{value:f} is too large.", f"Write 0 to {self.most}.")
        return int(value) if self.places is None else trimmed(value, self.places)


class Day:
    """Read as a `date`."""


DATE = Day()
COUNT = Number()
NET = Number(sign="any")
VERSION = Number(most=9999)
PLACES = Number(most=MAX_DIGITS)
AMOUNT = Number(2)
POSITIVE_AMOUNT = Number(2, "positive")
SIZE = Number(0, "positive")


class Column(Struct, frozen=True):
    """`also` holds other headings for it, parted by commas. An empty cell is None, unless it must be `filled`."""

    kind: Number | Day | Callable[[str], object]
    also: str = ""
    filled: bool = False
