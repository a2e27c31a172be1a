"""The futures that actions have closed to new expiries."""

from collections.abc import Collection, Iterator
from datetime import date

import msgspec

from exday.domain import events as ev
from exday.infrastructure.store.database import Row, Table
from exday.projections import pending
from exday.projections.reader import Feed, Reader

CLOSURES = Table(
    "closures", "position product day type action", "position", indexes=("product, position", "day, product")
)


def _row(position: int, stream: str, event: ev.ProductEvent) -> Iterator[Row]:
    if stream.startswith("product:"):
        yield position, event.product, str(event.effective), type(event).__name__, getattr(event, "action", None)


_CLOSING = (
    ev.ClosedToNewExpiries, ev.ReopenedToNewExpiries, ev.SuccessorStated, ev.SuccessorIntroduced, ev.SuccessorWithdrawn,
    ev.ContractDelisted, ev.DelistingReversed,
)  # fmt: skip
FEEDS: list[Feed] = [(CLOSURES, _CLOSING, _row)]


class Closure(msgspec.Struct):
    """An adjusted future, which takes no new expiries."""

    action: str
    since: date
    has_successor: bool
    delisted: bool


def select(reader: Reader, codes: Collection[str] | None = None) -> dict[str, Closure]:
    """By code: of these futures, or of all."""
    closed: dict[str, tuple[str, date]] = {}
    succeeded, delisted = set(), set()
    sql = "SELECT position, product, day, type, action FROM closures WHERE +position <= ? AND day || '' <= ?"
    for _, product, day, kind, action in sorted(reader.query_of(sql, "product", codes, reader.position, reader.day)):
        match kind:
            case "ClosedToNewExpiries":
                closed[product] = action, date.fromisoformat(day)
            case "ReopenedToNewExpiries":
                closed.pop(product, None)
            case "SuccessorIntroduced":
                succeeded.add(product)
            case "SuccessorWithdrawn":
                succeeded.discard(product)
            case "DelistingReversed":
                delisted.discard(product)
            case "ContractDelisted":
                delisted.add(product)
    return {code: Closure(*closed[code], code in succeeded, code in delisted) for code in closed}


def _unfinished(reader: Reader, codes: Collection[str] | None) -> dict[str, Closure]:
    return {code: each for code, each in select(reader, codes).items() if not (each.delisted and each.has_successor)}


PENDING = pending.Sort(CLOSURES, "product", _unfinished)


def unfinished(reader: Reader) -> dict[str, Closure]:
    """Those that are not delisted yet, or have no successor."""
    return _unfinished(reader, pending.candidates(reader, PENDING))


def changed_since(reader: Reader, day: date) -> dict[str, Closure]:
    """Those that were closed, succeeded or delisted on this day or later."""
    sql = "SELECT product FROM closures WHERE day >= ? AND +position <= ?"
    return select(reader, {code for (code,) in reader.query(sql, day.isoformat(), reader.position)})
