"""Every event. The class name is the stored topic and the fields are the stored JSON: add, but never rename.

An event is a fact, which someone stated, or a decision, which `deciding` derived from the facts that stand.
Events carry results. Applying one never computes and never refuses, so a change of a rule cannot change the past.
"""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Literal

from msgspec import Struct

from exday.domain.access import Proposed, Request, Role
from exday.domain.contracts import (
    Figures,
    Holding,
    Key,
    Payment,
    ProductDetails,
    Right,
    Settlement,
    Style,
    Underlying,
)
from exday.domain.factors import Prices, RFactor
from exday.domain.inputs import HeldRow, Order, SeriesRow, ValuedRow
from exday.domain.notice import Document, Notice, Source
from exday.domain.rules import Method, Rulebook

EVENTS: dict[str, type["Event"]] = {}


class Event(Struct, frozen=True, gc=False):
    """`effective` is the business date from which the event holds."""

    TOPIC: ClassVar[str]
    """What the eventsourcing library's `get_topic` answers."""

    effective: date

    def __init_subclass__(cls) -> None:
        if not cls.__name__.endswith("Event"):
            cls.TOPIC = cls.__name__
            EVENTS.setdefault(cls.TOPIC, cls)


class ProductEvent(Event, frozen=True):
    product: str


class ProductActionEvent(ProductEvent, frozen=True):
    action: str


class ActionEvent(Event, frozen=True):
    action: str


# A contract series. The stream is the series' id.


Assumed = Literal["expiry", "version", "size", "currency"]


class NewSeriesListed(ProductEvent, frozen=True, omit_defaults=True):
    """`action` is set on a series that exday listed for an action. It is provisional until the exchange confirms it.

    A provisional one with no action is known only from the book, which did not state what is `assumed`.
    `currency_from` is the day of the later file that first gave its currency.
    """

    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int
    size: Decimal | None
    currency: str | None
    flex: bool
    style: Style | None = None
    settlement: Settlement | None = None
    lepo: bool = False
    provisional: bool = False
    action: str | None = None
    assumed: tuple[Assumed, ...] = ()
    currency_from: date | None = None

    @property
    def by_the_book(self) -> bool:
        return self.provisional and self.action is None


class CorporateActionAnnounced(ProductActionEvent, frozen=True):
    """It changes nothing yet."""

    kind: str
    ex_date: date


class AnnouncementWithdrawn(ProductActionEvent, frozen=True):
    """The action was cancelled or amended. A suspension for it falls away."""


class SeriesSuspended(ProductActionEvent, frozen=True):
    """No trading and no exercise, while R is measured."""


class TradingResumed(ProductActionEvent, frozen=True):
    """The suspension for this action ends."""


class PositionsSnapshotted(ProductActionEvent, frozen=True):
    """The holdings at the cum day's close."""

    holdings: tuple[Holding, ...]


class SeriesAdjusted(ProductActionEvent, frozen=True, omit_defaults=True):
    """`equalisation` is per contract and unrounded, and the holder pays a positive one.

    `product` is the series' code before the action. With `new_code`, its later events have that one.
    """

    r: Decimal
    rulebook: Rulebook
    before: Figures
    after: Figures
    equalisation: Decimal | None
    payments: tuple[Payment, ...] = ()
    underlying: Underlying | None = None
    fair_value: Decimal | None = None
    new_code: str | None = None


class VersionIncremented(ProductActionEvent, frozen=True):
    old_version: int
    new_version: int


class VariationMarginBooked(ProductActionEvent, frozen=True):
    """The ex-date's margin of a future, from its adjusted price."""

    adjusted_price: Decimal
    settlement_price: Decimal
    size: Decimal
    payments: tuple[Payment, ...]


class VariationMarginReversed(ProductActionEvent, frozen=True):
    """The margin is about to be booked anew, since another adjustment or price now stands for that day."""

    payments: tuple[Payment, ...]


class AdjustmentReversed(ProductActionEvent, frozen=True):
    """All that the action did to the series falls away. `restored` is the recorded state before it."""

    restored: Figures
    payments: tuple[Payment, ...]


class SeriesConfirmed(ProductEvent, frozen=True):
    """An exchange file lists this provisional series; or any file of series, if it is known from the book."""


class SeriesRestated(ProductEvent, frozen=True):
    """The figures are set from outside, with no action: a mended table, or the exchange's, adopted."""

    after: Figures
    reason: str


class ListingBackdated(ProductEvent, frozen=True):
    """A file of an earlier day already has this series."""


class ListingRevised(ProductEvent, frozen=True, omit_defaults=True):
    """The series begins on this day and on these terms after all. A confirmation falls away."""

    currency: str | None
    style: Style | None
    settlement: Settlement | None
    lepo: bool
    provisional: bool
    action: str | None
    size: Decimal | None = None
    assumed: tuple[Assumed, ...] = ()
    currency_from: date | None = None


