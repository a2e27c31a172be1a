"""In a store that an earlier release began: holding each adjustment against the positions and prices loaded by then.

That release's rules of loading were not today's, so its products cannot be decided anew. This holds under any rules.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import chain
from typing import cast

from exday.domain import action
from exday.domain import events as ev
from exday.domain.contracts import Holding
from exday.projections import commands, daily, inspection, positions, trail
from exday.projections.reader import Reader

_READ = (
    ev.FactorFixed,
    ev.ActionCorrected,
    ev.ActionWithdrawn,
    ev.PositionsSnapshotted,
    ev.SeriesAdjusted,
    ev.VariationMarginBooked,
)


class _CumDay:
    """One product at a cum day's close, as it was known when an action's factor was fixed."""

    def __init__(self, reader: Reader, code: str, day: date) -> None:
        self.prices = daily.of_day(reader, code, ev.PricesRecorded, day)
        self.holdings: dict[str, set[Holding]] = defaultdict(set)
        for held in positions.held(reader.on(day), product=code):
            for id, contracts in held.contracts.items():
                self.holdings[id].add(Holding(held.account, *contracts))


class _Application:
    """An action whose factor is fixed at the reader's position, and its products as they were `known`."""

    def __init__(self, reader: Reader, fixed: ev.FactorFixed, known: Reader) -> None:
        self._reader = reader
        cum_day, self._ex_date = _days_of(reader, fixed.action)
        self.loaded = {code: _CumDay(known, code, cum_day) for code in fixed.methods}

    @cached_property
    def actions_that_day(self) -> Counter[str]:
        """By product, how many had been applied for this ex-date. A second starts from what the first has left."""
        database, day, adjusted = self._reader.database, self._ex_date, set()
        for position in inspection.factors_fixed(database, day - daily.NEAR, day, self._reader.position):
            fixed = cast(ev.FactorFixed, self._reader.event(position))
            if _days_of(Reader(database, position), fixed.action)[1] == day:
                adjusted |= {(code, fixed.action) for code in fixed.methods}
        return Counter(code for code, _ in adjusted)


def _days_of(reader: Reader, id: str) -> tuple[date, date]:
    """An action's cum day and ex-date."""
    events = trail.placed(reader, action.PREFIX + id)
    last = [event for _, event in events if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended)][-1]
    return last.cum_day, last.notice.ex_date


def faults(reader: Reader, after: int, until: int) -> Iterator[tuple[int, str]]:
    """Of the commands `after` a position, where the earlier release wrote `until` another.

    Today's commands write a day's decided data after the adjustments, and may make an action more than once.
    """
    found: dict[tuple[str, int], list[tuple[int, str]]] = defaultdict(list)
    end, applied = 0, None
    for position, stream, event in commands.events(reader, after + 1, reader.position, [k.__name__ for k in _READ]):
        then, fault = Reader(reader.database, position), None
        end = end if position <= end else then.at_command_end(later=True).position
        assert isinstance(event, ev.ActionEvent | ev.ProductActionEvent)
        match event:
            case ev.ActionCorrected() | ev.ActionWithdrawn():
                found.pop((event.action, end), None)
            case ev.FactorFixed():
                applied = _Application(then, event, then if position <= until else Reader(reader.database, end))
                if (other := _other_close(event, applied.loaded)) and max(applied.actions_that_day.values()) == 1:
                    fault = other
            case ev.PositionsSnapshotted():
                assert applied
                if set(map(Holding.without_cost, event.holdings)) != applied.loaded[event.product].holdings[stream]:
                    fault = "The holdings that were paid on are not the positions that were loaded."
            case ev.SeriesAdjusted():
                assert applied
                prices = applied.loaded[event.product].prices
                differs = event.before.settlement_price not in (None, prices and prices.prices.get(stream))
                if differs and applied.actions_that_day[event.product] == 1:
                    fault = "The price that it was adjusted at is not the one that was loaded."
            case ev.VariationMarginBooked():
                prices = daily.of_day(then, event.product, ev.PricesRecorded, event.effective)
                if not prices or prices.prices.get(stream) != event.settlement_price:
                    fault = "The price that its margin was booked at is not the one that was loaded."
        if fault:
            found[event.action, end].append((position, f"{stream}: {fault}"))
    return chain.from_iterable(found.values())


def _other_close(fixed: ev.FactorFixed, loaded: dict[str, _CumDay]) -> str | None:
    closes = {each.prices.close for each in loaded.values() if each.prices}
    for share in fixed.shares:
        given = fixed.given.get(share.isin)
        if closes and share.prices.close not in (None, given and given.close, *closes):
            return f"The close of {share.isin} was neither given nor loaded."
    return None
