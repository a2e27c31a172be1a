"""Products' reference data, open interest and working orders."""

from collections import defaultdict
from datetime import date

from msgspec.structs import replace

from exday.domain import inputs
from exday.domain.contracts import ProductDetails
from exday.domain.events import OpenInterestRecorded, OrdersRecorded, Skipped
from exday.projections import daily, series
from exday.usecases import untangling
from exday.usecases.loading.batch import Batch
from exday.usecases.scope import NO_OPEN_INTEREST


def load_products(batch: Batch, file: inputs.ProductsFile) -> None:
    work = batch.work
    seen: dict[str, tuple[int, ProductDetails]] = {}
    for line, details in file.rows:
        first_line, first = seen.setdefault(details.code, (line, details))
        if first != details:
            batch.fault(
                line, f"{details.code} is also on line {first_line}, with other values.", "Keep one of the two."
            )
    for code, (line, details) in seen.items():
        loaded = series.currency(work.reader, code) if code in batch.products else None
        if loaded and details.currency not in (None, loaded):
            cause = f"{code} has the currency {details.currency} here, but its series are in {loaded}."
            if file.own:
                batch.fault(line, cause, "Mend the row (GBX is pence).")
            else:
                batch.warn(f"{cause} The row is kept out.")
            continue
        product = work.product(code)
        product.define(details, batch.options.day or work.today, batch.source)
        work.save(product)


def load_open_interest(batch: Batch, file: inputs.OpenInterestFile) -> None:
    rows = [row for row in file.rows if batch.knows(row.product)]
    days: dict[tuple[date, str], dict[date | None, int]] = defaultdict(dict)
    for day, row in batch.dated(rows, lambda row: row.product):
        if day is None:
            batch.fault(row.line, "The row has no date.", "Give --date.")
        elif days[day, row.product].setdefault(row.expiry, row.open_interest) != row.open_interest:
            batch.fault(row.line, f"The open interest of {row.product} is given twice, and differs.", "Keep one row.")
    for (day, code), given in sorted(days.items()):
        record_open_interest(batch, code, day, given.get(None), {expiry: n for expiry, n in given.items() if expiry})


def record_open_interest(batch: Batch, code: str, day: date, total: int | None, by_expiry: dict[date, int]) -> None:
    """Expiries add to what is known of that day; a total replaces it."""
    known = daily.of_day(batch.work.reader, code, OpenInterestRecorded, day)
    if known and total in (None, known.total):
        if by_expiry.items() <= known.by_expiry.items():
            return
        by_expiry = known.by_expiry | by_expiry
    event = OpenInterestRecorded(day, code, batch.source, total, by_expiry)
    batch.work.record_daily(event)
    states = batch.actions_on(code)
    latest = states and daily.latest(batch.work.reader, code, OpenInterestRecorded) == event
    if latest and untangling.relist(batch.work, batch.work.product(code), event):
        batch.warn(f"{code} has open interest after all, so its delisting is reversed.")
    for state in states:
        if (
            state.applied
            and state.cum_day == day
            and not any(p.code == code and p.type == "option" for p in state.notice.products)
        ):
            living = {s.expiry for s in series.select(batch.work.reader.on(day), code) if s.expiry > day}
            was_zero = Skipped(code, NO_OPEN_INTEREST) in state.applied.skipped
            if was_zero != event.is_zero(living) and (was_zero or code in state.adjusted):
                batch.late_input(state, code, f"The cum day's open interest of {code}")


def load_orders(batch: Batch, file: inputs.OrdersFile) -> None:
    """The file replaces the working orders of the products in it."""
    rows = [row for row in file.rows if batch.knows(row.product)]
    days: dict[tuple[date, str], dict[str, inputs.Order]] = defaultdict(dict)
    for day, row in batch.dated(rows, lambda row: row.product):
        days[day or batch.work.today, row.product][row.order_id] = replace(row, day=None)
    for (day, code), orders in sorted(days.items()):
        known = daily.of_day(batch.work.reader, code, OrdersRecorded, day)
        if known is None or set(known.orders) != set(orders.values()):
            batch.work.record_daily(OrdersRecorded(day, code, batch.source, tuple(orders.values())))
