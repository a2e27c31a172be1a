"""Products' reference data, open interest and working orders, as facts."""

from collections import defaultdict
from datetime import date

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.contracts import ProductDetails
from exday.domain.deciding import product_data, restating
from exday.domain.deciding.case import BEGINNING, Start
from exday.projections import daily, records, series
from exday.usecases.loading.batch import Batch


def load_products(batch: Batch, file: inputs.ProductsFile) -> None:
    seen: dict[str, tuple[int, ProductDetails]] = {}
    for line, details in file.rows:
        first_line, first = seen.setdefault(details.code, (line, details))
        if first != details:
            cause = f"{details.code} is also on line {first_line}, with other values."
            batch.fault(line, cause, "Keep one of the two.")
    batch.work.expect(list(seen))
    for code, (line, details) in seen.items():
        loaded = series.currency(batch.work.reader_of(code), code) if batch.loading.has_series(code) else None
        cause = f"{code} has the currency {details.currency} here, but its series are in {loaded}."
        if not loaded or details.currency in (None, loaded):
            _state_product(batch, details)
        elif file.own:
            remedy = "Mend the row (GBX is pence). If the series are wrong, take their file back with `exday undo`."
            batch.fault(line, cause, remedy)
        else:
            batch.warn(f"{cause} The row is kept out.")


def _state_product(batch: Batch, details: ProductDetails) -> None:
    work, code = batch.work, details.code
    reader = work.reader_of(code)
    if day := batch.options.day:
        row = ev.ProductStated(day, code, details, batch.source, "dated")
    elif batch.loading.has_series(code) and (day := daily.last_priced_day(reader, code)):
        row = ev.ProductStated(day, code, details, batch.source, "undated")
    else:
        row = ev.ProductStated(work.today, code, details, batch.source, "always")
    facts = records.product_facts(reader, work.index, work.product_stream(code).placed)
    rows = [fact.event for fact in facts if isinstance(fact.event, ev.ProductStated)]

    def changes(on: date) -> bool:
        return product_data.on(code, rows, on) != product_data.on(code, [*rows, row], on)

    start = BEGINNING if changes(BEGINNING.day) or not day else Start(day)
    if twin := restating.twin(facts, row):
        batch.state_again(row, twin, changes(day or BEGINNING.day) or changes(date.max), start)
    else:
        batch.state_new(row, start)
    for state in work.states().between(date.min, day, [code]) if day and rows and changes(day) else ():
        if state.stands and day and state.ex_date < day and not changes(state.ex_date):
            batch.warn(f"The new data of {code} hold from {day}, and so not for {state.id}. --date sets another day.")


def load_open_interest(batch: Batch, file: inputs.OpenInterestFile) -> None:
    days: dict[tuple[date, str], dict[date | None, int]] = defaultdict(dict)
    for day, row in batch.dated(file.rows, lambda row: row.product):
        if days[day, row.product].setdefault(row.expiry, row.open_interest) != row.open_interest:
            batch.fault(row.line, f"The open interest of {row.product} is given twice, and differs.", "Keep one row.")
    for (day, code), given in sorted(days.items()):
        by_expiry = {expiry: count for expiry, count in given.items() if expiry}
        batch.state(ev.OpenInterestStated(day, code, batch.source, given.get(None), by_expiry, {}))


def load_orders(batch: Batch, file: inputs.OrdersFile) -> None:
    """The file replaces the working orders of the products in it."""
    days: dict[tuple[date, str], dict[str, inputs.Order]] = defaultdict(dict)
    for day, row in batch.dated(file.rows, lambda row: row.product):
        days[day, row.product][row.order_id] = replace(row, day=None)
    for (day, code), orders in sorted(days.items()):
        batch.state(ev.OrdersStated(day, code, batch.source, tuple(orders.values())))
