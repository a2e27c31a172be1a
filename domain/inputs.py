"""What users' files say, whatever their format. Readers make these; use cases record them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from exday.domain.contracts import Key, ProductDetails, Right, Settlement, Style
from exday.domain.notice import Notice


class SeriesRow(Struct, gc=False, array_like=True):
    """One series on one day. None is a value that the file does not give."""

    line: int
    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int
    flex: bool
    style: Style | None
    settlement: Settlement | None
    size: Decimal | None
    price: Decimal | None
    open_interest: int | None = None
    contract_id: int | None = None
    original_strike: Decimal | None = None

    def key(self, product: str) -> Key:
        return Key(product, self.expiry, self.right, self.strike, self.version, self.flex, self.style, self.settlement)


class Quotes(Struct):
    """A product's lines in a settlement file, taken apart: its prices in order, and the `rest`, which names them."""

    product: str
    close: Decimal | None
    prices: list[Decimal]
    rest: str


class ProductDay(Struct):
    """All of a file's rows for one product and day. `close` is the share's, where the rows agree on one."""

    product: str
    day: date | None
    currency: str | None
    close: Decimal | None
    rows: list[SeriesRow]
    price_day: date | None = None
    """The day that the prices belong to, where the file says that it is not `day`."""
    quotes: Quotes | None = None
    """From `days_unless`, where they are known to give the rows' prices."""


class SeriesFile(Struct, kw_only=True):
    """Series and their prices. `days()` can be called again, and may refuse while it is read.

    A `settlement` file is Eurex's and complete for its day; an `api` reply is Eurex's and may be a part;
    a `table` is the user's own. Days come in date order.
    Strikes and prices are `trimmed` to two decimals, sizes to none.
    """

    origin: Literal["settlement", "api", "table"]
    days: Callable[[], Iterable[ProductDay]]
    days_unless: Callable[[Callable[[Quotes], bool]], Iterable[ProductDay]] | None = None
    """`days()`, without reading the rows of the products whose quotes the function takes."""
    count: int
    products: Sequence[str] = ()
    """The codes of a large file, where they are known before its rows are read."""
    day: date | None = None
    """The business date of the whole file, where it has one."""
    previous_day_prices: bool = False
    """The prices are those of the trading day before the rows' day."""
    warnings: Sequence[str] = ()


class ContractPrice(Struct, gc=False):
    line: int
    product: str
    day: date
    contract_id: int
    price: Decimal


class ContractPricesFile(Struct, kw_only=True):
    """Settlement prices that name their series by Eurex's contract id alone."""

    rows: list[ContractPrice]
    warnings: Sequence[str] = ()


class PositionRow(Struct, gc=False):
    """`long` and `short` are the open contracts. `series` is exday's id, where given."""

    line: int
    day: date | None
    account: str | None
    key: Key
    long: int
    short: int
    month: tuple[int, int] | None = None
    """Year and month of the maturity, where the key has no expiry."""
    series: str | None = None
    has_version: bool = True
    """Where the row states none, its key has 0."""
    size: Decimal | None = None
    price: Decimal | None = None
    """The series' settlement price on the row's day."""
    currency: str | None = None
    close: Decimal | None = None
    """The share's."""
    cost: Decimal | None = None
    """Of the whole position; negative if it was received."""


class KeyRow(Struct, frozen=True, gc=False, array_like=True):
    """How a row names a series, as it is stored. `month` stands for a missing expiry; `series` is exday's id."""

    line: int
    expiry: date | None
    right: Right | None
    strike: Decimal | None
    version: int | None
    flex: bool | None
    style: Style | None
    settlement: Settlement | None
    month: tuple[int, int] | None
    series: str | None

    def key(self, product: str) -> Key:
        version = self.version or 0
        return Key(product, self.expiry, self.right, self.strike, version, self.flex, self.style, self.settlement)


class Extras(Struct, frozen=True, gc=False, omit_defaults=True):
    """What a row of positions says beside its key and its contracts. The fields are those of `PositionRow`."""

    size: Decimal | None = None
    price: Decimal | None = None
    currency: str | None = None
    close: Decimal | None = None
    cost: Decimal | None = None

    def are_in(self, currency: str | None) -> bool:
        """Unless the row names another one. Pounds are not pence."""
        return None in (self.currency, currency) or self.currency == currency


NO_EXTRAS = Extras()


class HeldRow(KeyRow, frozen=True, gc=False, array_like=True):
    long: int
    short: int
    extras: Extras = NO_EXTRAS

    @property
    def has_prices(self) -> bool:
        return self.extras.price is not None or self.extras.close is not None

    @property
    def describes_its_series(self) -> bool:
        return self.extras.size is not None or self.extras.price is not None


class ValuedRow(KeyRow, frozen=True, gc=False, array_like=True):
    fair_value: Decimal


class PositionsFile(Struct, kw_only=True):
    rows: list[PositionRow]
    marked: bool = False
    """Its prices are a broker's marks, which need not be Eurex's settlement prices."""
    flat: Sequence[tuple[str, date]] = ()
    """Accounts that the file covers on a day, although none of their rows is of a Eurex option or future."""
    warnings: Sequence[str] = ()


class ProductsFile(Struct, kw_only=True):
    """`own` tells the user's table from one of Eurex's lists, which may be years older than the prices."""

    rows: list[tuple[int, ProductDetails]]
    own: bool
    warnings: Sequence[str] = ()


class OpenInterestRow(Struct):
    line: int
    day: date | None
    product: str
    expiry: date | None
    open_interest: int


class OpenInterestFile(Struct, kw_only=True):
    rows: list[OpenInterestRow]
    warnings: Sequence[str] = ()


class Order(Struct, frozen=True):
    """One of the user's working orders."""

    order_id: str
    product: str
    account: str | None = None
    day: date | None = None


class OrdersFile(Struct, kw_only=True):
    rows: list[Order]
    warnings: Sequence[str] = ()


class FairValueRow(Struct):
    line: int
    day: date | None
    key: Key
    fair_value: Decimal
    series: str | None = None


class FairValuesFile(Struct, kw_only=True):
    """What each series is closed out at in a cash takeover, per share."""

    rows: list[FairValueRow]
    warnings: Sequence[str] = ()


DataFile = (
    SeriesFile | ContractPricesFile | PositionsFile | ProductsFile | OpenInterestFile | OrdersFile | FairValuesFile
)


class Finding(Struct, frozen=True):
    """One value of a notice beside the words that it was read from."""

    field: str
    value: str
    words: str
    line: int | None = None


class NoticeReading(Struct, kw_only=True):
    """A notice or action file as it was understood. `text` is what was read: a PDF's text, say."""

    notice: Notice
    text: str
    findings: Sequence[Finding] = ()
    warnings: Sequence[str] = ()
    stated_factor: Decimal | None = None
    """The R that the text itself gives."""
