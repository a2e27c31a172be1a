"""Who holds what. A holding never vanishes, and never moves to another series, without a break."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import chain

from exday.domain import events as ev
from exday.domain.deciding import book_prices, book_series
from exday.domain.deciding.case import Fact, Statement
from exday.domain.deciding.keys import Candidates, Keys, names
from exday.domain.deciding.market import Contract, Market, Stated, sizes_agree
from exday.domain.inputs import HeldRow
from exday.domain.notice import Source
from exday.domain.numbers import ZERO
from exday.domain.views import Contracts
from exday.domain.wording import some

LONG_EXPIRED = timedelta(31)
"""A book may still show a series in the days after its expiry. Later than this, its date is wrong."""
SHOWN = 5


def take(market: Market, day: date, facts: Sequence[Fact]) -> None:
    parts = [fact for fact in facts if isinstance(fact.event, ev.PositionsStated)]
    whole = [statement for statement in market.case.journal.statements if statement.day == day]
    waiting = [held for held in market.stated if held.unmatched] if market.last_listing == day else []
    if parts or waiting:
        rows = [*(held.unmatched for held in waiting), *(r for fact in parts for r in _part(fact).holdings.values())]
        keys = Keys(market, day, chain.from_iterable(rows))
        _match_the_waiting(market, day, keys, waiting)
        before, priced = dict(market.book), dict[int, Contract]()
        numbered = [(_part(fact).statement, 1, fact) for fact in parts] + [(s.number, 0, s) for s in whole]
        for _, _, stated in sorted(numbered, key=lambda each: each[:2]):
            if isinstance(stated, Fact):
                priced |= _take_part(market, day, keys, stated, before)
            else:
                _clear(market, stated)
        if priced:
            lines = (line for line in book_series.lines_of(parts) if id(line.row) in priced)
            book_prices.take(market, day, [(line, priced[id(line.row)]) for line in lines])
    else:
        for statement in whole:
            _clear(market, statement)
    _report_the_gone(market, day)


def _part(fact: Fact) -> ev.PositionsStated:
    assert isinstance(fact.event, ev.PositionsStated)
    return fact.event


def _clear(market: Market, statement: Statement) -> None:
    for account in market.book.keys() & statement.accounts:
        del market.book[account]


def _take_part(market: Market, day: date, keys: Keys, fact: Fact, before: dict[str, Stated]) -> dict[int, Contract]:
    """Answer with the series of the rows that have a price, by the rows' `id`. That of a stale key is left out."""
    part, priced = _part(fact), {}
    for account, rows in part.holdings.items():
        held = Stated(account, market.code, day, part.source, {}, statement=part.statement, keys=part.keys)
        previous = before[account].contracts if account in before else {}
        reused: list[tuple[Contract, list[Contract]]] = []
        fresh = _with_new_keys(keys, rows, previous) if market.actions and part.keys is None else ()
        for row in rows:
            meant = "new" if id(row) in fresh else part.keys
            if contract := _series_of(market, day, keys, fact, row, meant, held, previous, reused):
                if contract.id in held.contracts:
                    market.remark(fact, "An account has several rows for one series. They are added up.")
                _add(held, contract, row)
                if row.extras.cost is not None and not row.extras.are_in(contract.currency):
                    market.remark(fact, "Costs in another currency than their product's are left out.")
                if not row.right and contract.has_had(size := row.extras.size) and not sizes_agree(size, contract.size):
                    market.remark(fact, f"Some rows of {market.code} have the size from before an adjustment.")
                if row.has_prices and row.strike == contract.strike and row.version in (None, contract.version):
                    priced[id(row)] = contract
            else:
                held.unmatched.append(row)
        _doubt_moves(market, day, held, previous)
        for new, adjusted in reused:
            for old in (old for old in adjusted if old.id in previous and old.id not in held.contracts):
                held.doubts.append(
                    f"{account} held the adjusted {old.key}, and on {day} holds the new {new.key} under its old key."
                )
        _keep_in_place(market, held)
        market.book[account] = held
        market.stated.append(held)
    return priced


