"""What commands and queries answer. The field names are those of the JSON output."""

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
    """`size` is None only while no loaded file gives it. `deliverable` is a basket's shares for one contract."""

    id: str
    product: str
    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int
    size: Decimal | None
    settlement_price: Decimal | None
    currency: str | None
    flex: bool
    status: SeriesStatus
    style: Style | None
    settlement: Settlement | None
    lepo: bool
    price_date: date | None = None
    underlying_isin: str | None = None
    underlying_company: str | None = None
    deliverable: dict[str, Decimal] | None = None

    @property
    def key(self) -> Key:
        return Key(
            self.product, self.expiry, self.right, self.strike, self.version, self.flex, self.style, self.settlement
        )


def deliverable(basket: tuple[Component, ...], size: Decimal) -> dict[str, Decimal]:
    return {part.isin: trimmed(EXACT.multiply(part.ratio, size)) for part in basket}


class Position(Struct, gc=False):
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
    """A positive amount is received by the account. A `reversal` cancels an earlier row of the same kind."""

    date: date
    account: str
    series: str
    product: str
    kind: str
    amount: Decimal
    currency: str
    action: str
    reversal: bool
    position: int


class BookedTerms(Struct, frozen=True, gc=False):
    """A contract as a position-keeping system knows it. `size` is in shares."""

    product: str
    strike: Decimal | None
    version: int
    size: Decimal | None


class Booking(Struct, kw_only=True, gc=False):
    """One account's holding in one series under one action. `date` is the ex-date, and `product` the code before it.

    `cash` is the equalisation or close-out that the account receives, and None where a price is lacking. `cost` is
    the holding's total, which the action leaves as it is. Strikes, prices and costs are in `price_currency`, which is
    not the cash's for pence. Nothing comes `after` a holding that is `closed_out`. `deliverable` is a basket's shares
    for one new contract.

    A `reversal` has the figures of the row that it `reverses`, with `cash` negated. A row that is not booked, as in
    a forecast, has no `reference` and no `position` in the log.
    """

    reference: str | None = None
    action: str
    date: date
    account: str
    series: str
    product: str
    expiry: _Date
    right: Right | None
    long: int
    short: int
    before: BookedTerms
    after: BookedTerms | None
    cash: Decimal | None
    currency: str | None
    cost: Decimal | None = None
    reversal: bool = False
    reverses: str | None = None
    position: int | None = None
    flex: bool = False
    closed_out: bool = False
    price_currency: str | None = None
    cost_per_share_before: Decimal | None = None
    cost_per_share_after: Decimal | None = None
    settlement_price_before: Decimal | None = None
    settlement_price_after: Decimal | None = None
    deliverable: dict[str, Decimal] | None = None


class Leg(Struct, kw_only=True, gc=False):
    """One side of a `booking`: the contracts that leave an account, or come into it, under one key.

    `long`, `short` and `cost` are the holding's. `net_change`, `cost_change` and `cash` have signs, to be added up.
    """

    reference: str | None
    booking: str | None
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
    cash: Decimal | None
    currency: str | None
    cost: Decimal | None
    cost_change: Decimal | None
    cost_per_share: Decimal | None
    settlement_price: Decimal | None
    price_currency: str | None
    reversal: bool
    position: int | None


class Action(Struct, kw_only=True):
    """`tasks` say what is still to do; `factors` are by ISIN, once it is applied.

    `notice_warnings` are those of reading the notice, in the answer of the command that was given it.
    """

    id: str
    company: str
    isins: tuple[str, ...]
    issued: date | None
    ex_date: date
    cum_day: date
    status: ActionStatus
    terms: dict[str, str]
    products: tuple[ProductDetails, ...]
    condition: str | None
    factors: dict[str, Decimal]
    corrections: int
    tasks: list[str]
    notice_warnings: list[str] = []


class AdjustedSeries(Struct, gc=False):
    """`equalisation` is per contract, in the product's currency; the holder pays a positive one.

    `product` is its code before the action, and `new_code` any other under which it goes on.
    """

    id: str
    product: str
    expiry: date
    right: Right | None
    flex: bool
    before: Figures
    after: Figures
    equalisation: Decimal | None
    lepo: bool
    fair_value: Decimal | None
    deliverable: dict[str, Decimal] | None
    new_code: str | None = None


