"""A product: its reference data, and what actions do to it as a whole."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec.structs import asdict, replace

from exday.domain import events as ev
from exday.domain.aggregate import Aggregate
from exday.domain.contracts import ProductDetails
from exday.domain.errors import Conflict
from exday.domain.notice import Source

PREFIX = "product:"


def overlaid(details: ProductDetails, newer: ProductDetails) -> ProductDetails:
    return replace(details, **{name: value for name, value in asdict(newer).items() if value is not None})


class Product(Aggregate):
    def begin(self) -> None:
        self.code = self.id.removeprefix(PREFIX)
        self.details = ProductDetails(self.code)
        self.order_deletions: dict[str, ev.OrdersAndQuotesDeleted] = {}
        """By action. Commands read only those of the actions that they decide on."""
        self.closed: ev.ClosedToNewExpiries | None = None
        self.recodings: dict[str, ev.ProductRecoded] = {}
        self.was_recoded = False
        self.successor: ev.SuccessorIntroduced | None = None
        self.delisted = False
        self.delisted_on: date | None = None

    def apply(self, event: ev.Event) -> None:
        match event:
            case ev.ProductDefined():
                self.details, self.defined_on = event.details, event.effective
            case ev.OrdersAndQuotesDeleted():
                self.order_deletions[event.action] = event
            case ev.ClosedToNewExpiries():
                self.closed = event
            case ev.ReopenedToNewExpiries():
                self.closed = None
            case ev.ProductRecoded():
                self.recodings[event.action], self.was_recoded = event, True
            case ev.RecodingReversed():
                del self.recodings[event.action]
            case ev.SuccessorIntroduced():
                self.successor = event
            case ev.SuccessorWithdrawn():
                self.successor = None
            case ev.ContractDelisted():
                self.delisted, self.delisted_on = True, event.effective
            case ev.DelistingReversed():
                self.delisted, self.delisted_on = False, None

    @property
    def status(self) -> Literal["active", "closed", "delisted"]:
        """A closed product is an adjusted future, which gets no new expiries."""
        return "delisted" if self.delisted else "closed" if self.closed else "active"

    def define(self, details: ProductDetails, day: date, source: Source) -> None:
        """What the newer data does not say, stays."""
        if (merged := overlaid(self.details, details)) != self.details:
            self.record(ev.ProductDefined(day, self.code, merged, source))

    def delete_orders(self, action: str, cum_day: date, orders: tuple[str, ...]) -> None:
        deletion = ev.OrdersAndQuotesDeleted(cum_day, self.code, action, orders)
        if self.order_deletions.get(action) != deletion:
            self.record(deletion)

    def close(self, action: str, ex_date: date, standard_size: Decimal) -> None:
        if self.closed is None:
            self.record(ev.ClosedToNewExpiries(ex_date, self.code, action, standard_size))

    def reopen(self, action: str) -> None:
        if self.closed and self.closed.action == action:
            self.record(ev.ReopenedToNewExpiries(self.closed.effective, self.code, action))

    def reverse_recoding(self, action: str) -> None:
        if recoded := self.recodings.get(action):
            self.record(ev.RecodingReversed(recoded.effective, self.code, action))

    def introduce_successor(self, code: str, day: date) -> ev.ClosedToNewExpiries:
        if self.closed is None:
            raise Conflict(
                f"{self.code} is not an adjusted future, so it gets no successor.",
                "`exday actions` lists those that do.",
            )
        if day < self.closed.effective:
            raise Conflict(f"A successor cannot start before the ex-date, {self.closed.effective}.", "Check --on.")
        if self.successor is None:
            self.record(ev.SuccessorIntroduced(day, self.code, code))
        elif (self.successor.code, self.successor.effective) != (code, day):
            raise Conflict(
                f"{self.code} already has the successor {self.successor.code}, from {self.successor.effective}.",
                "If that was wrong, find its command with `exday commands`, and take it back with `exday undo`.",
            )
        return self.closed

    def delist(self, day: date) -> None:
        self.record(ev.ContractDelisted(day, self.code, "no_open_interest"))