class RestatementsReversed(ProductEvent, frozen=True):
    """Every `SeriesRestated` of the series so far falls away."""


class SeriesReinstated(ProductEvent, frozen=True, omit_defaults=True):
    """The series was taken for gone or withdrawn, and is there after all.

    With `after_gap` it was absent until this day. With `entirely` an expiry and all earlier gaps fall away too.
    """

    after_gap: bool = False
    entirely: bool = False


class ContractDelisted(ProductEvent, frozen=True):
    """`effective` is the first day without the series. On a product's stream, the whole product ends."""

    reason: Literal["expired", "gone", "withdrawn", "no_open_interest", "closed_out"]
    action: str | None = None


class DelistingReversed(ProductEvent, frozen=True):
    """The delisting for want of open interest falls away, for a series or, on its stream, a product."""


# A product. The stream is `product:CODE`.


class ProductDefined(ProductEvent, frozen=True):
    details: ProductDetails
    source: Source


class OrdersAndQuotesDeleted(ProductActionEvent, frozen=True):
    """All of the product's go, after the cum day's close. `orders` are the user's own."""

    orders: tuple[str, ...]


class ClosedToNewExpiries(ProductActionEvent, frozen=True):
    standard_size: Decimal
    """The successor's."""


class ReopenedToNewExpiries(ProductActionEvent, frozen=True):
    """The adjustment that closed it was reversed."""


class ProductRecoded(ProductActionEvent, frozen=True):
    """Its series and holdings go on under `new_code`. From `relisted_on`, the old code is on the plain share."""

    new_code: str
    relisted_on: date | None = None


class RecodingReversed(ProductActionEvent, frozen=True):
    """The adjustment that moved its series was reversed."""


class SuccessorIntroduced(ProductEvent, frozen=True):
    code: str


class SuccessorWithdrawn(ProductEvent, frozen=True):
    """The circular was undone, or the adjustment that it followed was."""


class ProductStated(ProductEvent, frozen=True):
    """A row of product data. `holds` says from when.

    A `dated` row holds from its day. An `undated` one holds from the day of the product's latest prices, and before
    that where nothing else is known. A row of a product that had no prices yet holds `always`.
    The row of a circular names the future that this product `succeeds`.
    """

    details: ProductDetails
    source: Source
    holds: Literal["dated", "undated", "always"]
    succeeds: str | None = None


class SuccessorStated(ProductEvent, frozen=True):
    """Eurex's circular: `code` follows this future from that day on."""

    code: str


# A product's daily data. The stream is `daily:CODE`; the last event of a type and day replaces the earlier ones.


class DailyEvent(ProductEvent, frozen=True):
    source: Source


class PricesRecorded(DailyEvent, frozen=True, omit_defaults=True):
    """Settlement prices by series id. `complete` is set where the exchange's whole file of that day was read.

    `versions` names the series whose price is from a row of that later version in the user's table. No cash rests on
    such a price until the series has the version. `layout` is a hash of the exchange's lines without their prices, and
    of these ids in order: a later file that has the same is known to hold the same series. After a space, it may
    have the number of lines and such a hash for each expiry.

    With `stated` it is also the fact: the exchange's file had just these series, under their keys at this position.
    `booked` is set where rows of positions gave the close or some prices, and names those; `marked`, if as a broker's.
    A `void` one says that the day has no such record any more; the events below have that too.
    """

    close: Decimal | None
    complete: bool
    prices: dict[str, Decimal]
    versions: dict[str, int] | None = None
    layout: str | None = None
    stated: bool = False
    void: bool = False
    booked: tuple[str, ...] | None = None
    marked: bool = False

    @property
    def only_by_the_book(self) -> bool:
        return self.booked is not None and len(self.booked) == len(self.prices)


class OpenInterestRecorded(DailyEvent, frozen=True, omit_defaults=True):
    """The whole market's. An expiry that is not named is unknown."""

    total: int | None
    by_expiry: dict[date, int]
    void: bool = False

    def is_zero(self, expiries: set[date]) -> bool:
        """Whether these expiries are known to have none."""
        return all(self.by_expiry.get(expiry, self.total) == 0 for expiry in expiries)


class OrdersRecorded(DailyEvent, frozen=True, omit_defaults=True):
    orders: tuple[Order, ...]
    void: bool = False


class FairValuesRecorded(DailyEvent, frozen=True, omit_defaults=True):
    values: dict[str, Decimal]
    void: bool = False


class ContractIdsRecorded(DailyEvent, frozen=True, omit_defaults=True):
    """Series ids by Eurex's contract id."""

    series: dict[int, str]
    void: bool = False