class Change(Struct):
    """What a correction changes in one series' figures. None is: not adjusted by that action."""

    action: str
    series: str
    was: Figures | None
    now: Figures | None


class Result(Struct, kw_only=True):
    """An applied action. `cash` and `bookings` are what stands now, without reversed rows.

    After a correction, `changes` and `booked` are the differences and the new cash rows, also of the `redone` actions.
    Under four eyes it is only `proposed`, as `proposal`. A dry run and a proposal have the `digest` of their events,
    and the `notice` that would then stand.
    """

    action: str
    company: str
    kind: str
    status: Literal[ActionStatus, "proposed", "forecast"]
    cum_day: date
    ex_date: date
    factors: dict[str, Decimal]
    shares: tuple[Share, ...]
    methods: dict[str, Method]
    inputs: tuple[Input, ...]
    series: list[AdjustedSeries]
    listed: list[Series]
    skipped: tuple[Skipped, ...]
    cash: list[Cash]
    orders_deleted: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: list[str]
    tasks: list[str]
    already_done: bool = False
    dry_run: bool = False
    redone: list[str] = []
    changes: list[Change] = []
    booked: list[Cash] = []
    proposal: str | None = None
    digest: str | None = None
    notice: Notice | None = None
    bookings: list[Booking] = []


class Changed(Struct):
    """One figure of a series, position or cash total between two points of view. None is: not there."""

    table: Literal["series", "positions", "cash"]
    subject: str
    field: str
    before: str | None
    after: str | None


class DatedChange(Changed):
    """What a command changes. `key` is the series'. With `as_of`, that day shows it and the latest does not."""

    key: str
    as_of: date | None


class Loaded(Struct, kw_only=True):
    """What loading one file did. `changed` is False for a repeat; `counts` tallies listed, delisted and the like.

    A dry run has the first of its `changes`, and says whether there are `more_changes`.
    """

    file: str
    kind: str
    rows: int
    changed: bool = False
    counts: dict[str, int] = {}
    warnings: list[str] = []
    dry_run: bool = False
    changes: list[DatedChange] = []
    more_changes: bool = False


class Waiting(Struct):
    action: str
    reason: str


class DayClosed(Struct, kw_only=True):
    """`expired` counts series; `delisted` names futures products; `factors` are by action and ISIN.

    `held_back` are the actions that wait for a confirmation, and `confirmed` those that this command was to confirm.
    """

    date: date
    applied: list[str] = []
    cash: list[Cash] = []
    expired: int = 0
    delisted: list[str] = []
    waiting: list[Waiting] = []
    warnings: list[str] = []
    factors: dict[str, dict[str, Decimal]] = {}
    digest: str | None = None
    held_back: list[str] = []
    confirmed: list[str] = []


class Break(Struct):
    id: str
    date: date
    product: str
    kind: BreakKind
    action: str | None
    detail: str
    implied_factor: Decimal | None
    file: str
    status: Literal["open", "resolved", "accepted", "adopted", "proposed"]
    note: str | None
    differences: tuple[Difference, ...]
    proposal: str | None = None
    about: BreakSubject | None = None
    digest: str | None = None


class StoredCommand(Struct):
    """`position` is that of its last event. It is `undone` while an undo of it stands."""

    id: str
    position: int
    name: str
    actor: str
    recorded_at: datetime
    summary: str
    undone: bool


class Undone(Struct, kw_only=True):
    """What taking back a command changed: the first of its `changes`, all new `cash` rows, and each action's status.

    `breaks` were raised by it, and those in `resolved` no longer hold. One that changes an applied action, its margin
    or adopted figures `needs_approval`, and under four eyes is only `proposed`.
    A dry run and a proposal have a `digest`.
    """

    command: StoredCommand
    status: Literal["undone", "proposed"] = "undone"
    changes: list[DatedChange] = []
    more_changes: bool = False
    cash: list[Cash] = []
    actions: dict[str, ActionStatus] = {}
    breaks: list[Break] = []
    resolved: list[str] = []
    warnings: list[str] = []
    needs_approval: bool = False
    already_done: bool = False
    dry_run: bool = False
    proposal: str | None = None
    digest: str | None = None


