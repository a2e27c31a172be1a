"""What commands and queries answer. The field names are those of the JSON output.

Every price, size, factor and amount is a `Decimal`. These fields mean the same in every answer:

- `product`: Eurex's product code, such as `SHB`.
- `action`, `series`, `proposal`: as text, the id of one.
- `right`: `C` for a call, `P` for a put, and None for a future.
- `strike`: per share, in the product's currency. None for a future.
- `version`: 0 for a standard series. An option's goes up with each adjustment.
- `size`: shares for one contract.
- `long`, `short`: numbers of contracts.
- `style`: `A` for American exercise, and `E` for European.
- `flex`, `lepo`: whether it is a flexible contract, or a low exercise price option.
- `recorded_at`, and any other time: UTC.
- `already_done`: the command was a repeat, and stored nothing.
- `digest`: a dry run and a proposal have one. It stands for all that would be stored, and `expect` takes it.
"""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct

from exday.domain.access import Proposed, Role
from exday.domain.contracts import Component, Figures, Key, ProductDetails, Right, Settlement, Style
from exday.domain.events import BreakKind, BreakSubject, Closing, Difference, Input, Share, Skipped
from exday.domain.factors import Mark
from exday.domain.notice import Notice, Source
from exday.domain.numbers import EXACT, trimmed
from exday.domain.rules import Method

SeriesStatus = Literal["active", "provisional", "suspended", "delisted"]
ActionStatus = Literal["announced", "applied", "cancelled", "withdrawn"]
_Date = date
"""For a class in which a field of that name hides the type."""


class Series(Struct, gc=False):
    """One listed contract: an option of one expiry, right, strike and version, or a future of one expiry."""

    id: str
    """exday's own, such as `SHB-000003`. It stays the same through every adjustment."""
    product: str
    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int
    size: Decimal | None
    """Shares for one contract. None only while no loaded file gives it."""
    settlement_price: Decimal | None
    """Per share, in `currency`, of `price_date`."""
    currency: str | None
    """That of the strike and the price. `GBX` is pence."""
    flex: bool
    status: SeriesStatus
    """`provisional`: exday listed it for an action, and no exchange file has confirmed it yet."""
    style: Style | None
    settlement: Settlement | None
    lepo: bool
    price_date: date | None = None
    underlying_isin: str | None = None
    """The share that it is on, where an action has changed that. So is `underlying_company`."""
    underlying_company: str | None = None
    deliverable: dict[str, Decimal] | None = None
    """For a basket, the shares that one contract delivers, by ISIN."""

    @property
    def key(self) -> Key:
        return Key(
            self.product, self.expiry, self.right, self.strike, self.version, self.flex, self.style, self.settlement
        )


def deliverable(basket: tuple[Component, ...], size: Decimal) -> dict[str, Decimal]:
    return {part.isin: trimmed(EXACT.multiply(part.ratio, size)) for part in basket}


class Position(Struct, gc=False):
    """What one account holds in one series."""

    account: str
    series: str
    product: str
    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int
    long: int
    short: int
    size: Decimal | None
    flex: bool
    style: Style | None


Contracts = dict[str, tuple[int, int]]
"""Long and short, by series id."""


class Held(Struct):
    """One account's contracts in one product, and the day that they were stated for.

    `position` is that of the event which recorded them. `costs` are by series id, and are read only for an action.
    """

    account: str
    product: str
    day: date
    source: Source
    contracts: Contracts
    position: int = 0
    costs: dict[str, Decimal] = {}


class Cash(Struct, gc=False):
    """One payment in one series. A correction never changes a row: it adds a reversal and a new row."""

    date: date
    """The business date that it is booked for."""
    account: str
    series: str
    product: str
    kind: str
    """`equalisation`, `variation_margin` or `close_out`."""
    amount: Decimal
    """For the whole holding, in `currency`. The account receives a positive amount, and pays a negative one."""
    currency: str
    action: str
    reversal: bool
    """Whether it cancels an earlier row of the same kind."""
    position: int
    """That of its event in the log. `explain` takes it."""


