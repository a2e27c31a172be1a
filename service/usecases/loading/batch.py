"""The loading of files: their options, their faults, and each one's report."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Literal, TypeVar

from msgspec import Struct

from exday.domain import events as ev
from exday.domain.deciding import restating
from exday.domain.deciding.case import Fact, Record, Start
from exday.domain.deciding.market import Market
from exday.domain.doubts import dates
from exday.domain.errors import BadInput, BadRows, Refusal
from exday.domain.inputs import FairValueRow, OpenInterestRow, Order, PositionRow
from exday.domain.notice import Source
from exday.domain.product import PREFIX, Product
from exday.domain.streams import BREAK
from exday.domain.views import Loaded
from exday.projections import daily, records, series
from exday.usecases.work import Work

R = TypeVar("R", bound=PositionRow | FairValueRow | OpenInterestRow | Order)
NEAR_THE_CUM_DAY = timedelta(7)
"""Prices of such a day may be the cum day's, by a calendar that these very files bring."""
_COUNTED: dict[type, str] = {
    ev.SeriesConfirmed: "confirmed",
    ev.SeriesRestated: "restated",
    ev.ListingBackdated: "backdated",
    ev.SeriesReinstated: "reinstated",
    ev.DelistingReversed: "reinstated",
}


class Options(Struct):
    day: date | None = None
    account: str | None = None
    partial: bool = False
    keys: Literal["old", "new"] | None = None


class Coming(Struct):
    """The action that the same command is about to announce and apply. A forecast may put today for its cum day.

    What is stated for a day after the `last_day` does not count for a forecast.
    """

    cum_day: date
    codes: set[str]
    called: str = "the cum day"
    last_day: date = date.max


class Loading:
    """What the files of one command share. It witnesses the deciding, and puts what that finds into their reports."""

    def __init__(self, work: Work, options: Options, coming: Coming | None) -> None:
        self.work, self.options, self.coming = work, options, coming
        self._before = work.reader
        self.products = set(series.living_products(self._before))
        """Those that have living series, on record or in these files."""
        self._had_series: dict[str, bool] = {}
        self.priced: dict[str, date] = {}
        """The last day for which these files have a product's prices."""
        self.batches: dict[Source, Batch] = {}
        self.by_product: dict[str, Batch] = {}
        """The file that a product's changes are put down to."""
        self.faults: list[Refusal] = []
        self.fault_count = 0
        self._objected: set[tuple[int, int | None, str]] = set()
        """A product may be decided twice in one command, and a bad row is still one fault."""
        self.has_news = False
        """Whether a fact is new, or a decision has changed."""

    def has_series(self, code: str) -> bool:
        """Or had."""
        if code not in self.products and code not in self._had_series:
            self._had_series[code] = series.has_series(self._before, code)
        return code in self.products or self._had_series[code]

    def batch_of(self, code: str) -> "Batch":
        return self.by_product.get(code) or next(iter(self.batches.values()))

    def decided(self, market: Market) -> None:
        if market.contracts:
            self.products.add(market.code)
        is_coming = self.coming is not None and market.code in self.coming.codes
        for objection in (each for each in market.objections if is_coming or not each.can_wait):
            key = objection.fact.position, objection.line, objection.cause
            if key not in self._objected and (batch := self._that_brought(objection.fact)):
                self._objected.add(key)
                batch.fault(objection.line, objection.cause, objection.remedy)
        for (_, text), fact in market.remarks.items():
            if batch := self._that_brought(fact):
                batch.warn(text)

    def _that_brought(self, fact: Fact) -> "Batch | None":
        return (
            self.batches.get(getattr(fact.event, "source", Source("", ""))) if fact.position > self.work.start else None
        )

    def written(self, stream: str, events: Sequence[ev.Event]) -> None:
        self.has_news |= bool(events)
        if not events or not isinstance(first := events[0], ev.ProductEvent) or stream.startswith(PREFIX):
            return
        batch = self.batch_of(first.product)
        if isinstance(first, ev.NewSeriesListed):
            batch.count("listed", len(events))
        elif isinstance(first, ev.PricesRecorded):
            self.batches.get(first.source, batch).count("prices", len(first.prices))
        elif isinstance(first, ev.BreakRaised):
            batch = self.batches.get(first.source, batch)
            batch.count("late inputs", int(first.kind == "late_input"))
            batch.count("breaks")
            batch.warn(f"Break {stream.removeprefix(BREAK)}: {first.detail}")
        elif isinstance(first, ev.BreakCleared):
            batch.count("breaks resolved")
        else:
            for event in events:
                if isinstance(event, ev.ContractDelisted):
                    batch.count("withdrawn" if event.reason == "withdrawn" else "delisted")
                elif type(event) in _COUNTED:
                    batch.count(_COUNTED[type(event)])

    def refuse_if_faulty(self) -> None:
        if self.faults:
            self.faults.sort(key=lambda problem: (problem.file, problem.line or 0))
            raise self.faults[0] if self.fault_count == 1 else BadRows(self.faults, self.fault_count)