class PositionsRecorded(DailyEvent, frozen=True, omit_defaults=True):
    """Long and short by account and series id. It replaces these accounts' holdings in this product.

    Where a statement's rows turn out to mean other series, a higher `revision` of it says so for those accounts.
    `costs` are the holdings' totals, by account and series id, where all of a holding's rows state one.
    """

    statement: int
    holdings: dict[str, dict[str, tuple[int, int]]]
    revision: int = 0
    costs: dict[str, dict[str, Decimal]] = {}


class BookStated(Event, frozen=True):
    """These accounts hold nothing but what the `PositionsRecorded` of this statement say. The stream is `book`."""

    statement: int
    accounts: tuple[str, ...]
    source: Source


# What files state of one product and day, under their own keys. The stream is `daily:CODE` too.


class SeriesStated(DailyEvent, frozen=True, omit_defaults=True):
    """The prices are of `price_day`, where that is set, and with `fills` they only fill that day's gaps.

    `four_eyes` is set if that rule held, so that the rows cannot mend a size that was approved.
    """

    origin: Literal["settlement", "api", "table"]
    currency: str | None
    close: Decimal | None
    rows: list[SeriesRow]
    price_day: date | None = None
    fills: bool = False
    four_eyes: bool = False


class ContractPricesStated(DailyEvent, frozen=True):
    """Line and price, by Eurex's contract id."""

    prices: dict[int, tuple[int, Decimal]]


class PositionsStated(DailyEvent, frozen=True, omit_defaults=True):
    """One product's part of a statement, by account. `keys` says whether they are from before an adjustment.

    With `marked`, the rows' prices are a broker's marks.
    """

    statement: int
    holdings: dict[str, list[HeldRow]]
    keys: Literal["old", "new"] | None
    marked: bool = False


class OpenInterestStated(DailyEvent, frozen=True):
    """`rows` counts the series that each expiry's figure adds up, where it comes from a table of series."""

    total: int | None
    by_expiry: dict[date, int]
    rows: dict[date, int]


class OrdersStated(DailyEvent, frozen=True):
    orders: tuple[Order, ...]


class FairValuesStated(DailyEvent, frozen=True):
    rows: list[ValuedRow]


# What is stated of all products at once. The stream is `journal`.


class JournalEvent(Event, frozen=True):
    pass


class MarketStated(JournalEvent, frozen=True):
    """The exchange's whole file of this day: a product that it lacks has no series."""

    source: Source


class AccountsStated(JournalEvent, frozen=True):
    """A statement of positions. Its number is this event's position, and `digest` is a hash of all that it says.

    It covers these accounts in all products, or with `partial` in its `products` alone.
    """

    accounts: tuple[str, ...]
    products: tuple[str, ...]
    partial: bool
    digest: str
    source: Source


class DayClosed(JournalEvent, frozen=True):
    """All is due that falls on or before this day."""


class EarlierRecordIndexed(JournalEvent, frozen=True):
    """Up to position `until`, a release that kept no separate facts wrote the log. `effective` is its last day.

    The rest gives the days, by position, of its whole exchange files, its whole statements and its closed days.
    """

    until: int
    markets: dict[int, date]
    statements: dict[int, date]
    closings: dict[int, date]


# Taking back. The streams are `undo` and `repeats`.


class Retraction(Struct, frozen=True):
    """The facts from position `first` to `last` no longer stand, or with `restored` they do again.

    Those in `kept` stand all the same, since another command stated them too. `statements` are the books that go.
    """

    first: int
    last: int
    restored: bool = False
    kept: tuple[int, ...] = ()
    statements: tuple[int, ...] = ()


class CommandUndone(Event, frozen=True):
    """`undone` is the command's id. Each of the `retractions` replaces an earlier one of the same positions."""

    undone: str
    reason: str
    retractions: tuple[Retraction, ...]


class FactsRepeated(Event, frozen=True):
    """This command's files also state the facts at these positions."""

    positions: tuple[int, ...]


# A corporate action. The stream is `action:ID`.


class NoticeRecorded(ActionEvent, frozen=True, omit_defaults=True):
    """`original` is the notice as Eurex sent it, where `document` is an action file that a person mended from it."""

    notice: Notice
    cum_day: date
    document: Document | None
    original: Document | None = None


class NoticeAmended(ActionEvent, frozen=True, omit_defaults=True):
    """With `by_calendar`, nobody stated it: the notice stays, and the home market's calendar moves its cum day."""

    notice: Notice
    cum_day: date
    document: Document | None
    reason: str
    by_calendar: bool = False


class ActionCancelled(ActionEvent, frozen=True, omit_defaults=True):
    """With `undone`, its announcement was taken back."""

    reason: str
    undone: bool = False