class BookedTerms(Struct, frozen=True, gc=False):
    """A contract as a position-keeping system knows it."""

    product: str
    strike: Decimal | None
    version: int
    size: Decimal | None


class Booking(Struct, kw_only=True, gc=False):
    """One account's holding in one series under one action: the old contract, the new one and the cash."""

    reference: str | None = None
    """The row's own, which never changes. None if it is not booked, as in a dry run or a forecast."""
    action: str
    date: date
    """The ex-date."""
    account: str
    series: str
    product: str
    """The code before the action."""
    expiry: _Date
    right: Right | None
    long: int
    short: int
    before: BookedTerms
    after: BookedTerms | None
    """None if the holding is `closed_out`."""
    cash: Decimal | None
    """The equalisation or close-out that the account receives, in `currency`. None where a price is lacking."""
    currency: str | None
    cost: Decimal | None = None
    """The holding's total, in `price_currency`. The action leaves it as it is."""
    reversal: bool = False
    """Whether it takes a row back. It then has that row's figures, with `cash` negated."""
    reverses: str | None = None
    """The reference of the row that it takes back."""
    position: int | None = None
    """Its place in the log, for `after`. None if it is not booked."""
    flex: bool = False
    closed_out: bool = False
    """Whether a cash takeover ends the holding."""
    price_currency: str | None = None
    """That of strikes, prices and costs. It is `GBX` for pence, where the cash is in `GBP`."""
    cost_per_share_before: Decimal | None = None
    cost_per_share_after: Decimal | None = None
    settlement_price_before: Decimal | None = None
    """The cum day's, per share."""
    settlement_price_after: Decimal | None = None
    """A future's adjusted price."""
    deliverable: dict[str, Decimal] | None = None
    """For a basket, the shares that one new contract delivers, by ISIN."""


class Leg(Struct, kw_only=True, gc=False):
    """One side of a `Booking`: the contracts that leave an account, or come into it, under one key.

    `long`, `short` and `cost` are the holding's, and the same on both legs.
    """

    reference: str | None
    """The leg's own."""
    booking: str | None
    """The reference of its booking."""
    leg: Literal["close", "open"]
    action: str
    date: date
    account: str
    series: str
    product: str
    expiry: _Date
    right: Right | None
    strike: Decimal | None
    version: int
    size: Decimal | None
    flex: bool
    long: int
    short: int
    net_change: int
    """What to add to the account's net contracts under this key."""
    cash: Decimal | None
    """What to add to its cash, in `currency`. It is on the old contract's leg, and the other has 0.00."""
    currency: str | None
    cost: Decimal | None
    cost_change: Decimal | None
    """What to add to the cost of those contracts, in `price_currency`."""
    cost_per_share: Decimal | None
    settlement_price: Decimal | None
    price_currency: str | None
    reversal: bool
    position: int | None


class Action(Struct, kw_only=True):
    """A corporate action on record."""

    id: str
    company: str
    isins: tuple[str, ...]
    issued: date | None
    """The date of its notice."""
    ex_date: date
    cum_day: date
    status: ActionStatus
    terms: dict[str, str]
    """`kind`, and that kind's terms as text."""
    products: tuple[ProductDetails, ...]
    condition: str | None
    """What it still depends on, such as a shareholders' vote."""
    factors: dict[str, Decimal]
    """R by ISIN, once it is applied."""
    corrections: int
    """How often it was corrected."""
    tasks: list[str]
    """What is still to do, in words."""
    notice_warnings: list[str] = []
    """Those of reading the notice. Only the command that was given the notice has them."""


