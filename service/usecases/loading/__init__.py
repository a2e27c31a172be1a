"""Recording what users' files state. What stands already is not recorded again."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from datetime import date

from exday.domain import inputs
from exday.domain.notice import Source
from exday.domain.views import Loaded
from exday.usecases.deciding import Decider
from exday.usecases.loading import book, market, reference
from exday.usecases.loading.batch import Batch, Coming, Loading, Options
from exday.usecases.loading.reading import Read, read
from exday.usecases.loading.whole_file import MarketLoad
from exday.usecases.review import comparison
from exday.usecases.work import RollBack, Work

__all__ = ["Coming", "Options", "Read", "load", "load_or_preview", "read"]

KINDS = {
    inputs.ProductsFile: "products",
    inputs.SeriesFile: "series",
    inputs.ContractPricesFile: "prices",
    inputs.PositionsFile: "positions",
    inputs.OpenInterestFile: "open interest",
    inputs.OrdersFile: "orders",
    inputs.FairValuesFile: "fair values",
}
"""In the order of the report."""


def load(work: Work, files: Sequence[Read], options: Options, coming: Coming | None = None) -> list[Loaded]:
    """If every fact stood already and no decision changes, nothing is stored."""
    loading = Loading(work, options, coming)
    batches = [(_batch(loading, source, data), data) for source, data in sorted(files, key=_place)]
    start = work.position
    with suppress(RollBack), work.attempt() if start else nullcontext():  # an empty store has nothing to repeat
        _load(loading, batches)
        if work.position > start and not loading.has_news:
            for batch, _ in batches:
                batch.report.changed = False
            raise RollBack
        _move_cum_days(work, batches)
    return [batch.finish() for batch, _ in batches]


def _move_cum_days(work: Work, batches: list[tuple[Batch, inputs.DataFile]]) -> None:
    for batch, data in batches:
        if isinstance(data, inputs.ProductsFile) and any(details.home_market for _, details in data.rows):
            from exday.usecases.actions.announcement import move_cum_days  # it imports pydantic

            for moved in move_cum_days(work):
                batch.warn(moved)


def _load(loading: Loading, batches: list[tuple[Batch, inputs.DataFile]]) -> None:
    """All facts are recorded, and then each product is decided once. A whole market is decided as it is read."""
    work = loading.work
    markets = [(b, data) for b, data in batches if isinstance(data, inputs.SeriesFile) and data.origin == "settlement"]
    for batch, data in batches:
        if isinstance(data, inputs.ProductsFile):
            reference.load_products(batch, data)
    for batch, data in batches:
        if isinstance(data, inputs.SeriesFile):
            market.expect_series(batch, data)
    for batch, data in markets[:-1]:
        MarketLoad(batch, data).run()
    for batch, data in batches:
        _state(batch, data)
    book.load_positions([(batch, data) for batch, data in batches if isinstance(data, inputs.PositionsFile)])
    for batch, data in markets[-1:]:
        MarketLoad(batch, data).run()
    if work.touched:
        Decider(work, lambda code: loading.batch_of(code).source, loading).settle()
    loading.refuse_if_faulty()


def load_or_preview(work: Work, files: Sequence[Read], options: Options) -> list[Loaded]:
    """In a dry run, the last file's report has the changes that all of them would make."""
    before, reports = work.reader, load(work, files, options)
    for report in reports if work.dry_run else ():
        report.dry_run = True
    if work.dry_run and reports:
        reports[-1].changes, reports[-1].more_changes = comparison.first_changes(before, work.reader, work.affected)
    return reports


def _place(each: Read) -> tuple[int, date]:
    data = each[1]
    return list(KINDS).index(type(data)), (isinstance(data, inputs.SeriesFile) and data.day) or date.min


def _batch(loading: Loading, source: Source, data: inputs.DataFile) -> Batch:
    rows = data.count if isinstance(data, inputs.SeriesFile) else len(data.rows)
    report = Loaded(file=source.name, kind=KINDS[type(data)], rows=rows, warnings=list(data.warnings))
    return Batch(loading, source, report)


def _state(batch: Batch, data: inputs.DataFile) -> None:
    match data:
        case inputs.SeriesFile(origin="table" | "api"):
            market.load_series(batch, data)
        case inputs.ContractPricesFile():
            market.load_contract_prices(batch, data)
        case inputs.OpenInterestFile():
            reference.load_open_interest(batch, data)
        case inputs.OrdersFile():
            reference.load_orders(batch, data)
        case inputs.FairValuesFile():
            book.load_fair_values(batch, data)