class Batch:
    """One file."""

    def __init__(self, loading: Loading, source: Source, report: Loaded) -> None:
        self.loading, self.source, self.report = loading, source, report
        self.work, self.options = loading.work, loading.options
        self._waiting: Counter[str] = Counter()
        self._undated: Counter[str] = Counter()
        loading.batches.setdefault(source, self)

    def fault(self, line: int | None, cause: str, remedy: str) -> None:
        """Note a bad row, and go on to find the others."""
        self.loading.fault_count += 1
        if len(self.loading.faults) < BadRows.SHOWN:
            self.loading.faults.append(BadInput(cause, remedy, file=self.source.name, line=line))

    def warn(self, text: str) -> None:
        if (text := f"{self.source.name}: {text}") not in self.report.warnings:
            self.report.warnings.append(text)

    def count(self, what: str, number: int = 1) -> None:
        if number:
            self.report.counts[what] = self.report.counts.get(what, 0) + number

    def note_product(self, code: str) -> None:
        """Count a row whose product has no series yet."""
        if not self.loading.has_series(code):
            self._waiting[code] += 1

    def note_day(self, day: date) -> None:
        if (coming := self.loading.coming) and day > coming.last_day and self.report.kind != "fair values":
            self.warn(f"It is of {day}, and the forecast goes by what held on {coming.last_day}. Check its date.")
            return
        for warning in dates.of_file(day, self.work.today):
            self.warn(warning)

    def default_day(self, codes: Iterable[str], coming: Coming | None = None) -> date | None:
        """For rows without a date: --date, or else the day of these products' latest prices, or a far later cum day."""
        if self.options.day:
            return self.options.day
        known = [code for code in set(codes) if self.loading.has_series(code)]
        days = (day for c in known for day in (daily.last_priced_day(self.work.reader, c), self.loading.priced.get(c)))
        day = max(filter(None, days), default=None)
        if coming and day and day < coming.cum_day and not self._is_priced_by_a_file(known, day):
            day = None
        if coming and not (day and day > coming.cum_day - NEAR_THE_CUM_DAY):
            self.warn(f"It has no date, so it is taken for {coming.called}, {coming.cum_day}. --date sets another.")
            return coming.cum_day
        if day:
            self.warn(f"It has no date, so it is taken for {day}, the day of the latest prices. --date sets another.")
        return day

    def _is_priced_by_a_file(self, codes: Iterable[str], day: date) -> bool:
        """The prices of an earlier book say nothing of the day of the next."""
        recorded = (daily.latest(self.work.reader, code, ev.PricesRecorded) for code in codes)
        filed = (prices.effective for prices in recorded if prices and not prices.only_by_the_book)
        return day in map(self.loading.priced.get, codes) or day in filed

    def dated(self, rows: Sequence[R], code: Callable[[R], str]) -> Iterator[tuple[date, R]]:
        """Each row with its own day, or else the file's default day."""
        default = self.default_day(map(code, rows), self.loading.coming) if any(r.day is None for r in rows) else None
        for row in rows:
            if day := row.day or default:
                self.note_product(code(row))
                yield day, row
            elif self.loading.has_series(code(row)) or getattr(row, "size", None) or getattr(row, "price", None):
                self.fault(getattr(row, "line", None), "The row has no date.", "Give --date.")
            else:
                self._undated[code(row)] += 1

    def state(self, fact: ev.DailyEvent) -> None:
        """Record a fact of one day, unless it stands already."""
        work, code = self.work, fact.product
        record = Record(Product.replay(PREFIX + code))
        if not work.has_no_days(code):
            records.fill(record, work.reader_of(code), work.index, Start(fact.effective), last=fact.effective)
        self.note_day(fact.effective)
        twin, days = restating.twin(record.facts, fact), restating.days_of(fact)
        if twin is None:
            self.state_new(fact)
            return
        later = daily.stated_after(work.reader_of(code), twin.position, min(days), max(days), [code])
        overruled = isinstance(fact, ev.SeriesStated | ev.ContractPricesStated) and any(
            work.index.market_of(day) > twin.position for day in days
        )
        self.state_again(fact, twin, overruled or any(restating.may_replace(other, fact) for other in later))

    def state_again(self, fact: ev.ProductEvent, twin: Fact, overruled: bool, start: Start | None = None) -> None:
        """A fact that stands already is recorded once more only if it may have to replace a later one in turn."""
        if overruled:
            self.state_new(fact, start, news=False)
        else:
            self.work.repeated.add(twin.position)

    def state_new(self, fact: ev.ProductEvent, start: Start | None = None, *, news: bool = True) -> None:
        self.work.state(fact, start)
        self.loading.has_news |= news
        self.report.changed = True
        if isinstance(fact, ev.SeriesStated) or fact.product not in self.loading.by_product:
            self.loading.by_product[fact.product] = self

    def finish(self) -> Loaded:
        for code in self.loading.products.union(self.loading.coming.codes if self.loading.coming else ()):
            self._waiting.pop(code, None)
        if rows := self._waiting.total():
            self.count("kept out", rows)
            notice = ", or a notice names them" if self.report.kind == "positions" else ""
            self.warn(
                f"{rows} row{'s are' if rows > 1 else ' is'} kept out until the series of these products are loaded"
                f"{notice}: {_some(self._waiting)}."
            )
        if rows := self._undated.total():
            self.count("kept out", rows)
            self.count("not kept", rows)
            self.warn(
                f"Rows without a date are not kept for a product that has no prices yet: {_some(self._undated)}. "
                "Give --date, and load the file again."
            )
        return self.report


def _some(codes: Collection[str]) -> str:
    return ", ".join(sorted(codes)[:10]) + (", ..." if len(codes) > 10 else "")
