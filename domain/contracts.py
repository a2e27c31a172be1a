"""What a contract is: its key, its figures and its product."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

Right = Literal["C", "P"]
Style = Literal["A", "E"]
Settlement = Literal["cash", "physical"]
ProductType = Literal["option", "future", "dividend_future", "tracking_future", "total_return_future"]

PRODUCT_CODE = r"[A-Z0-9_]{1,16}"
"""No hyphen or dot: codes are part of series ids and of message subjects."""
MIC = r"[A-Z0-9]{4}"


class Key(Struct, frozen=True, gc=False):
    """How a file names a series. It changes with each adjustment, is reused, and can be ambiguous.

    `right` and `strike` are None for a future. `flex`, `style` and `settlement` are None where the file does not say.
    `expiry` is None only where a file gives a maturity month instead.
    """

    product: str
    expiry: date | None
    right: Right | None
    strike: Decimal | None
    version: int = 0
    flex: bool | None = None
    style: Style | None = None
    settlement: Settlement | None = None

    def __str__(self) -> str:
        option = f" {self.right} {self.strike:f} version {self.version}" if self.strike is not None else ""
        return f"{self.product} {self.expiry or ''}".rstrip() + option + (" (flexible)" if self.flex else "")


def third_friday(year: int, month: int) -> date:
    """The usual expiry of a contract month."""
    return date(year, month, 15 + (4 - date(year, month, 15).weekday()) % 7)


class Figures(Struct, frozen=True, gc=False):
    """What an adjustment changes. `size` is in shares; `strike` and the price are in the product's currency."""

    strike: Decimal | None
    version: int
    size: Decimal
    settlement_price: Decimal | None = None


class Component(Struct, frozen=True):
    """One share in a basket: `ratio` of it for each unit of contract size."""

    isin: str
    ratio: Decimal


class Underlying(Struct, frozen=True):
    """What a series delivers after a merger, redesignation or basket spin-off."""

    isin: str
    company: str
    basket: tuple[Component, ...] = ()


class Holding(Struct, frozen=True, gc=False, omit_defaults=True, repr_omit_defaults=True):
    """One account's contracts in one series. `cost` is their total, where the book states it."""

    account: str
    long: int
    short: int
    cost: Decimal | None = None

    def without_cost(self) -> "Holding":
        return self if self.cost is None else Holding(self.account, self.long, self.short)


class Payment(Struct, frozen=True, gc=False):
    """Cash for one position. A positive amount is received by the account."""

    account: str
    kind: Literal["equalisation", "variation_margin", "close_out"]
    amount: Decimal
    currency: str


class ProductDetails(Struct, frozen=True, omit_defaults=True):
    """A product's reference data; None is unknown.

    `isin` is the share's. `product_isin` is the product's own, which is the share's only for plain options.
    `home_market` is the MIC of the share's reference market. In an action, `adjusted` is False for a product that Eurex
    left as it was, and `new_code` is the code under which its series go on.
    """

    code: str
    type: ProductType | None = None
    isin: str | None = None
    currency: str | None = None
    standard_size: Decimal | None = None
    """Shares for one new contract."""
    strike_decimals: int | None = None
    price_decimals: int | None = None
    name: str | None = None
    product_isin: str | None = None
    home_market: str | None = None
    adjusted: bool | None = None
    new_code: str | None = None


def series_id(product: str, number: int) -> str:
    """Ids never change, and those of one product sort together, so that one range query loads them."""
    return f"{product}-{str(number).zfill(6)}"  # twice as fast as a format, for a whole market


def product_of(series: str) -> str:
    """The code that it was listed under."""
    return series.rpartition("-")[0]


def number_of(series: str) -> int:
    return int(series.rpartition("-")[2])


def id_range(product: str) -> tuple[str, str]:
    """The bounds between which all series ids of a product sort."""
    return f"{product}-", f"{product}."
