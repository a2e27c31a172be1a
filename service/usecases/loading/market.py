"""Series and prices: what a file adds to the record, and where the two disagree."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.errors import BadInput
from exday.infrastructure import calendars
from exday.projections import daily, repeats
from exday.usecases.loading.batch import Batch
from exday.usecases.loading.disputes import guessed
from exday.usecases.loading.product_day import ProductDayLoad
from exday.usecases.loading.reference import record_open_interest


def load_series(batch: Batch, file: inputs.SeriesFile) -> None:
    done, seen = 0, set()
    batch.work.expect(file.products)

    def count(code: str, rows: int) -> None:
        nonlocal done
        done += rows
        seen.add(code)
        batch.work.progress(f"Loading {batch.source.name}", done, file.count)

    for block in _blocks(batch, file, count):
        day = block.day or batch.options.day or batch.default_day([block.product])
        if day is None:
            raise BadInput("The file does not say which day it is of.", "Give --date.", file=batch.source.name)
        load = ProductDayLoad(batch, block, day, file.origin)
        found = load.run()
        count(block.product, len(block.rows))
        if found is None:
            continue
        prices = {id: row.price for id, row in found if row.price is not None}
        if block.quotes and not (load.recorded or load.differing) and len(prices) == len(block.rows):
            ids = [id for id, _ in sorted(found, key=lambda pair: pair[1].line)]
            _record_quotes(batch, day, block.quotes, ids, repeats.layout(block.quotes, ids))
        elif not file.previous_day_prices:
            versions = guessed(load.differing) if load.own else None
            _record_prices(
                batch,
                block.product,
                block.price_day or day,
                load.recorded,
                prices,
                block.close,
                load.complete,
                versions,
            )
        elif prices and not any(state.ex_date == day for state in batch.actions_on(block.product)):
            # On an ex-date, the previous day's prices may be adjusted ones, which must not pass for the cum day's.
            _fill_in_prices(batch, load, calendars.trading_day(day, -1), prices)
        if file.origin != "settlement":
            _record_extras(batch, load, found)
    if file.origin == "settlement" and file.day:
        for code in sorted(batch.products - seen):
            ProductDayLoad(batch, inputs.ProductDay(code, file.day, None, None, []), file.day, file.origin).run()


def _blocks(batch: Batch, file: inputs.SeriesFile, count: Callable[[str, int], None]) -> Iterable[inputs.ProductDay]:
    """The products whose rows have to be matched. The others' prices are recorded on the way."""
    if not (file.days_unless and (day := file.day)):
        return file.days()
    busy = {code for s in batch.states.values() if s.status == "announced" or s.ex_date >= day for code in s.codes}
    known = repeats.Repeats(batch.work.reader, day, [c for c in file.products if c in batch.products and c not in busy])

    def take(quotes: inputs.Quotes) -> bool:
        if found := known.ids(quotes):
            _record_quotes(batch, day, quotes, *found)
            count(quotes.product, len(quotes.prices))
        return found is not None

    return file.days_unless(take)


def _record_quotes(batch: Batch, day: date, quotes: inputs.Quotes, ids: Iterable[str], layout: str) -> None:
    prices = dict(zip(ids, quotes.prices, strict=True))
    _record_prices(batch, quotes.product, day, None, prices, quotes.close, True, layout=layout)


def _fill_in_prices(batch: Batch, load: ProductDayLoad, day: date, prices: dict[str, Decimal]) -> None:
    """The previous day's prices only fill gaps, since an action that is not on record may have adjusted them."""
    recorded = daily.of_day(batch.work.reader, load.code, ev.PricesRecorded, day)
    known, differing = recorded.prices if recorded else {}, {s.id for s, _ in load.differing}
    if any(id in differing or known.get(id, price) != price for id, price in prices.items()):
        batch.warn(
            f"Previous-day prices of {load.code} are left out where the row or its price differs from the record."
        )
    if prices := {id: price for id, price in prices.items() if id not in known and id not in differing}:
        _record_prices(batch, load.code, day, recorded, prices, None, False)


def _record_prices(
    batch: Batch,
    code: str,
    day: date,
    known: ev.PricesRecorded | None,
    prices: dict[str, Decimal],
    close: Decimal | None,
    complete: bool,
    versions: dict[str, int] | None = None,
    layout: str | None = None,
) -> None:
    versions = {id: version for id, version in (versions or {}).items() if id in prices}
    if known:
        versions |= {id: version for id, version in (known.versions or {}).items() if id not in prices}
        prices, close, complete = known.prices | prices, close or known.close, complete or known.complete
        if (prices, close, complete, versions or None) == (known.prices, known.close, known.complete, known.versions):
            return
    batch.work.record_daily(
        ev.PricesRecorded(day, code, batch.source, close, complete, prices, versions or None, layout)
    )
    batch.products.add(code)
    batch.count("prices", len(prices))
    if known and (prices, close) == (known.prices, known.close):
        return
    for state in batch.actions_on(code):
        if state.applied and state.cum_day == day:
            batch.late_input(state, code, f"The cum day's prices of {code}")
        elif state.ex_date == day and code in state.margined and known:
            batch.late_input(state, code, f"The ex-date's prices of {code}, on which the variation margin rests,")


def _record_extras(batch: Batch, load: ProductDayLoad, found: list[tuple[str, inputs.SeriesRow]]) -> None:
    code, day = load.code, load.day
    if ids := {row.contract_id: id for id, row in found if row.contract_id is not None}:
        known = daily.latest(batch.work.reader.on(day), code, ev.ContractIdsRecorded)
        if known is None or not ids.items() <= known.series.items():
            batch.work.record_daily(
                ev.ContractIdsRecorded(day, code, batch.source, (known.series if known else {}) | ids)
            )
    by_expiry: dict[date, int] = defaultdict(int)
    for _, row in found:
        if row.right is None and row.open_interest is not None:
            by_expiry[row.expiry] += row.open_interest
    unknown = {row.expiry for _, row in found if row.open_interest is None} | {s.expiry for s in load.absent}
    if interest := {expiry: n for expiry, n in by_expiry.items() if n or expiry not in unknown}:
        record_open_interest(batch, code, load.block.price_day or day, None, interest)


def load_contract_prices(batch: Batch, file: inputs.ContractPricesFile) -> None:
    days: dict[tuple[date, str], list[inputs.ContractPrice]] = defaultdict(list)
    for row in file.rows:
        if batch.knows(row.product):
            days[row.day, row.product].append(row)
    for (day, code), rows in sorted(days.items()):
        ids: dict[int, str] = {}
        for known in (daily.latest(batch.work.reader.on(on), code, ev.ContractIdsRecorded) for on in (None, day)):
            ids |= known.series if known else {}
        prices: dict[str, Decimal] = {}
        for row in rows:
            if row.contract_id not in ids:
                batch.fault(
                    row.line,
                    f"The contract id {row.contract_id} of {code} is unknown.",
                    "Load a Contracts reply with ContractID first.",
                )
            elif prices.setdefault(ids[row.contract_id], row.price) != row.price:
                batch.fault(
                    row.line, f"The contract {row.contract_id} has two prices on {day}.", "Ask for one PriceType."
                )
        _record_prices(
            batch, code, day, daily.of_day(batch.work.reader, code, ev.PricesRecorded, day), prices, None, False
        )
