"""Series and prices as facts: the user's tables, the API's replies, and the exchange's whole file."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import cast

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.deciding import past, restating
from exday.domain.deciding.case import Fact, Start
from exday.domain.deciding.decide import decide
from exday.domain.doubts import dates
from exday.domain.errors import BadInput
from exday.domain.streams import DAILY
from exday.infrastructure import calendars
from exday.projections import access, daily, repeats, series
from exday.usecases.deciding import Decider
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


def _sets_prices(fact: ev.ProductEvent, day: date) -> bool:
    """Whether it may have replaced a price of the exchange's file of that day."""
    other_file = isinstance(fact, ev.SeriesStated) and fact.origin != "settlement"
    return (other_file or isinstance(fact, ev.ContractPricesStated)) and day in restating.days_of(fact)


def quiet(work: Work, day: date, codes: Iterable[str]) -> list[str]:
    """Those of these products that are on record, and whose rows no action or circular can make mean something else."""
    actions = [state for state in (*work.states().since(day), *work.states().recodings) if state.stands]
    if any(state.converts_sizes and state.applied for state in actions):
        return []
    busy = {code for state in actions for code in state.codes}
    busy |= {code for each in work.index.circulars(day) for code in (each.product, each.code)}
    return [code for code in codes if not (work.has_no_days(code) or code in busy)]


class MarketLoad:
    """The exchange's whole file. It is read and decided one product at a time, so that memory does not grow with it."""

    def __init__(self, batch: Batch, file: inputs.SeriesFile) -> None:
        assert file.day
        self._batch, self._work, self._file, self._day = batch, batch.work, file, file.day
        self._done, self._seen = 0, set[str]()

    def run(self) -> None:
        batch, work, day, file = self._batch, self._work, self._day, self._file
        batch.note_day(day)
        position = work.index.market_of(day)
        if position and cast(ev.MarketStated, work.reader.event(position)).source.sha256 == batch.source.sha256:
            later = daily.stated_after(work.reader, position, day, day, file.products)
            if not any(_sets_prices(fact, day) for fact in later):
                work.repeated.add(position)
                return
        else:
            batch.loading.has_news = True
        work.state(ev.MarketStated(day, batch.source))
        batch.report.changed = True
        concerned = batch.loading.products | set(filter(batch.loading.has_series, daily.stated_for(work.reader, day)))
        if day < work.index.all_delisted_before:
            concerned.update(series.living_products(work.reader, day))
        batch.loading.by_product |= dict.fromkeys(concerned, batch)
        self._decider = Decider(work, batch.source, batch.loading)
        self._decider.expect(file.products)
        self._known = repeats.Repeats(work.reader, day, quiet(work, day, file.products))
        for block in file.days_unless(self._take_over) if file.days_unless else file.days():
            self._take(block)
        for code in concerned - self._seen:
            work.touch(code, Start(day))
        self._decider.settle()

    def _take_over(self, quotes: inputs.Quotes) -> bool:
        """Where only the prices differ from the last file's, deciding would give just this event."""
        if found := self._known.ids(quotes):
            prices = dict(zip(found[0], quotes.prices, strict=True))
            head = self._day, quotes.product, self._batch.source
            recorded = ev.PricesRecorded(*head, quotes.close, True, prices, layout=found[1], stated=True)
            self._work.append(DAILY + quotes.product, recorded)
            self._work.affected.setdefault(quotes.product, Start(self._day))
            self._batch.count("prices", len(prices))
            self._count(quotes.product, len(prices))
        return found is not None

    def _take(self, block: inputs.ProductDay) -> None:
        """A product that is tied to others waits for the end of the file."""
        work, code, day = self._work, block.product, self._day
        stated = ev.SeriesStated(day, code, self._batch.source, "settlement", block.currency, block.close, block.rows)
        work.touch(code, Start(day))
        case = self._decider.case({code}, new=Fact(work.position + 1, stated))
        if len(case.records) > 1:
            work.state(stated)
        else:
            decisions = decide(case)
            prices = decisions.markets[code].daily[ev.PricesRecorded]
            if day in decisions.markets[code].plain_days:
                quotes = block.quotes if past.first_expiry([stated]) >= day else None
                layout = repeats.layout(quotes, prices[day].prices) if quotes else None
                prices[day] = replace(prices[day], layout=layout, stated=True)
            else:
                work.state(stated)
            self._decider.write(decisions)
        self._count(code, len(block.rows))

    def _count(self, code: str, rows: int) -> None:
        self._done += rows
        self._seen.add(code)
        self._work.progress(f"Loading {self._batch.source.name}", self._done, self._file.count)
