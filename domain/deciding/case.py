"""All that deciding takes: a group of products, their record, and the facts that stand from a day on."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.editions import CURRENT
from exday.domain.factors import Prices
from exday.domain.notice import Source
from exday.domain.product import Product
from exday.domain.series import ContractSeries
from exday.domain.views import Break, Contracts, Held

DAY = timedelta(1)


class Start(NamedTuple):
    """From where on all is decided again. With `listed`, that day's actions, series and prices stay as they are."""

    day: date
    listed: bool = False

    @property
    def series_from(self) -> date:
        return self.day + DAY if self.listed else self.day


BEGINNING, END = Start(date(1800, 1, 1)), Start(date(2300, 1, 1))
"""Before and after every business date."""


class Fact(Struct):
    """`position` orders the facts of one day: a later one replaces what an earlier one says of the same thing."""

    position: int
    event: ev.ProductEvent


class Statement(Struct):
    """These accounts hold nothing on that day but what the statement's rows say."""

    day: date
    number: int
    accounts: frozenset[str]


class Journal(Struct, frozen=True):
    """What stands for all products. `markets` are the days of the exchange's whole files, in order.

    They begin with the last one before the start.
    """

    markets: Sequence[date] = ()
    statements: Sequence[Statement] = ()
    closed_through: date = BEGINNING.day

    @property
    def expired_through(self) -> date:
        """A whole file shows, as a closed day does, that the days before it are over."""
        return max(self.closed_through, self.markets[-1] - DAY) if self.markets else self.closed_through


class Record(Struct):
    """One product: its facts from the start on, and what was decided so far.

    Product data and circulars are among the `facts` whatever their day. `daily` has the decided data from the start on,
    and the last of each sort before it. `book` is the one on the eve of the start. `positions` are the decided ones
    since, by day, statement and account, and `revisions` the last revision of each statement. `series` were listed
    under its code, and `guests` have come to it from another.
    """

    product: Product
    series: dict[str, ContractSeries] = {}
    facts: list[Fact] = []
    daily: list[ev.DailyEvent] = []
    book: list[Held] = []
    positions: dict[tuple[date, int, str], Contracts] = {}
    revisions: dict[int, int] = {}
    breaks: list[Break] = []
    guests: dict[str, ContractSeries] = {}
    costs: dict[tuple[date, int, str], dict[str, Decimal]] = {}
    """Those of the `positions`."""

    def ever(self) -> dict[str, ContractSeries]:
        return self.series | self.guests if self.guests else self.series


class Calendar(Struct, frozen=True):
    """What an action's cum day rests on, in the words of its result."""

    inputs: tuple[ev.Input, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class Instruction(Struct):
    """To apply an action now, with the prices that the user typed.

    One that is applied `again` does not wait for earlier open actions, or two late ones would block each other.
    One that `follows` is made again only because an earlier one changes. It had found these `baskets`.
    `resumes_on` is the trading day after the ex-date, for an action that suspends trading or moves series.
    `trading_days` are those after the cum day and up to the ex-date, where the calendars know them.
    A `forecast` goes by the latest prices, and notes what it lacks. Its decisions are never written.
    """

    given: dict[str, Prices] = {}
    again: bool = False
    follows: bool = False
    resumes_on: date | None = None
    trading_days: Sequence[date] | None = None
    calendar: Calendar = Calendar()
    edition: int = CURRENT
    baskets: Collection[str] = ()
    forecast: bool = False


class Case(Struct):
    """`actions` are those that stand and touch these products, in order. `cause` is what set the deciding off.

    The records have all series from `first_expiry` on, and of earlier ones only what `past` asks for. So too the
    actions that bore on those alone are left out. `all_actions` add related ones of any product, for the doubts.
    The `settled` expiries are as the last whole file had them: the start's file comes without their rows.
    With `until`, the later days are not decided, and only what `difference` says of earlier ones means anything.
    `cum_days` are those that the products' home markets give the applied actions now.
    """

    start: Start
    records: Mapping[str, Record]
    actions: Sequence[ActionState] = ()
    instructions: Mapping[str, Instruction] = {}
    journal: Journal = Journal()
    cause: Source = Source("", "")
    all_actions: Sequence[ActionState] = ()
    cum_days: Mapping[str, date] = {}
    first_expiry: date = date.min
    until: date = date.max
    settled: Collection[date] = ()

    def due(self) -> list[ActionState]:
        """The actions that take effect from the start on."""
        in_force = (state for state in self.actions if state.applied or state.id in self.instructions)
        return [state for state in in_force if self.start.series_from <= state.ex_date <= self.until]

    def days(self) -> Iterator[date]:
        """Those on which something may happen, besides the days of the products' own facts."""
        yield self.start.day
        yield from self.journal.markets
        yield from (statement.day for statement in self.journal.statements)
        for state in self.due():
            yield from (state.cum_day, state.ex_date)
