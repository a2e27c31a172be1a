"""Series and prices as facts: the user's tables and the API's replies."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.doubts import dates
from exday.domain.errors import BadInput
from exday.infrastructure import calendars
from exday.projections import access, daily
from exday.usecases.loading.batch import Batch
from exday.usecases.work import Work


def expect_series(batch: Batch, file: inputs.SeriesFile) -> None:
    """Other files of the command take their products and their default day from this one."""
    loading = batch.loading
    whole = file.origin == "settlement"
    for code, day in ((code, file.day) for code in file.products) if whole else _priced_days(batch, file):
        loading.products.add(code)
        if day:
            loading.priced[code] = max(day, loading.priced.get(code, day))


def _priced_days(batch: Batch, file: inputs.SeriesFile) -> Iterable[tuple[str, date | None]]:
    for block in file.days():
        day = block.day or batch.options.day
        yield block.product, day and (_price_day(file, block, day) or day)


def _price_day(file: inputs.SeriesFile, block: inputs.ProductDay, day: date) -> date | None:
    return calendars.trading_day(day, -1) if file.previous_day_prices else block.price_day


def load_series(batch: Batch, file: inputs.SeriesFile) -> None:
    four_eyes, done = access.four_eyes(batch.work.reader), 0
    batch.work.expect([block.product for block in file.days()])
    for block in file.days():
        day = block.day or batch.default_day([block.product])
        if day is None:
            raise BadInput("The file does not say which day it is of.", "Give --date.", file=batch.source.name)
        stated = ev.SeriesStated(
            effective=day,
            product=block.product,
            source=batch.source,
            origin=file.origin,
            currency=block.currency,
            close=block.close,
            rows=block.rows,
            price_day=_price_day(file, block, day),
            fills=file.previous_day_prices,
            four_eyes=four_eyes,
        )
        last = _last_priced_day(batch.work, block.product)
        for warning in dates.of_series(day, block.rows, last, batch.work.today):
            batch.warn(warning)
        batch.state(stated)
        _state_open_interest(batch, block, block.price_day or day)
        done += len(block.rows)
        batch.work.progress(f"Loading {batch.source.name}", done, file.count)


def _last_priced_day(work: Work, code: str) -> date | None:
    return None if work.has_no_days(code) else daily.last_priced_day(work.reader_of(code), code)


def _state_open_interest(batch: Batch, block: inputs.ProductDay, day: date) -> None:
    by_expiry: dict[date, int] = defaultdict(int)
    rows: Counter[date] = Counter()
    for row in block.rows:
        if row.right is None and row.open_interest is not None:
            by_expiry[row.expiry] += row.open_interest
            rows[row.expiry] += 1
    if by_expiry:
        batch.state(ev.OpenInterestStated(day, block.product, batch.source, None, dict(by_expiry), dict(rows)))


def load_contract_prices(batch: Batch, file: inputs.ContractPricesFile) -> None:
    days: dict[tuple[date, str], dict[int, tuple[int, Decimal]]] = defaultdict(dict)
    for row in file.rows:
        batch.note_product(row.product)
        days[row.day, row.product][row.contract_id] = row.line, row.price
    for (day, code), prices in sorted(days.items()):
        batch.state(ev.ContractPricesStated(day, code, batch.source, prices))
