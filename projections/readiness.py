"""One business day before it is closed: what is loaded for it, and what is lacking."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails
from exday.domain.events import OpenInterestRecorded, PricesRecorded
from exday.domain.kinds import parse_terms
from exday.infrastructure.calendars import trading_day
from exday.projections import actions, catalogue, daily, positions, trail
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader

ONE_EVENING = timedelta(hours=12)
DAY = timedelta(1)


class Offer(NamedTuple):
    day: date
    why: Literal["due", "loaded", "next", "today"]


class ProductDay(NamedTuple):
    """`unpriced` counts the held series without a price, and `stale` has the holders whose last statement is older.

    `prices` and `open_interest` name the day's file. Open interest decides whether a future that we do not hold is
    adjusted at all.
    """

    code: str
    actions: list[ActionState]
    prices: str | None
    unpriced: int
    close: Decimal | None
    lacks_close: bool
    holders: list[catalogue.Holding]
    stale: list[catalogue.Holding]
    open_interest: str | None
    needs_open_interest: bool

    @property
    def lacks_prices(self) -> bool:
        return self.prices is None or self.unpriced > 0

    @property
    def lacks_open_interest(self) -> bool:
        return self.needs_open_interest and self.open_interest is None

    @property
    def is_ready(self) -> bool:
        return not (self.lacks_prices or self.lacks_close or self.stale or self.lacks_open_interest)


def _days_due(reader: Reader) -> Iterator[date]:
    states = actions.action_states(reader)
    for state in states.open:
        yield from (state.cum_day, state.due_on)
    yield from (state.ex_date for state in states.margin_due)


def offer(reader: Reader, now: datetime) -> Offer:
    """The day that the user most likely has come to close. It is never a future one.

    A close that changes nothing is not stored, so a day that was loaded before this evening counts as done.
    """
    today, index = trading_day(now.date() + DAY, -1), JournalIndex(reader)
    if due := [day for day in _days_due(reader) if index.closed_through < day <= today]:
        return Offer(min(due), "due")
    loaded = [
        (day, position)
        for days in (index.markets, index.statements)
        if (day := days.last(today + DAY))
        for position in days.on(day)
    ]
    for code in {each.product for each in positions.held(reader)}:
        if day := daily.last_priced_day(reader.on(today), code):
            loaded.append((day, daily.position_of(reader, code, PricesRecorded, day) or 0))
    last, position = max(loaded, default=(date.min, 0))
    if last > index.closed_through and now - trail.end_of_command(reader, position).recorded_at < ONE_EVENING:
        return Offer(last, "loaded")
    if (position or index.closings.last()) and (following := trading_day(max(last, index.closed_through), 1)) < today:
        return Offer(following, "next")
    return Offer(today, "today")


def due(reader: Reader, day: date) -> list[ActionState]:
    """Those that closing the day would apply, or book the margin of."""
    states = actions.action_states(reader)
    waiting = (state for state in states.open if state.cum_day <= day and not state.fixed)
    return actions.in_order([*waiting, *(state for state in states.margin_due if state.ex_date <= day)])


def products(reader: Reader, day: date) -> list[ProductDay]:
    """The held ones, and those of the actions that need this very day's files. Those of actions come first."""

    @cache
    def prices_of(code: str) -> PricesRecorded | None:
        return daily.of_day(reader, code, PricesRecorded, day)

    named: dict[str, list[ActionState]] = defaultdict(list)
    futures, without_close = set(), set()
    for state in due(reader, day):
        adjusted = [each for each in state.notice.products if state.cum_day == day and each.adjusted is not False]
        for code in [each.code for each in adjusted] or (state.margin_due if state.ex_date == day else ()):
            named[code].append(state)
        futures |= {each.code for each in adjusted if each.type != "option"}
        if "close" in parse_terms(state.notice.terms).needs:
            without_close |= _without_close(adjusted, prices_of)
    held, found = catalogue.Holders(reader.on(day)), []
    for code in sorted({*held, *named}):
        if (holders := held.get(code, [])) or code in named:
            prices, interest = prices_of(code), daily.of_day(reader, code, OpenInterestRecorded, day)
            ids = {id for each in holders for id in each.series}
            found.append(
                ProductDay(
                    code=code,
                    actions=named.get(code, []),
                    prices=prices.source.name if prices and prices.prices else None,
                    unpriced=len(ids.difference(prices.prices if prices else ())),
                    close=prices.close if prices else None,
                    lacks_close=code in without_close,
                    holders=holders,
                    stale=[each for each in holders if each.day < day],
                    open_interest=interest.source.name if interest else None,
                    needs_open_interest=not holders and code in futures,
                )
            )
    return sorted(found, key=lambda product: (not product.actions, product.is_ready))


def _without_close(adjusted: list[ProductDetails], prices_of: Callable[[str], PricesRecorded | None]) -> set[str]:
    """One product's close does for all on its share."""
    shares = {each.isin for each in adjusted if (prices := prices_of(each.code)) and prices.close}
    return {each.code for each in adjusted if each.isin not in shares and not (shares and None in {*shares, each.isin})}