class AdjustedSeries(Struct, gc=False):
    """One series before and after an action."""

    id: str
    product: str
    """Its code before the action."""
    expiry: date
    right: Right | None
    flex: bool
    before: Figures
    after: Figures
    equalisation: Decimal | None
    """For one contract, in the product's currency. The holder pays a positive one."""
    lepo: bool
    fair_value: Decimal | None
    """In a cash takeover, the price per share at which it is closed out."""
    deliverable: dict[str, Decimal] | None
    """For a basket, the shares that one contract delivers, by ISIN."""
    new_code: str | None = None
    """Any other product code under which it goes on."""


class Change(Struct):
    """What a correction changes in one series. `was` or `now` is None where that action does not adjust it."""

    action: str
    series: str
    was: Figures | None
    now: Figures | None


class Result(Struct, kw_only=True):
    """What an action did, or would do in a dry run or a proposal."""

    action: str
    company: str
    kind: str
    """The kind of action, such as `special_dividend`."""
    status: Literal[ActionStatus, "proposed", "forecast"]
    cum_day: date
    ex_date: date
    factors: dict[str, Decimal]
    """R by ISIN."""
    shares: tuple[Share, ...]
    methods: dict[str, Method]
    """How each product is treated, by its code."""
    inputs: tuple[Input, ...]
    series: list[AdjustedSeries]
    """The adjusted series."""
    listed: list[Series]
    """The new standard series."""
    skipped: tuple[Skipped, ...]
    """The products that are not adjusted."""
    cash: list[Cash]
    """The payments that stand now, without reversed ones."""
    orders_deleted: tuple[str, ...]
    """The ids of your working orders that the exchange deletes."""
    assumptions: tuple[str, ...]
    """What exday took for granted, where no file said it."""
    warnings: list[str]
    tasks: list[str]
    """What is still to do, in words."""
    already_done: bool = False
    dry_run: bool = False
    redone: list[str] = []
    """After a correction, the ids of the later actions that were made again."""
    changes: list[Change] = []
    """After a correction, the series whose figures differ, also under the `redone` actions."""
    booked: list[Cash] = []
    """After a correction, the new cash rows, also of the `redone` actions."""
    proposal: str | None = None
    digest: str | None = None
    notice: Notice | None = None
    """In a dry run or a proposal, the notice that would then stand."""
    bookings: list[Booking] = []
    """The bookings that stand now, without reversed ones."""


class Changed(Struct):
    """One figure that differs between two states. `before` or `after` is None where it is not there."""

    table: Literal["series", "positions", "cash"]
    subject: str
    """A series' id, or an account in a series: `CLIENT1 in SHB-000003`."""
    field: str
    """The figure, such as `strike` or `equalisation SEK`."""
    before: str | None
    after: str | None


class DatedChange(Changed):
    """One figure that a command changes."""

    key: str
    """The series' product, expiry, right, strike and version, in words."""
    as_of: date | None
    """A day that shows the change, where the latest state does not."""


class Loaded(Struct, kw_only=True):
    """What loading one file did."""

    file: str
    kind: str
    """`products`, `series`, `prices`, `positions`, `open interest`, `orders` or `fair values`."""
    rows: int
    changed: bool = False
    """False for a repeat."""
    counts: dict[str, int] = {}
    """Numbers by what happened, such as `listed`, `delisted`, `prices` and `breaks`."""
    warnings: list[str] = []
    dry_run: bool = False
    changes: list[DatedChange] = []
    """In a dry run, the first figures that would change. The last file's report has those of all files."""
    more_changes: bool = False
    """Whether more would change than `changes` lists."""


class Waiting(Struct):
    """An action that the evening job could not finish, and why."""

    action: str
    reason: str


class DayClosed(Struct, kw_only=True):
    """What the evening job did."""

    date: date
    applied: list[str] = []
    """The ids of the actions that it applied."""
    cash: list[Cash] = []
    """The payments that it booked."""
    expired: int = 0
    """The number of series that expired."""
    delisted: list[str] = []
    """The codes of the futures that it delisted."""
    waiting: list[Waiting] = []
    warnings: list[str] = []
    factors: dict[str, dict[str, Decimal]] = {}
    """R by action and ISIN."""
    digest: str | None = None
    held_back: list[str] = []
    """The actions that wait for a confirmation."""
    confirmed: list[str] = []
    """The actions that this command was to confirm."""


