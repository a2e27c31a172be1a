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
    """An input that a figure waits for. `subject` is an ISIN, a product or an action, and `series` are ids."""

    name: Lack
    subject: str
    cause: str
    remedy: str
    series: tuple[str, ...] = ()


class StandardContract(Struct, kw_only=True):
    """What becomes of one contract of a product's standard size. `new_size` is None for want of R, or if closed out."""

    product: str
    type: ProductType | None
    isin: str | None
    r: Decimal | None
    size: Decimal
    new_size: Decimal | None
    size_is_assumed: bool


class Total(Struct, frozen=True):
    """Cash in one currency, of one account or of all. It is None if that of one holding is."""

    account: str | None
    currency: str | None
    cash: Decimal | None


class Scenario(Struct, kw_only=True):
    """R and the cash at another close of one share, with the series' prices as they are.

    Where R rests on another `price` than the close, such as `vwap_ex`, `close` is that one.
    """

    isin: str
    price: str
    close: Decimal
    r: Decimal | None
    totals: list[Total]
    accounts: list[Total]


class Side(Scenario, kw_only=True):
    """One side of a flip, with the cash of just the series that it is about."""

    exact_size: Decimal
    size: Decimal


class Edge(Struct):
    """The `last` close that gives the forecast's size, and the `first` that does not, one tick further.

    `move` is from the forecast's close to the `first`.
    """

    move: Decimal
    percent: Decimal
    last: Side
    first: Side


class Flip(Struct, kw_only=True):
    """How far the close can go `down` and `up` before options of one `size` get another than `new_size`.

    None is: no close does that. Where R rests on another `price` than the close, such as `vwap_ex`, that one moves.
    """

    product: str
    isin: str
    lepo: bool
    size: Decimal
    new_size: Decimal
    price: str
    close: Decimal
    tick: Decimal
    down: Edge | None
    up: Edge | None


class Point(Struct, frozen=True):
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
    """An estimate of an open action's result. Its `status` is `forecast`, and it has no `digest` to be approved by.

    `factors`, `series` and `cash` have what can be worked out. `bookings` have every holding that is touched, with
    None for what cannot, and `lacking` says why. `price_dates` are by product, and by ISIN for a close; `price_date` is
    the oldest. `book_date` is that of the oldest holding, or of the latest book if none is touched. `follows` are the
    open actions that it starts from, and `orders` those that will be deleted. `curves` are there if asked for.
    """

    estimate: bool = True
    price_date: date | None
    price_dates: dict[str, date]
    book_date: date | None
    follows: list[str]
    lacking: list[Lacking]
    standard_contracts: list[StandardContract]
    totals: list[Total]
    accounts: list[Total]
    orders: list[Order]
    flips: list[Flip]
    scenarios: list[Scenario]
    curves: list[Curve] | UnsetType = UNSET
