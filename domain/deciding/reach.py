"""How far a fact reaches: which products have to be decided again for it, and from when."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, takewhile

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.deciding import past
from exday.domain.deciding.book_series import stated_currencies
from exday.domain.deciding.case import BEGINNING, DAY, END, Record, Start
from exday.domain.inputs import HeldRow
from exday.domain.notice import Notice
from exday.domain.series import ContractSeries


def of_fact(fact: ev.ProductEvent) -> Start:
    match fact:
        case ev.SeriesStated():
            return Start(min(fact.effective, fact.price_day or fact.effective))
        case ev.PositionsStated() | ev.OpenInterestStated() | ev.OrdersStated():
            return Start(fact.effective, listed=True)
        case ev.ProductStated(holds="undated" | "always") | ev.ProductDefined():
            return BEGINNING
    return Start(fact.effective)


def of_action(state: ActionState) -> Start:
    """An action starts from its cum day's close. A takeover also reads its fair values under that day's keys."""
    return Start(state.cum_day, listed=True) if state.closes_out else Start(state.cum_day + DAY)


def with_ties(
    codes: set[str],
    start: Start,
    actions: Iterable[ActionState],
    instructed: Collection[str],
    circulars: Iterable[ev.SuccessorStated],
) -> tuple[set[str], Start]:
    """One step wider: an action ties its products and needs its cum day, and a circular ties a future to its successor.

    A conversion of sizes that is applied ties nothing, since no product's figures enter another's. An old and a new
    code are tied for good, since they share series and product data.
    """
    wider, since = set(codes), start.series_from
    for state in actions:
        for old, new in state.notice.new_codes.items():
            if old in codes or new in codes:
                wider |= {old, new}
        if state.ex_date < since:
            continue
        if state.id in instructed or (state.applied and not state.converts_sizes):
            wider |= state.codes
        if state.applied or state.id in instructed or state.closes_out:
            start = min(start, of_action(state))
    for circular in circulars:
        if circular.effective >= since and not codes.isdisjoint((circular.product, circular.code)):
            wider |= {circular.product, circular.code}
    return wider, start


def standing_on(state: ActionState, notice: Notice, actions: Iterable[ActionState]) -> list[ActionState]:
    """The applied actions that have to be made again if this one is, under that notice: the later on its products."""
    codes = state.codes | notice.codes
    first, later = min(state.sequence, (notice.ex_date, notice.order or 0, state.rank)), []
    for other in actions:
        if other.id != state.id and other.applied and other.sequence > first and other.codes & codes:
            later.append(other)
            codes |= other.codes
    return later


def before_the_next_open(
    state: ActionState, later: Iterable[ActionState], actions: Iterable[ActionState]
) -> list[ActionState]:
    """Those of the `later` actions that no other open action goes before."""
    waiting = [other for other in actions if other.status == "announced" and other.sequence > state.sequence]
    return list(
        takewhile(lambda each: not any(w.sequence < each.sequence and w.codes & each.codes for w in waiting), later)
    )


def for_record(record: Record, start: Start, *, succeeds: bool, has_actions: bool) -> Start:
    """Earlier where the eve's state itself hangs on what comes after it. With `succeeds`, a circular lists it."""
    recorded = record.ever()
    standing = [series for series in recorded.values() if not (series.delistings and series.never_existed)]
    if not standing:
        return BEGINNING if succeeds or _lists_series(record) or _book_may_list(record, has_actions) else start
    if start.series_from <= min(series.listed_on for series in standing):
        return BEGINNING  # earlier books wait for the first series
    if any(series.listing.provisional and series.listing.by_the_book for series in standing):
        shown = (series.confirmed_on if series.listing.provisional else series.listed_on for series in standing)
        if start.series_from <= (first_file := min(filter(None, shown), default=date.max)):
            if first_file < date.max or _lists_series(record):
                return BEGINNING  # and the first file shows what the books before it meant
            if _rest_on_a_later_currency([series.listing for series in standing], record, start.day):
                return BEGINNING
            start = Start(start.day)
    if start.listed and _has_prices_from_the_book(record, start.day):
        start = Start(start.day)
    if record.product.closed:
        start = Start(start.day)  # the day's open interest and book decide whether a delisted future is back
    named = [e.series for e in record.daily if isinstance(e, ev.ContractIdsRecorded) and e.effective < start.day]
    for fact in (fact.event for fact in record.facts if fact.event.effective < start.day):
        if isinstance(fact, ev.ContractPricesStated) and not (named and fact.prices.keys() <= named[0].keys()):
            start = min(start, Start(fact.effective))  # only a later reply has named its contracts
    for held in record.book:
        if any(recorded[id].listed_on > held.day for id in held.contracts if id in recorded):
            start = min(start, Start(held.day, listed=True))
    return start


def for_waiting_rows(record: Record) -> Start:
    """Back to the eve's statements, if they may have rows that fit no series yet: only a break tells of those.

    Ask once for each product. The statements before these are replaced, and asking again would go back through all.
    """
    raised = (found.date for found in record.breaks if found.about == "holding" and found.status != "resolved")
    first = min(raised, default=date.max)
    return min((Start(held.day, listed=True) for held in record.book if held.day >= first), default=END)


def _rest_on_a_later_currency(listings: list[ev.NewSeriesListed], record: Record, day: date) -> bool:
    """Whether series have their currency from that day or a later one, or would now get it from there."""
    if any(listing.currency_from and listing.currency_from >= day for listing in listings):
        return True
    lacking = any(listing.currency is None or "currency" in listing.assumed for listing in listings)
    return lacking and any(stated >= day for stated in stated_currencies(record.facts))


def _lists_series(record: Record) -> bool:
    return any(isinstance(fact.event, ev.SeriesStated) for fact in record.facts)


def _held_rows(record: Record, day: date | None = None) -> Iterator[HeldRow]:
    for fact in record.facts:
        if isinstance(part := fact.event, ev.PositionsStated) and day in (None, part.effective):
            yield from chain.from_iterable(part.holdings.values())


def _book_may_list(record: Record, has_actions: bool) -> bool:
    sized = (isinstance(fact.event, ev.ProductStated) and fact.event.details.standard_size for fact in record.facts)
    is_known = has_actions or any(sized)
    return any(is_known or row.describes_its_series for row in _held_rows(record))


def _has_prices_from_the_book(record: Record, day: date) -> bool:
    """Or may get some."""
    for prices in (each for each in record.daily if isinstance(each, ev.PricesRecorded) and each.effective == day):
        if prices.complete or prices.booked is not None:
            return not prices.complete
    return any(row.has_prices for row in _held_rows(record, day))


def rests_on_notices(series: Collection[ContractSeries], state: ActionState) -> bool:
    """Whether a product's books have to be read again when a notice names it: they list its series with its help."""
    if any(past.shown_before(each, state.cum_day) for each in series):
        return False
    return all(each.never_existed for each in series) or any(each.listing.by_the_book for each in series)


def for_earlier_prices(records: Sequence[Record], start: Start) -> Start:
    """A reply of one day may give the prices of an earlier one, and what becomes of its rows decides on those too."""
    stated = (fact.event for record in records for fact in record.facts if isinstance(fact.event, ev.SeriesStated))
    return min([start, *(of_fact(fact) for fact in stated if fact.price_day)])