class Proposal(Struct):
    """`subject` is the id of an action, a break, or a command that is to be undone.

    Asked for by its id, it has its figures: `result`, `adopts` or `undoes`.
    """

    id: str
    command: Proposed
    subject: str
    action: str | None
    date: date
    reason: str
    digest: str
    proposed_by: str
    proposed_at: datetime
    status: Literal["open", "approved", Closing] = "open"
    decided_by: str | None = None
    decided_at: datetime | None = None
    note: str | None = None
    result: Result | None = None
    adopts: Break | None = None
    undoes: Undone | None = None

    @property
    def asked_for(self) -> str:
        """An undo is recorded as the correction or withdrawal that it amounts to, with a command for its subject."""
        return self.command if self.command == "adopt" or self.subject == self.action else "undo"


class Token(Struct):
    """A token is `missing` where the store lacks its hash, as a copy does."""

    id: str
    name: str
    role: Role
    status: Literal["active", "revoked", "missing", "expired"]
    issued_by: str
    issued_at: datetime
    expires: date | None = None


class NewToken(Struct):
    """`token` is the secret, which cannot be shown again."""

    token: str
    id: str
    name: str
    role: Role
    expires: date | None = None


class LoggedEvent(Struct):
    """`version` counts within the stream; `command` is the id of the command that wrote it."""

    position: int
    type: str
    stream: str
    version: int
    recorded_at: datetime
    effective: date
    actor: str
    command: str
    data: dict[str, Any]


class Step(Struct):
    """One figure with its derivation. `subject` is an ISIN, a series id, or an account in a series."""

    subject: str
    figure: str
    formula: str
    arithmetic: str
    value: str
    rounding: str
    mark: Mark


class Explanation(Struct):
    action: str
    notice: str | None
    notice_sha256: str | None
    inputs: tuple[Input, ...]
    steps: list[Step]
    assumptions: tuple[str, ...]


class Mismatch(Struct):
    """One figure on which the exchange's file and exday differ. `line` is its place in a result text."""

    product: str | None
    kind: str
    subject: str
    ours: str | None
    theirs: str | None
    hint: str | None = None
    line: int | None = None


class TextLine(Struct):
    line: int
    text: str


class Reconciliation(Struct):
    """`not_covered` says what of our result the file does not speak of.

    It is `clean` if there is no break, and no line of a result text is `not_understood` or has figures that are
    `not_on_record`. `also_checked` accounts for its statements that are no adjusted figures.
    """

    matched: int
    breaks: list[Mismatch]
    not_covered: list[str]
    warnings: list[str] = []
    clean: bool = False
    not_understood: list[TextLine] = []
    not_on_record: list[TextLine] = []
    also_checked: list[str] = []


class Upgraded(Struct):
    """A store's format, before and now."""

    previous: int
    format: int


class Copied(Struct):
    """How many events were new to the copy, and where it stands now."""

    events: int
    position: int


class Checkpoint(Struct, omit_defaults=True):
    """The log's size and Merkle root, signed. Bytes are hex. In a pack, `contents` is the manifest's SHA-256.

    `consistency` is the RFC 9162 proof that this log begins with the one of `since` events. Neither is signed.
    """

    size: int
    root: str
    signed_at: str
    public_key: str
    fingerprint: str
    signature: str
    contents: str | None = None
    since: int | None = None
    consistency: list[str] | None = None


ProblemKind = Literal["log", "checkpoint", "projection", "arithmetic", "decision", "approval", "pack"]


class Problem(Struct):
    """What `verify` found, and where."""

    kind: ProblemKind
    position: int | None
    detail: str


class Verification(Struct, kw_only=True):
    """`recomputed` counts the factors, adjustments, margins and reversals that were worked out again.

    `decided` counts the products that were decided again from their facts. `differences` are no faults: they say where
    today's rules would decide otherwise than an earlier release did.

    With `since`, only the events after that position were checked, and `not_checked` says what that leaves out.
    """

    ok: bool = False
    events: int = 0
    recomputed: int = 0
    root: str | None = None
    fingerprint: str | None = None
    problems: list[Problem] = []
    decided: int = 0
    differences: list[str] = []
    since: int | None = None
    not_checked: list[str] = []


class LastVerification(Struct):
    at: datetime
    actor: str
    report: Verification