def _with_new_keys(keys: Keys, rows: list[HeldRow], previous: Contracts) -> set[int]:
    """The `id`s of rows with no version that are not stale, although an adjusted series had their strike.

    The account did not hold that series and holds the row's, or it has that series in another row.
    """
    waiting = {id(row): fits for row in rows if row.version is None and (fits := keys.candidates(row)).now}
    fresh, named = set[int](), set[str]()

    def is_fresh(fits: Candidates) -> bool:
        others = {contract.id for contract in fits.before} - named
        return not others or (others.isdisjoint(previous) and any(contract.id in previous for contract in fits.now))

    while found := [key for key, fits in waiting.items() if is_fresh(fits)]:
        fresh.update(found)
        for now in (waiting.pop(key).now for key in found):
            named.update(contract.id for contract in now if len(now) == 1 or contract.id in previous)
    return fresh


def _doubt_moves(market: Market, day: date, held: Stated, previous: Contracts) -> None:
    """A row whose figures differ from ours would list a series of its own, and take the holding there."""
    series = (market.contracts[id] for id in held.contracts.keys() - previous.keys()) if previous else ()
    for new in [c for c in series if c.listing.by_the_book and c.listing.effective == day]:
        left = (previous.keys() - held.contracts.keys()) & market.contracts.keys()  # a late one kept its old code
        for old in (market.contracts[id] for id in sorted(left)):
            is_alike = (old.expiry, old.right, previous[old.id]) == (new.expiry, new.right, held.contracts[new.id])
            if is_alike and (old.adjustments or (old.version, old.size) != (new.version, new.size)):
                held.oddities.append(f"{held.account} held {old.key}, and on {day} holds as many of the new {new.key}.")


def _keep_in_place(market: Market, held: Stated) -> None:
    """A row whose key no longer fits stays on the series that it was booked on, if that is still there."""
    booked = market.record.positions.get((held.day, held.statement, held.account), {}) if held.unmatched else {}
    for id in (id for id in booked if id not in held.contracts):
        if (contract := market.contracts.get(id)) and contract.end is None:
            alike = [
                row
                for row in held.unmatched
                if row.right == contract.right and row.expiry in (None, contract.expiry) and row not in held.misfits
            ]
            same = [row for row in alike if (row.long, row.short) == booked[id]][:1] or alike
            if (sum(row.long for row in same), sum(row.short for row in same)) == booked[id]:
                for row in same:
                    _add_up(held, contract, row)
                held.misfits += same
    held.unmatched = [row for row in held.unmatched if row not in held.misfits]


def _add_up(held: Stated, contract: Contract, row: HeldRow) -> None:
    """A holding has a cost only if each of its rows states one, in the series' currency."""
    id = contract.id
    so_far = held.costs.pop(id, None) if id in held.contracts else ZERO
    if so_far is not None and row.extras.cost is not None and row.extras.are_in(contract.currency):
        held.costs[id] = so_far + row.extras.cost
    long, short = held.contracts.get(id, (0, 0))
    held.contracts[id] = long + row.long, short + row.short


def _add(held: Stated, contract: Contract, row: HeldRow) -> None:
    _add_up(held, contract, row)
    if (size := row.extras.size) and not contract.has_had(size):
        held.oddities.append(f"The book has {contract.key} with the size {size:f}, but its size is {contract.size:f}.")


def _series_of(
    market: Market,
    day: date,
    keys: Keys,
    fact: Fact,
    row: HeldRow,
    keys_meant: str | None,
    held: Stated,
    previous: Contracts,
    reused: list[tuple[Contract, list[Contract]]],
) -> Contract | None:
    if not market.contracts:
        return None
    if row.expiry and row.expiry + LONG_EXPIRED < day:
        cause = f"{row.key(market.code)} had long expired on {day}."
        market.object_to(fact, row.line, cause, "Check the row's date and its expiry.")
        return None
    fits = keys.candidates(row)
    found = fits.meant(keys_meant)
    if keys_meant is None and fits.now and fits.before:
        if any(c.provisional and c.id not in market.quoted(day) and c.id not in previous for c in fits.now):
            cause = (
                f"{row.key(market.code)} may be stale: it is the old key of the adjusted {names(fits.before)}, and the "
                f"key of the new, provisional {names(fits.now)}."
            )
            remedy = "Give --keys old if the file still has the keys from before the adjustment, or else --keys new."
            market.object_to(fact, row.line, cause, remedy)
            held.doubts.append(
                f"{held.account} holds {row.key(market.code)} on {day}. It is taken for the old key of an adjusted "
                "series, but a new series may have that key too."
            )
            found = fits.before
        elif len(found) == 1 and found[0].id not in previous:
            reused.append((found[0], fits.before))
            if found[0].provisional:
                market.remark(
                    fact, "Some rows have keys that an adjustment has freed. They are booked on the new series."
                )
        elif row.version is None:
            reused += [(contract, fits.before) for contract in found if contract.id in previous]
    if len(found) > 1 and len(kept := [c for c in found if c.id in previous]) == 1:
        found = kept  # two strikes were rounded onto one, and the account held only one of them
    if len(found) != 1 or found[0].end:
        if found[1:] or (market.has_a_file() and (row.series or _has_series_of(market, day))):
            market.object_to(fact, row.line, *keys.why_not(row, found if found[1:] else []))
        return found[0] if len(found) == 1 else None
    if keys_meant is None and not fits.now:
        market.remark(fact, "Some rows have keys from before an adjustment. They are booked on the adjusted series.")
    return found[0]