class Break(Struct):
    """A disagreement between a loaded file and the record."""

    id: str
    date: date
    product: str
    kind: BreakKind
    action: str | None
    detail: str
    """What disagrees, in words."""
    implied_factor: Decimal | None
    """The R that would explain the file's figures."""
    file: str
    status: Literal["open", "resolved", "accepted", "adopted", "proposed"]
    """`resolved` means that the facts no longer give it. `accepted`, `adopted` and `proposed` come from `accept`."""
    note: str | None
    """What was said when it was cleared."""
    differences: tuple[Difference, ...]
    proposal: str | None = None
    about: BreakSubject | None = None
    """What a `figures` break is about, where that is not a strike, version or size."""
    digest: str | None = None


class StoredCommand(Struct):
    """One command that changed the store."""

    id: str
    """`undo` takes it."""
    position: int
    """That of its last event in the log."""
    name: str
    actor: str
    recorded_at: datetime
    summary: str
    undone: bool
    """Whether an undo of it stands."""


class Undone(Struct, kw_only=True):
    """What taking back a command changed."""

    command: StoredCommand
    status: Literal["undone", "proposed"] = "undone"
    changes: list[DatedChange] = []
    """The first 500 figures that differ."""
    more_changes: bool = False
    """Whether more differ than `changes` lists."""
    cash: list[Cash] = []
    """All payments that it reverses or books."""
    actions: dict[str, ActionStatus] = {}
    """By id, the new status of each action that it changes."""
    breaks: list[Break] = []
    """The breaks that it raises."""
    resolved: list[str] = []
    """The ids of the breaks that no longer hold."""
    warnings: list[str] = []
    needs_approval: bool = False
    """Whether it changes an applied action, its margin or adopted figures, so that four eyes cover it."""
    already_done: bool = False
    dry_run: bool = False
    proposal: str | None = None
    digest: str | None = None


class Proposal(Struct):
    """A change that needs a second person's approval. Only one that is asked for by its id has its figures."""

    id: str
    command: Proposed
    """What is proposed. An undo counts as the `correct` or `withdraw` that it amounts to."""
    subject: str
    """The id of the action, the break, or the command that is to be undone."""
    action: str | None
    date: date
    reason: str
    digest: str
    """The SHA-256 of what it would store. An approval stands only if that is still the same."""
    proposed_by: str
    proposed_at: datetime
    status: Literal["open", "approved", Closing] = "open"
    decided_by: str | None = None
    decided_at: datetime | None = None
    note: str | None = None
    """Why it was closed."""
    result: Result | None = None
    """The figures of a proposed adjustment, correction or withdrawal."""
    adopts: Break | None = None
    """The break whose figures would be adopted."""
    undoes: Undone | None = None
    """The figures of a proposed undo."""

    @property
    def asked_for(self) -> str:
        """An undo is recorded as the correction or withdrawal that it amounts to, with a command for its subject."""
        return self.command if self.command == "adopt" or self.subject == self.action else "undo"


class Token(Struct):
    """A token on record, without its secret."""

    id: str
    name: str
    role: Role
    status: Literal["active", "revoked", "missing", "expired"]
    """`missing`: the store lacks its hash, as a copy does."""
    issued_by: str
    issued_at: datetime
    expires: date | None = None
    """The last day on which it works, in UTC."""


class NewToken(Struct):
    """A token that was just made."""

    token: str
    """The secret. It cannot be shown again."""
    id: str
    name: str
    role: Role
    expires: date | None = None


class LoggedEvent(Struct):
    """One event of the log."""

    position: int
    """Its place in the log, from 1 and without gaps."""
    type: str
    stream: str
    """What it belongs to, such as a series' id or `action:ID`."""
    version: int
    """Its number within the stream."""
    recorded_at: datetime
    effective: date
    """The business date from which it holds."""
    actor: str
    command: str
    """The id of the command that wrote it."""
    data: dict[str, Any]
    """The fields of its `type`, as JSON has them: decimals and dates are text."""


