"""The prices in a book's rows. They count only where no file of series gives that day's."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.deciding.book_series import Line
from exday.domain.deciding.market import Contract, Market


def take(market: Market, day: date, priced: Sequence[tuple[Line, Contract]]) -> None:
    """`priced` are the rows that have their series' present key, the latest first."""
    filed = market.of_day(ev.PricesRecorded, day)
    if day < market.since or (filed and filed.complete):
        return
    known, stated, closes = filed.prices if filed else {}, defaultdict[str, list[Line]](list), list[Line]()
    for line, contract in priced:
        extras = line.row.extras
        if not extras.are_in(contract.currency):
            market.remark(line.fact, "Prices in another currency than their product's are left out.")
            continue
        if extras.price is not None and contract.id not in known:
            stated[contract.id].append(line)
        elif extras.price not in (None, known.get(contract.id)) and not line.part.marked:
            market.remark(line.fact, "Some prices differ from those in that day's file of series, which stand.")
        if extras.close and not (filed and filed.close):
            closes.append(line)
    prices = {
        id: agreed
        for id, lines in stated.items()
        if (agreed := _agreed(market, day, lines, "price", f"{market.contracts[id].key} has the settlement price"))
    }
    close = _agreed(market, day, closes, "close", f"The share of {market.code} has the close")
    if used := [*prices.values(), *filter(None, [close])]:
        filed = filed or ev.PricesRecorded(day, market.code, used[0].part.source, None, False, {})
        market.daily[ev.PricesRecorded][day] = replace(
            filed,
            close=_figure(close, "close") if close else filed.close,
            prices=known | {id: _figure(line, "price") for id, line in prices.items()},
            booked=tuple(sorted(prices)),
            marked=any(line.part.marked for line in prices.values()),
        )


def _figure(line: Line, name: str) -> Decimal:
    figure: Decimal = getattr(line.row.extras, name)
    return figure


def _agreed(market: Market, day: date, lines: list[Line], name: str, what: str) -> Line | None:
    """Of two files, the later stands. One that contradicts itself gives no price, and is refused if an action waits."""
    for line in lines[1:]:
        if (ours := _figure(line, name)) == (theirs := _figure(first := lines[0], name)):
            continue
        if first.fact is not line.fact:
            market.remark(first.fact, "Some prices differ from those in another book of that day, and replace them.")
            continue
        market.remark(line.fact, f"Rows of {market.code} disagree on a price, which is left out.")
        cause = f"{what} {ours:f} here, but {theirs:f} on line {first.row.line}."
        remedy = "Mend one of them, or load that day's series with the book."
        is_needed = any(day in (state.cum_day, state.ex_date) for state in market.actions)
        market.object_to(line.fact, line.row.line, cause, remedy, can_wait=not is_needed)
        return None
    return lines[0] if lines else None