def _has_series_of(market: Market, day: date) -> bool:
    prices = market.of_day(ev.PricesRecorded, day)
    return day in market.case.journal.markets or (prices is not None and not prices.only_by_the_book)


def _match_the_waiting(market: Market, day: date, keys: Keys, waiting: list[Stated]) -> None:
    """A row may mean a series that is first seen today, if its statement still stands or is older than all files."""
    firsts = not any(c.listing.effective < day for c in market.contracts.values())
    firsts = firsts or (market.has_a_file() and not market.has_a_file(before=day))
    for held in waiting:
        if (firsts or market.book.get(held.account) is held) and not market.action_between(held.day, day):
            rows, held.unmatched = held.unmatched, []
            for row in rows:
                found = [c for c in keys.candidates(row).now if c.listing.effective == day]
                if len(found) == 1 and not (row.expiry and row.expiry + LONG_EXPIRED < held.day):
                    _add(held, found[0], row)
                else:
                    held.unmatched.append(row)


def _report_the_gone(market: Market, day: date) -> None:
    holders: dict[str, list[Stated]] = defaultdict(list)
    for _, held in sorted(market.book.items()):
        for contract in (market.contracts[id] for id in held.contracts if id in market.contracts):
            if contract.end and contract.end.reason in ("gone", "withdrawn") and contract.expiry >= day:
                holders[contract.id].append(held)
    for id, holding in holders.items():
        contract = market.contracts[id]
        assert contract.end
        accounts = some((held.account for held in holding), SHOWN)
        detail = (
            f"{contract.key} is gone from the exchange's file of {contract.end.effective}, but the book holds it for "
            f"{accounts}. If that file was incomplete, load the right one; otherwise mend the book."
        )
        _raise(market, day, detail, holding[0].source, [(held.account, held.contracts[id]) for held in holding])


def finish(market: Market) -> None:
    """Report the rows that never found a series, and those that may mean another, unless that day replaced them."""
    if not market.has_series:
        return
    first = min((contract.listing.effective for contract in market.ever().values()), default=date.min)
    by_day: dict[date, dict[str, Stated]] = {}
    for held in market.stated:
        by_day.setdefault(held.day, {})[held.account] = held
    for day, accounts in by_day.items():
        later = [s for s in market.case.journal.statements if s.day == day]
        standing = [
            held
            for _, held in sorted(accounts.items())
            if not any(s.number > held.statement and held.account in s.accounts for s in later)
        ]
        lost = [
            (held, row) for held in standing for row in held.unmatched + held.misfits if (row.expiry or first) >= first
        ]
        if lost:
            rows = sorted(f"{h.account}'s {r.long} long and {r.short} short in {r.key(market.code)}" for h, r in lost)
            remedy = "Load that day's series, record a missed action, or mend the book."
            _raise(market, day, f"No one series has the key of {some(rows, SHOWN)}. {remedy}", lost[0][0].source, rows)
        for held in (held for held in standing if held.doubts):
            remedy = "Load the file again with --keys old if its keys are stale, or else with --keys new."
            _raise(market, day, f"{' '.join(held.doubts[:SHOWN])} {remedy}", held.source, held.doubts)
        if odd := [held for held in standing if held.oddities]:
            texts = sorted({text for held in odd for text in held.oddities})
            remedy = "Mend the book, or record a missed action, or check the applied one against Eurex's result."
            _raise(market, day, f"{' '.join(texts[:SHOWN])} {remedy}", odd[0].source, texts)


def _raise(market: Market, day: date, detail: str, source: Source, particulars: Iterable[object]) -> None:
    market.raise_break(day, "figures", None, detail, source, about="holding", particulars=particulars)
