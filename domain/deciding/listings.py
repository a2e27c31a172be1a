"""Which series a day's rows mean: they list, confirm, bring back and delist."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.deciding import disputes, prices
from exday.domain.deciding.case import DAY, Fact
from exday.domain.deciding.day_rows import DayRows, SeriesFact, merged
from exday.domain.deciding.market import Contract, Market
from exday.domain.inputs import SeriesRow
from exday.domain.matching import Pair, match
from exday.domain.rules import lepo_strike


def take(market: Market, day: date, facts: Sequence[Fact]) -> None:
    files = [SeriesFact(f.position, f.event) for f in facts if isinstance(f.event, ev.SeriesStated)]
    complete = [fact for fact in files if fact.event.origin == "settlement"]
    files = _in_its_currency(market, day, [fact for fact in files if fact not in complete[:-1]])
    whole = complete[-1] in files if complete else day in market.case.journal.markets
    if files:
        _take_rows(market, day, files, whole)
    elif whole:
        _delist(market, day, [c for c in market.contracts.values() if c.end is None])
    prices.take_by_contract_id(market, facts)


def _take_rows(market: Market, day: date, files: list[SeriesFact], whole: bool) -> None:
    expired = {row.expiry for fact in files for row in fact.event.rows if row.expiry < day} if market.contracts else ()
    ours = [c for c in market.contracts.values() if c.end is None and (c.expiry >= day or c.expiry in expired)]
    if settled := market.case.settled:
        ours = [contract for contract in ours if contract.expiry not in settled]
    if market.actions:
        quoted = market.quoted(day)
        for contract in ours:
            contract.status = "provisional" if contract.provisional and contract.id not in quoted else "active"
        ours.sort(key=lambda c: (c.listing.strike or 0, c.listing.effective))  # for those rounded onto one strike
    stated = merged([_distinct(market, fact, ours) for fact in files])
    matching = disputes.match_rows(market, day, ours, stated, whole)
    found, is_first = matching.same + matching.differing, not market.has_a_file()
    for contract, row in matching.same:
        if contract.size is None and row.size is not None:
            _restate(market, day, contract, row, f"{stated.file_of(row).event.source.name} gives the size")
        if contract.listing.provisional and contract.provisional and _confirms(stated, contract, row):
            contract.confirmed_on = day
    differing = [pair for pair in matching.differing if not _mended(market, day, stated, *pair)]
    differing = disputes.raise_differences(market, day, differing, stated)
    if whole:
        disputes.check_for_unknown_versions(market, day, ours, matching, stated)
    new = _not_ended(market, day, _not_back(market, day, matching.new, found), stated, found)
    found += _list(market, day, new, stated, is_first)
    if whole:
        _delist(market, day, matching.absent)
    prices.take(market, day, stated, found, differing, whole)


def _confirms(stated: DayRows, contract: Contract, row: SeriesRow) -> bool:
    return contract.listing.by_the_book or stated.is_the_exchange_s(row)


def _in_its_currency(market: Market, day: date, files: list[SeriesFact]) -> list[SeriesFact]:
    """The currency is that of the living series; failing those, the exchange's, or else the first table's."""
    if not (named := [fact for fact in files if fact.event.currency]):
        return files
    living = (c.currency for c in market.contracts.values() if c.currency and c.end is None and c.expiry >= day)
    exchange = (fact.event.currency for fact in reversed(named) if fact.event.origin != "table")
    settled = next(living, None) or next(exchange, None)
    currency, expected = settled or named[0].event.currency, settled or market.details(day).currency
    for fact in named:
        cause = f"{market.code} is in the currency {fact.event.currency} here, but in {expected or currency} on record."
        remedy = "Mend the file (GBX is pence). If the record is wrong, take its file back with `exday undo`."
        if fact.event.origin == "table" and fact.event.currency != (expected or currency):
            market.object_to(fact, fact.event.rows[0].line, cause, remedy)
        if fact.event.currency != currency:
            detail = f"A file has {market.code} in {fact.event.currency}, but its series are in {currency}. Its rows "
            detail += "are kept out. Take the wrong one of the two files back with `exday undo`."
            market.raise_break(day, "figures", None, detail, fact.event.source, about="currency", particulars=[day])
    return [fact for fact in files if fact.event.currency in (None, currency)]


def _distinct(market: Market, fact: SeriesFact, ours: list[Contract]) -> SeriesFact:
    """Only an adjustment can put two series on one key."""
    if fact.event.origin == "settlement":
        return fact
    by_key: dict[object, list[SeriesRow]] = defaultdict(list)
    for row in fact.event.rows:
        by_key[row.key(market.code)].append(row)
    distinct = []
    for first, *others in by_key.values():
        key = first.expiry, first.right, first.strike, first.version
        if others and first.version and (fact.event.origin == "api" or _collide(key, ours)):
            distinct += sorted([first, *others], key=lambda row: row.original_strike or 0)
            continue
        distinct.append(first)
        for row in others:
            if (row.size, row.price) != (first.size, first.price):
                cause = f"{row.key(market.code)} is ambiguous: it is also on line {first.line}, with other figures."
                market.object_to(fact, row.line, cause, "Keep one row, or tell them apart by flex or style.")
    return SeriesFact(fact.position, replace(fact.event, rows=distinct))


def _collide(key: tuple[object, ...], ours: list[Contract]) -> bool:
    return sum(key == (c.expiry, c.right, c.strike, c.version) for c in ours) > 1


def _mended(market: Market, day: date, stated: DayRows, contract: Contract, row: SeriesRow) -> bool:
    """The user's table may mend the size that exday guessed for a new series, unless that was approved."""
    file = stated.file_of(row).event
    same_key = (contract.strike, contract.version) == (row.strike, row.version)
    is_a_guess = contract.status == "provisional" and not contract.steps and not contract.listing.by_the_book
    if mends := same_key and is_a_guess and file.origin == "table" and not file.four_eyes:
        _restate(market, day, contract, row, f"{file.source.name} mends the size")
    return mends