class Step(Struct):
    """One figure with its derivation."""

    subject: str
    """An ISIN, a series' id, or an account in a series."""
    figure: str
    formula: str
    """In letters."""
    arithmetic: str
    """The same in figures."""
    value: str
    rounding: str
    mark: Mark
    """The rule's source: Eurex's notices (N) or pages (P), fitted to its results (F), or exday's default (D)."""


class Explanation(Struct):
    """How an action's figures came about."""

    action: str
    notice: str | None
    """The name of the notice's file."""
    notice_sha256: str | None
    inputs: tuple[Input, ...]
    steps: list[Step]
    assumptions: tuple[str, ...]


class Mismatch(Struct):
    """One figure on which exday (`ours`) and the exchange's file (`theirs`) differ."""

    product: str | None
    kind: str
    subject: str
    ours: str | None
    theirs: str | None
    hint: str | None = None
    """A likely cause."""
    line: int | None = None
    """Its line in a result text."""


class TextLine(Struct):
    """One line of the exchange's result text, with its number."""

    line: int
    text: str


class Reconciliation(Struct):
    """An applied action, compared with the exchange's figures."""

    matched: int
    """How many agree: figures of a result text, or series of a file."""
    breaks: list[Mismatch]
    not_covered: list[str]
    """What of exday's result the file does not speak of."""
    warnings: list[str] = []
    clean: bool = False
    """Whether `breaks`, `not_understood` and `not_on_record` are all empty."""
    not_understood: list[TextLine] = []
    """The lines that exday could not read."""
    not_on_record: list[TextLine] = []
    """The lines with figures that are not on record."""
    also_checked: list[str] = []
    """The text's statements that are no adjusted figures."""


class Upgraded(Struct):
    """A store's format, before and now."""

    previous: int
    format: int


class Copied(Struct):
    """How many events were new to the copy, and where it stands now."""

    events: int
    position: int


class Checkpoint(Struct, omit_defaults=True):
    """The log's size and Merkle root, signed. Bytes are hex.

    To keep one for `verify`, write `msgspec.json.encode(checkpoint)` to a file.
    """

    size: int
    """The number of events."""
    root: str
    signed_at: str
    public_key: str
    fingerprint: str
    """The SHA-256 of the public key."""
    signature: str
    contents: str | None = None
    """In a pack, the SHA-256 of its manifest."""
    since: int | None = None
    """The size of an older log. It is not signed."""
    consistency: list[str] | None = None
    """The RFC 9162 proof that this log begins with that older one. It is not signed."""


ProblemKind = Literal["log", "checkpoint", "projection", "arithmetic", "decision", "approval", "pack"]


class Problem(Struct):
    """One fault that `verify` found. `position` is its place in the log, if it has one."""

    kind: ProblemKind
    position: int | None
    detail: str


class Verification(Struct, kw_only=True):
    """What `verify` found."""

    ok: bool = False
    """Whether it found no problem."""
    events: int = 0
    """The number of events that it checked."""
    recomputed: int = 0
    """The number of factors, adjustments, margins and reversals that it worked out again."""
    root: str | None = None
    """The log's Merkle root, in hex."""
    fingerprint: str | None = None
    """That of the key which signed the checkpoint or pack."""
    problems: list[Problem] = []
    decided: int = 0
    """The number of products that it decided again from their facts."""
    differences: list[str] = []
    """Where today's rules would decide otherwise than an earlier release did. These are no faults."""
    since: int | None = None
    """The position after which it checked, if it did not check all."""
    not_checked: list[str] = []
    """What a check from `since` on leaves out."""


class LastVerification(Struct):
    """When the whole store was last verified, by whom, and what was found."""

    at: datetime
    actor: str
    report: Verification
