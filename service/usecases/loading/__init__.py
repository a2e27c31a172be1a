"""Recording users' files. What is on record already is not recorded again."""

import hashlib
from collections.abc import Sequence
from itertools import groupby

from exday.domain import inputs
from exday.domain.errors import BadInput, Refusal
from exday.domain.notice import Source
from exday.domain.views import Loaded
from exday.infrastructure.readers.files import File
from exday.usecases.loading import book, market, reference
from exday.usecases.loading.batch import Batch, Options
from exday.usecases.work import Work

__all__ = ["Options", "Read", "load", "read"]

Read = tuple[Source, inputs.DataFile]

KINDS = {
    inputs.ProductsFile: "products",
    inputs.SeriesFile: "series",
    inputs.ContractPricesFile: "prices",
    inputs.PositionsFile: "positions",
    inputs.OpenInterestFile: "open interest",
    inputs.OrdersFile: "orders",
    inputs.FairValuesFile: "fair values",
}
"""In the order of loading: each may refer to those before it."""


def read(files: Sequence[File]) -> list[Read]:
    return [(Source(file.name, hashlib.sha256(file.content).hexdigest()), _data(file)) for file in files]


def _data(file: File) -> inputs.DataFile:
    from exday.infrastructure.readers.data import read_data

    try:
        return read_data(file)
    except Refusal:
        from exday.infrastructure.readers.notices import is_notice

        if is_notice(file):
            raise BadInput(
                "This is a notice or action file.", "Use `exday announce` or `exday run`.", file=file.name
            ) from None
        raise


def load(work: Work, files: Sequence[Read], options: Options) -> list[Loaded]:
    def place(each: Read) -> tuple[int, str]:
        data = each[1]
        first = next(iter(data.days()), None) if isinstance(data, inputs.SeriesFile) and len(files) > 1 else None
        return list(KINDS).index(type(data)), str(first and first.day)

    reports: list[Loaded] = []
    for kind, group in groupby(sorted(files, key=place), key=lambda each: type(each[1])):
        batches = ((_batch(work, source, data, options), data) for source, data in group)
        if kind is inputs.PositionsFile:
            books = [(batch, data) for batch, data in batches if isinstance(data, inputs.PositionsFile)]
            book.load_positions(books)
            reports += [batch.finish() for batch, _ in books]
        else:
            reports += [_load(batch, data) for batch, data in batches]
    return reports


def _batch(work: Work, source: Source, data: inputs.DataFile, options: Options) -> Batch:
    rows = data.count if isinstance(data, inputs.SeriesFile) else len(data.rows)
    report = Loaded(file=source.name, kind=KINDS[type(data)], rows=rows, warnings=list(data.warnings))
    return Batch(work, source, options, report)


def _load(batch: Batch, data: inputs.DataFile) -> Loaded:
    start = batch.work.position
    match data:
        case inputs.ProductsFile():
            reference.load_products(batch, data)
        case inputs.SeriesFile():
            market.load_series(batch, data)
        case inputs.ContractPricesFile():
            market.load_contract_prices(batch, data)
        case inputs.OpenInterestFile():
            reference.load_open_interest(batch, data)
        case inputs.OrdersFile():
            reference.load_orders(batch, data)
        case inputs.FairValuesFile():
            book.load_fair_values(batch, data)
    batch.report.changed = batch.work.position != start
    return batch.finish()
