"""Our own tables of positions, open interest, orders and fair values."""

from exday.domain.inputs import (
    FairValueRow,
    FairValuesFile,
    OpenInterestFile,
    OpenInterestRow,
    Order,
    OrdersFile,
    PositionRow,
    PositionsFile,
)
from exday.infrastructure.readers import values
from exday.infrastructure.readers.columns import AMOUNT, COUNT, DATE, NET, Column
from exday.infrastructure.readers.faults import Fault
from exday.infrastructure.readers.keys import (
    DAY,
    EXPIRY_HEADINGS,
    KEY_COLUMNS,
    KEY_NEEDS,
    PRODUCT,
    SERIES_ID,
    key_of,
    series_id_of,
)
from exday.infrastructure.readers.tables import Layout, Row

ACCOUNT_HEADINGS = "account id, account name, account number"


def long_and_short(long: int | None, short: int | None, net: int | None) -> tuple[int, int]:
    """The pair, from whichever way the row gives it."""
    if long is not None and short is not None:
        if net not in (None, long - short):
            raise Fault(f"Long {long} less short {short} is not the net of {net}.", "Correct one of them.")
        return long, short
    if net is None or long is not None or short is not None:
        raise Fault("The row needs both long and short, or else the net alone.", "Write 0 where there is none.")
    return max(net, 0), max(-net, 0)


def _position(line: int, row: Row) -> PositionRow:
    long, short = long_and_short(row["long"], row["short"], row["net"])
    return PositionRow(line, row["date"], row["account"], key_of(row), long, short, None, series_id_of(row))


def _open_interest(line: int, row: Row) -> OpenInterestRow:
    return OpenInterestRow(line, row["date"], row["product"], row["expiry"], row["open_interest"])


def _order(line: int, row: Row) -> Order:
    return Order(row["order_id"], row["product"], row["account"], row["date"])


def _fair_value(line: int, row: Row) -> FairValueRow:
    return FairValueRow(line, row["date"], key_of(row), row["fair_value"], series_id_of(row))


POSITIONS = Layout(
    name="a positions table",
    columns={
        "date": DAY,
        "account": Column(values.text, ACCOUNT_HEADINGS, filled=True),
        **KEY_COLUMNS,
        "long": Column(COUNT),
        "short": Column(COUNT),
        "net": Column(NET, "net position"),
        "series": SERIES_ID,
    },
    marks=("product", "long short net"),
    needs=(*KEY_NEEDS, "long net", "short net"),
    read=lambda table: PositionsFile(rows=table.map(_position), warnings=table.warnings),
)
OPEN_INTEREST = Layout(
    name="an open interest table",
    columns={
        "date": DAY,
        "product": PRODUCT,
        "expiry": Column(DATE, EXPIRY_HEADINGS),
        "open_interest": Column(COUNT, filled=True),
    },
    marks=("product", "open_interest"),
    foreign="strike right",
    read=lambda table: OpenInterestFile(rows=table.map(_open_interest), warnings=table.warnings),
)
ORDERS = Layout(
    name="an orders table",
    columns={
        "order_id": Column(values.text, filled=True),
        "product": PRODUCT,
        "account": Column(values.text, ACCOUNT_HEADINGS),
        "date": Column(DATE),
    },
    marks=("product", "order_id"),
    read=lambda table: OrdersFile(rows=table.map(_order), warnings=table.warnings),
)
FAIR_VALUES = Layout(
    name="a fair values table",
    columns={"date": DAY, **KEY_COLUMNS, "fair_value": Column(AMOUNT, filled=True), "series": SERIES_ID},
    marks=("product", "fair_value"),
    needs=KEY_NEEDS,
    read=lambda table: FairValuesFile(rows=table.map(_fair_value), warnings=table.warnings),
)
