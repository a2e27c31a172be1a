"""In a store that an earlier release began: holding each adjustment against the positions and prices loaded by then.

That release's rules of loading were not today's, so its products cannot be decided anew. This holds under any rules.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain

from exday.domain import events as ev
from exday.domain.contracts import Holding
from exday.projections import commands, daily, positions
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader

_READ = (
    ev.NoticeRecorded,
    ev.NoticeAmended,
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


def faults(reader: Reader) -> Iterator[tuple[int, str]]:
    """Today's commands write a day's decided data after the adjustments, and may make an action more than once."""
    until = JournalIndex(reader).until
    found: dict[tuple[str, int], list[tuple[int, str]]] = defaultdict(list)
    end = 0
    days: dict[str, tuple[date, date]] = {}
    adjusted: dict[tuple[date, str], set[str]] = defaultdict(set)
    loaded: dict[str, _CumDay] = {}
    for position, stream, event in commands.events(
        reader, 1, reader.position if until else 0, [k.__name__ for k in _READ]
    ):
        then, fault = Reader(reader.database, position), None
        end = end if position <= end else then.at_command_end(later=True).position
        assert isinstance(event, ev.ActionEvent | ev.ProductActionEvent)
        match event:
            case ev.NoticeRecorded() | ev.NoticeAmended():
                days[event.action] = event.cum_day, event.notice.ex_date
            case ev.ActionCorrected() | ev.ActionWithdrawn():
                found.pop((event.action, end), None)
            case ev.FactorFixed():
                then = then if position <= until else Reader(reader.database, end)
                cum_day, ex_date = days[event.action]
                loaded = {code: _CumDay(then, code, cum_day) for code in event.methods}
                for code in event.methods:
                    adjusted[ex_date, code].add(event.action)
                alone = not any(len(actions) > 1 for (day, _), actions in adjusted.items() if day == ex_date)
                fault = _other_close(event, loaded) if alone else None
            case ev.PositionsSnapshotted():
                if set(map(Holding.without_cost, event.holdings)) != loaded[event.product].holdings[stream]:
                    fault = "The holdings that were paid on are not the positions that were loaded."
            case ev.SeriesAdjusted() if len(adjusted[event.effective, event.product]) == 1:
                prices = loaded[event.product].prices
                if event.before.settlement_price not in (None, prices and prices.prices.get(stream)):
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
