"""The function that decides. It has no store, clock or calendar: all that it needs is in the case."""

from collections import defaultdict
from datetime import date
from heapq import heappop, heappush

from msgspec import Struct

from exday.domain.deciding import (
    adjustments,
    book_series,
    daily_data,
    futures,
    holdings,
    late_inputs,
    listings,
    recoding,
)
from exday.domain.deciding.adjustments import Application
from exday.domain.deciding.case import Case, Fact
from exday.domain.deciding.market import Market
from exday.domain.doubts.review import review
from exday.domain.numbers import exact


class Decisions(Struct):
    """`applications` are those that the case's instructions asked for, in their order."""

    markets: dict[str, Market]
    applications: list[Application]


@exact
def decide(case: Case) -> Decisions:
    decisions = Decisions({code: Market(case, record) for code, record in case.records.items()}, [])
    markets = decisions.markets.values()
    recoding.catch_up(decisions.markets)
    facts: dict[tuple[date, str], list[Fact]] = defaultdict(list)
    for market in markets:
        for fact in market.record.facts:
            facts[daily_data.day_of(market, fact), market.code].append(fact)
    due = case.due()
    days = sorted(day for day in {*(day for day, _ in facts), *case.days()} if day >= case.start.day)
    for state in due:
        for market in markets if state.cum_day < case.start.day else ():
            market.keep_book(state.cum_day)
    while days:
        day = heappop(days)
        if days and days[0] == day:
            continue
        if day >= case.start.series_from:
            _open(case, decisions, day, facts)
        recoding.carry_the_book(decisions.markets, day, facts)
        for market in markets:
            daily_data.take(market, day, facts[day, market.code])
            holdings.take(market, day, facts[day, market.code])
            if any(state.cum_day == day for state in due):
                market.keep_book(day)
            for later in (*futures.next_looks(market, day), *recoding.next_looks(market, day)):
                heappush(days, later)
    for market in markets:
        listings.finish(market)
        holdings.finish(market)
        late_inputs.check_margins(market, decisions.markets, due)
    return decisions


def _open(case: Case, decisions: Decisions, day: date, facts: dict[tuple[date, str], list[Fact]]) -> None:
    markets = decisions.markets
    earlier: list[Application] = []
    for state in (state for state in case.due() if state.ex_date == day):
        if instruction := case.instructions.get(state.id):
            application = adjustments.as_instructed(case, state, markets, instruction, earlier, decisions.applications)
            application.doubts = review(case, application, decisions.applications)
            application.notes.warnings[:0] = [doubt.text for doubt in application.doubts]
            decisions.applications.append(application)
            if state.converts_sizes:
                late_inputs.check(application, {c: m for c, m in markets.items() if c not in state.codes}, earlier)
        else:
            application = adjustments.on_record(state, case.records)
            late_inputs.check(application, markets, earlier)
        adjustments.enact(application, markets)
        earlier.append(application)
    recoding.open_the_day(markets, day, facts)
    for market in markets.values():
        futures.delist_or_bring_back(market, day, facts[day, market.code])
    for market in markets.values():
        futures.list_successor(market, day, markets)
    for market in markets.values():
        listings.take(market, day, facts[day, market.code])
        book_series.take(market, day, facts[day, market.code])