class Input(Struct, frozen=True):
    """One value that went into an adjustment, and where it came from."""

    name: str
    value: str
    origin: str
    """The file that gave it, or how else it came."""
    sha256: str | None = None
    """That of the file."""


class Share(Struct, frozen=True):
    """The prices and the factor of one ISIN."""

    isin: str
    prices: Prices
    factor: RFactor | None


class FactorFixed(ActionEvent, frozen=True, omit_defaults=True):
    """`given` are the prices that the user typed, by ISIN; `methods` are by product.

    `edition` is the oldest edition of the rules that gives these figures. `baskets` are those that products
    delivered before the action.
    """

    given: dict[str, Prices]
    shares: tuple[Share, ...]
    methods: dict[str, Method]
    inputs: tuple[Input, ...]
    edition: int = 1
    baskets: dict[str, Underlying] = {}


class Skipped(Struct, frozen=True):
    """A product that an action does not adjust, and why."""

    product: str
    reason: str


class ActionApplied(ActionEvent, frozen=True):
    """`listed` holds the ids of the new standard series."""

    listed: tuple[str, ...]
    skipped: tuple[Skipped, ...]
    orders_deleted: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


class MarginSettled(ActionEvent, frozen=True):
    """The ex-date's variation margin of this futures product is booked."""

    product: str


class MarginReopened(ActionEvent, frozen=True):
    """The day on which this product's margin was booked is undone, and so it is due again."""

    product: str


class MarginDoubted(ActionEvent, frozen=True):
    """This product's margin is booked on unlikely prices. The warnings stay with the action while that margin does."""

    product: str
    warnings: tuple[str, ...]


class InputsConfirmed(ActionEvent, frozen=True):
    """The command's actor says that these inputs are right, in spite of the `doubts`. It stands until it is undone."""

    grounds: tuple[str, ...]
    doubts: tuple[str, ...]


class ActionCorrected(ActionEvent, frozen=True):
    """Its application is reversed, to be made again. `because_of` names an earlier action that was changed."""

    reason: str
    because_of: str | None


class ActionWithdrawn(ActionEvent, frozen=True, omit_defaults=True):
    """It was applied in error, and its application is reversed. With `undone`, it can be adjusted anew as it is."""

    reason: str
    undone: bool = False


# A break. The stream is `break:ID`.

BreakKind = Literal["missed_action", "unapplied_action", "figures", "new_expiry", "late_input"]
BreakSubject = Literal["holding", "currency"]
"""What a `figures` break is about, where that is not a series' strike, version or size."""


class Difference(Struct, frozen=True):
    """One series as exday has it, and as a file has it."""

    series: str
    key: Key
    ours: Figures
    theirs: Figures


class BreakRaised(ProductEvent, frozen=True, omit_defaults=True):
    """`digest` is a hash of all that it is about, where `detail` shows only a part. Another one is another break."""

    kind: BreakKind
    action: str | None
    detail: str
    implied_factor: Decimal | None
    differences: tuple[Difference, ...]
    source: Source
    about: BreakSubject | None = None
    digest: str | None = None


class BreakCleared(ProductEvent, frozen=True):
    how: Literal["resolved", "accepted", "adopted"]
    note: str


class BreakReopened(ProductEvent, frozen=True):
    """Its acceptance was undone."""


# A proposal under four eyes. The stream is `proposal:ID`.

Closing = Literal["rejected", "void", "superseded"]


class ProposalEvent(Event, frozen=True):
    proposal: str
    action: str | None


class ChangeProposed(ProposalEvent, frozen=True):
    """`digest` is the SHA-256 of the events that the change would write."""

    command: Proposed
    subject: str
    reason: str
    digest: str


class FiguresProposed(ProposalEvent, frozen=True):
    """What was asked for, and what the approver is shown: the JSON of a result, or of a break."""

    request: Request
    figures: dict[str, Any]


class ProposalApproved(ProposalEvent, frozen=True):
    """The rest of this command's events are the change."""

    digest: str


class ProposalClosed(ProposalEvent, frozen=True):
    how: Closing
    reason: str


# Access. The streams are `token:ID` and `policy`.


class TokenIssued(Event, frozen=True, omit_defaults=True):
    """`token` is its id. Neither the secret nor its hash is in the log."""

    token: str
    name: str
    role: Role
    expires: date | None = None


class TokenRevoked(Event, frozen=True):
    token: str


class FourEyesSet(Event, frozen=True):
    required: bool
    reason: str


# A command. The stream is `command:ID`.


class CommandCompleted(Event, frozen=True, omit_defaults=True):
    """The last event of every command. Its events are those from position `first` to this one.

    `token` is the id of the token that proved the actor's name. Releases that kept no facts wrote no `summary`.
    """

    name: str
    first: int
    token: str | None = None
    summary: str | None = None
