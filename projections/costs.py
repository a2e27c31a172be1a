"""What holdings have cost. Only an action needs that, so it is read from the events and has no column."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import msgspec

from exday.domain.views import Held
from exday.projections import recodings
from exday.projections.reader import Reader


class _Costs(msgspec.Struct):
    costs: dict[str, dict[str, Decimal]] = {}


class _Stored(msgspec.Struct):
    """A `PositionsRecorded`, without its bulk."""

    data: _Costs


def add_to(reader: Reader, book: Sequence[Held]) -> None:
    recorded = {}
    for position in {held.position for held in book}:
        [(state,)] = reader.query("SELECT state FROM log WHERE position = ?", position)
        recorded[position] = msgspec.json.decode(state, type=_Stored).data.costs
    for held in book:
        held.costs = recorded[held.position].get(held.account, {})


def first_day_unrecorded(reader: Reader, book: Sequence[Held]) -> date | None:
    """An earlier release kept costs in a book's rows alone. Those have to be read again, from this day on."""
    with_costs = {held.position for held in book if held.costs}
    sql = (
        "SELECT 1 FROM product_days d CROSS JOIN log WHERE log.position = d.position AND d.type = 'PositionsStated'"
        " AND day = ? AND product = ? AND d.position <= ? AND state LIKE ?"
    )
    without = {(held.day, held.product, held.position) for held in book if held.position not in with_costs}
    for day, product, position in sorted(without):
        codes = product, *recodings.former_codes(reader, product)
        if any(reader.query(sql, str(day), code, position, '%"cost":"%') for code in codes):
            return day
    return None