def _restate(market: Market, day: date, contract: Contract, row: SeriesRow, reason: str) -> None:
    assert row.size is not None
    contract.take(ev.SeriesRestated(day, market.code, Figures(row.strike, row.version, row.size), reason))


def _not_back(market: Market, day: date, new: list[SeriesRow], found: list[Pair[Contract]]) -> list[SeriesRow]:
    """A series that a file lacked is the same one when it is back, unless it has missed an action meanwhile."""
    gone = [
        c
        for c in (market.contracts.values() if new else ())
        if c.end and c.end.reason == "gone" and not market.action_between(c.end.effective, day)
    ]
    if not gone:
        return new
    back = match(gone, new, keys_first=True).same
    for contract, _ in back:
        contract.bring_back(day)
    found += back
    taken = {id(row) for _, row in back}
    return [row for row in new if id(row) not in taken]


def _not_ended(
    market: Market, day: date, new: list[SeriesRow], stated: DayRows, found: list[Pair[Contract]]
) -> list[SeriesRow]:
    """Series that exday itself has ended stay ended, unless the product's code has passed to another share."""
    if not (new and market.actions):
        return new
    isin = market.details(day).isin
    takeovers = {state.id for state in market.actions if isin is None or isin in state.notice.isins}
    expiries = {row.expiry for row in new}
    ended = [
        c
        for c in market.contracts.values()
        if c.end and c.expiry in expiries and (c.end.action in takeovers or c.end.reason == "no_open_interest")
    ]
    if not ended:
        return new
    matching = match(ended, new)
    for contract, row in (matching.same + matching.differing)[:1]:
        assert contract.end
        file, since = stated.file_of(row), contract.end.effective
        if action := contract.end.action:
            detail = (
                f"{action} closed {market.code} out on {since}, but the file still has its series. "
                "If the takeover was postponed or called off, use `exday correct`."
            )
            market.raise_break(day, "figures", action, detail, file.event.source)
        else:
            cause = f"{market.code} is delisted since {since} for want of open interest, but the file still has it."
            remedy = "If it has open interest, load that first: the delisting is then reversed."
            _contradicts_closure(market, day, file, row, f"{cause} {remedy}", cause, remedy)
    found += matching.same + matching.differing
    return matching.new


def _contradicts_closure(
    market: Market, day: date, file: SeriesFact, row: SeriesRow, detail: str, cause: str, remedy: str
) -> None:
    if file.event.origin == "table":
        market.object_to(file, row.line, cause, remedy)
    market.raise_break(day, "new_expiry", market.closed.action if market.closed else None, detail, file.event.source)


def _list(market: Market, day: date, new: list[SeriesRow], stated: DayRows, is_first: bool) -> list[Pair[Contract]]:
    """The product's first file of series has expiries that its book did not show, and they are not new."""
    if not new:
        return []
    details, code = market.details(day), market.code
    currency = stated.currency or details.currency
    lepo = lepo_strike(currency)
    if market.closed and not is_first:
        known = {c.expiry for c in market.contracts.values() if c.lives_on(day)}
        for row in (row for row in new if not row.flex and row.expiry not in known):
            cause = f"{code} takes no new expiries since {market.closed.effective}, but {row.expiry} is one."
            remedy = "It belongs to the successor: see `exday successor`."
            _contradicts_closure(market, day, stated.file_of(row), row, cause, cause, remedy)

    def size(row: SeriesRow) -> Decimal | None:
        if row.right and not row.version and details.standard_size:
            return details.standard_size
        text = f"Some series of {code} have no size. They cannot be adjusted until a file gives it."
        market.remark(stated.file_of(row), text)
        return None

    listings = [
        ev.NewSeriesListed(
            day, code, row.expiry, row.right, row.strike, row.version, row.size or size(row), currency, row.flex,
            row.style, row.settlement, row.strike == lepo,
        )
        for row in new
    ]  # fmt: skip
    return list(zip(market.list_series(listings), new, strict=True))


def _delist(market: Market, day: date, absent: list[Contract]) -> None:
    for contract in absent:
        if contract.expiry >= day:
            contract.end = ev.ContractDelisted(day, market.code, "withdrawn" if contract.provisional else "gone")


def finish(market: Market) -> None:
    """After the last day: what has expired by now ends with its expiry."""
    prices.take_the_rest_by_contract_id(market)
    through = market.case.journal.expired_through
    for contract in market.contracts.values():
        if contract.expiry <= through and contract.end is None:
            contract.end = ev.ContractDelisted(contract.expiry + DAY, market.code, "expired")
