"""Our own table of series and prices."""

from datetime import date

from exday.domain.inputs import ProductDay, SeriesFile, SeriesRow
from exday.infrastructure.readers import values
from exday.infrastructure.readers.columns import AMOUNT, COUNT, POSITIVE_AMOUNT, SIZE, Column
from exday.infrastructure.readers.faults import Fault
from exday.infrastructure.readers.keys import DAY, KEY_COLUMNS, KEY_NEEDS, strike_of, version_of
from exday.infrastructure.readers.tables import Layout, Row, Table


def _read(table: Table) -> SeriesFile:
    days: dict[tuple[date | None, str], ProductDay] = {}
    disputed: dict[tuple[date | None, str], int] = {}

    def add(line: int, row: Row) -> None:
        key = row["date"], row["product"]
        day = days.get(key) or days.setdefault(key, ProductDay(row["product"], row["date"], row["currency"], None, []))
        if row["currency"] != day.currency:
            cause = f"{day.product} is in {row['currency']} here but in {day.currency} above."
            raise Fault(cause, "Give one currency for each product.")
        if close := row["underlying_close"]:
            if day.close not in (None, close):
                disputed.setdefault(key, line)
            day.close = close
        day.rows.append(
            SeriesRow(
                line,
                row["expiry"],
                row["right"],
                strike_of(row),
                version_of(row),
                bool(row["flex"]),
                row["style"],
                row["settlement"],
                row["size"],
                row["settlement_price"],
                row["open_interest"],
            )
        )

    count = len(table.map(add))
    for key in disputed:
        days[key].close = None
    if disputed:
        products = sorted({product for _, product in disputed})
        named = ", ".join(products[:10]) + (f" and {len(products) - 10} more" if len(products) > 10 else "")
        first = min(disputed.values())
        table.warn(f"The rows of {named} disagree on underlying_close (first on line {first}), so it is not used.")
    ordered = sorted(days.values(), key=lambda day: day.day or date.min)
    dates = {day.day for day in ordered}
    only_date = dates.pop() if len(dates) == 1 else None
    return SeriesFile(origin="table", days=lambda: ordered, count=count, day=only_date, warnings=table.warnings)


SERIES = Layout(
    name="a series table",
    columns={
        "date": DAY,
        **KEY_COLUMNS,
        "size": Column(SIZE, "contract size", filled=True),
        "settlement_price": Column(AMOUNT),
        "currency": Column(values.currency, "ccy", filled=True),
        "underlying_close": Column(POSITIVE_AMOUNT),
        "open_interest": Column(COUNT),
    },
    marks=("product", "size settlement_price", "expiry strike settlement_price"),
    needs=(*KEY_NEEDS, "size", "settlement_price", "currency"),
    read=_read,
)
