"""What a forecast answers. The field names are those of the JSON output."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from exday.domain.contracts import ProductType
from exday.domain.inputs import Order
from exday.domain.views import Result

Lack = Literal[
    "close", "other_close", "vwap_cum", "vwap_ex", "fx_rate", "settlement_price", "fair_value", "size", "currency",
    "share", "book", "earlier_action", "usable_input",
]  # fmt: skip


class Lacking(Struct, frozen=True):
    """An input that a figure of a forecast waits for."""

    name: Lack
    subject: str
    """An ISIN, a product or an action."""
    cause: str
    remedy: str
    series: tuple[str, ...] = ()
    """The ids of the series that need it."""


class StandardContract(Struct, kw_only=True):
    """What becomes of one contract of a product's standard size."""

    product: str
    type: ProductType | None
    isin: str | None
    r: Decimal | None
    size: Decimal
    new_size: Decimal | None
    """In shares. None while R is not known, or if the contract is closed out."""
    size_is_assumed: bool
    """Whether exday had to assume the standard size."""


class Total(Struct, frozen=True):
    """Cash in one currency, of one account or of all."""

    account: str | None
    """None for all accounts together."""
    currency: str | None
    cash: Decimal | None
    """A positive amount is received. None if that of one holding is not known."""


class Scenario(Struct, kw_only=True):
    """R and the cash at another close of one share, with the series' prices as they are."""

    isin: str
    price: str
    """The price that moves: `close`, or another on which R rests, such as `vwap_ex`."""
    close: Decimal
    """The value of that price."""
    r: Decimal | None
    totals: list[Total]
    """The cash by currency."""
    accounts: list[Total]
    """The cash by account and currency."""


class Side(Scenario, kw_only=True):
    """One side of a `Flip`, with the cash of just the series that it is about."""

    exact_size: Decimal
    """The new size in shares, before it is rounded."""
    size: Decimal
    """The new size in whole shares."""


class Edge(Struct):
    """Where the rounded size changes, in one direction."""

    move: Decimal
    """From the forecast's close to the `first`, in the share's currency."""
    percent: Decimal
    """The same in per cent."""
    last: Side
    """The last close that gives the forecast's size."""
    first: Side
    """The first close that does not, one tick further."""


class Flip(Struct, kw_only=True):
    """How far the close can move before options of one `size` get another size than `new_size`."""

    product: str
    isin: str
    lepo: bool
    size: Decimal
    new_size: Decimal
    price: str
    """The price that moves: `close`, or another on which R rests, such as `vwap_ex`."""
    close: Decimal
    """The value of that price in the forecast."""
    tick: Decimal
    """The step in which it moves."""
    down: Edge | None
    """None if no lower close changes the size."""
    up: Edge | None
    """None if no higher close changes the size."""


class Point(Struct, frozen=True):
    """All accounts' cash at one close."""

    close: Decimal
    cash: Decimal


class Curve(Struct):
    """All accounts' cash against one share's `price`. A size flips between each two `stretches`, and nowhere else."""

    isin: str
    price: str
    currency: str
    now: Point
    stretches: list[list[Point]]


class Forecast(Result, kw_only=True):
    """An estimate of an open action's result. Its `status` is `forecast`, and it has no `digest`.

    `factors`, `series` and `cash` have what can be worked out. `bookings` have every holding that is touched, with None
    for each figure that cannot, and `lacking` says why.
    """

    estimate: bool = True
    """Always true."""
    price_date: date | None
    """The oldest of `price_dates`."""
    price_dates: dict[str, date]
    """The days of the prices that it used: by product, and by ISIN for a close."""
    book_date: date | None
    """The day of the oldest holding, or of the latest book if no holding is touched."""
    follows: list[str]
    """The ids of the earlier open actions that it starts from."""
    lacking: list[Lacking]
    standard_contracts: list[StandardContract]
    totals: list[Total]
    """The cash by currency."""
    accounts: list[Total]
    """The cash by account and currency."""
    orders: list[Order]
    """Your working orders that will be deleted."""
    flips: list[Flip]
    scenarios: list[Scenario]
    """One for each close in `at`."""
    curves: list[Curve] | UnsetType = UNSET
    """Only there if they were asked for."""
