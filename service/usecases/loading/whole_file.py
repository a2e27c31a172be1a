"""The exchange's whole file."""

from collections.abc import Iterable
from datetime import date
from itertools import chain, islice
from typing import cast

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.deciding import past, repeated_days, restating
from exday.domain.deciding.case import Fact, Start
from exday.domain.deciding.decide import Decisions, decide
from exday.domain.streams import DAILY
from exday.projections import daily, repeats, series
from exday.usecases.deciding import Decider
from exday.usecases.loading.batch import Batch
from exday.usecases.work import Work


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
        self._decider.cases.expect(file.products)
        self._known = repeats.Repeats(work.reader, day, quiet(work, day, file.products))
        for block in file.days_unless(self._take_over) if file.days_unless else file.days():
            self._take(block)
        for code in concerned - self._seen:
            work.touch(code, Start(day))
        self._decider.settle()

    def _take_over(self, quotes: inputs.Quotes) -> bool:
        """Where only the prices differ from the last file's, deciding would give just this event."""
        if not ((last := self._known.last_file(quotes.product)) and last.has_the_lines(quotes)):
            return False
        prices, head = dict(zip(last.ids, quotes.prices, strict=True)), (self._day, quotes.product, self._batch.source)
        recorded = ev.PricesRecorded(*head, quotes.close, True, prices, layout=last.layout, stated=True)
        self._work.append(DAILY + quotes.product, recorded)
        self._work.affected.setdefault(quotes.product, Start(self._day))
        self._batch.count("prices", len(prices))
        self._count(quotes.product, len(prices))
        return True

    def _take(self, block: inputs.ProductDay) -> None:
        """A product that is tied to others waits for the end of the file."""
        work, code, day = self._work, block.product, self._day
        stated = ev.SeriesStated(day, code, self._batch.source, "settlement", block.currency, block.close, block.rows)
        quotes = block.quotes if past.first_expiry([stated]) >= day else None
        expiries, is_untouched = repeats.expiries(quotes, block.rows) if quotes else [], code not in work.touched
        work.touch(code, Start(day))
        decisions = self._decide_what_changed(stated, expiries) if expiries and is_untouched else None
        if not decisions:
            case = self._decider.cases.case({code}, new=Fact(work.position + 1, stated))
            decisions = decide(case) if len(case.records) == 1 else None
        if decisions and day in decisions.markets[code].plain_days:
            prices = decisions.markets[code].daily[ev.PricesRecorded]
            layout = repeats.layout(quotes, prices[day].prices, expiries) if quotes else None
            prices[day] = replace(prices[day], layout=layout, stated=True)
        else:
            work.state(stated)
        if decisions:
            self._decider.write(decisions)
        self._count(code, len(block.rows))

    def _decide_what_changed(self, stated: ev.SeriesStated, expiries: list[repeats.Expiry]) -> Decisions | None:
        """Without the expiries whose lines are the last file's. None unless that is known to give the same."""
        code, day = stated.product, self._day
        known = last.ids_by_mark() if (last := self._known.last_file(code)) else {}
        if not (settled := {each.day for each in expiries if each.mark in known}):
            return None
        rows = [row for each in expiries if each.day not in settled for row in each.rows]
        fact = Fact(self._work.position + 1, replace(stated, rows=rows))
        case = self._decider.cases.case({code}, new=fact, settled=settled)
        if not repeated_days.stands_alone(case, fact) or not repeated_days.is_ordinary(decisions := decide(case), day):
            return None
        recorded = decisions.markets[code].daily[ev.PricesRecorded]
        decided = iter(recorded[day].prices)
        ids = (known.get(each.mark) or islice(decided, len(each.rows)) for each in expiries)
        prices = dict(zip(chain.from_iterable(ids), (row.price for row in stated.rows), strict=True))
        recorded[day] = replace(recorded[day], prices=prices)
        return decisions

    def _count(self, code: str, rows: int) -> None:
        self._done += rows
        self._seen.add(code)
        self._work.progress(f"Loading {self._batch.source.name}", self._done, self._file.count)
