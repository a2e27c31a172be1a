"""A product's own stream, without the deletion of orders that each of its past actions has added."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.product import PREFIX, Product
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import to_event
from exday.projections.reader import Feed, Reader

STEPS = Table("product_steps", "product deleted_for position", "product, deleted_for, position")
"""`deleted_for` is the action that deleted the orders, and empty for any other event."""


def _row(position: int, stream: str, event: ev.ProductEvent) -> Iterator[Row]:
    if stream.startswith(PREFIX):
        yield stream.removeprefix(PREFIX), event.action if type(event) is ev.OrdersAndQuotesDeleted else "", position


_KINDS = (
    ev.ProductStated, ev.ProductDefined, ev.OrdersAndQuotesDeleted, ev.ClosedToNewExpiries, ev.ReopenedToNewExpiries,
    ev.ProductRecoded, ev.RecodingReversed, ev.SuccessorStated, ev.SuccessorIntroduced, ev.SuccessorWithdrawn,
    ev.ContractDelisted, ev.DelistingReversed,
)  # fmt: skip
FEEDS: list[Feed] = [(STEPS, _KINDS, _row)]

_COLUMNS = "log.position, version, type, state"
_WHOLE = f"SELECT {_COLUMNS} FROM log WHERE stream = ? AND +position <= ?"
_WANTED = (
    f"SELECT {_COLUMNS} FROM product_steps p CROSS JOIN log"
    " WHERE deleted_for IN ({}) AND product = ? AND p.position <= ? AND log.position = p.position"
    f" UNION ALL SELECT * FROM ({_WHOLE} ORDER BY version DESC LIMIT 1) AS last"
)


class ProductStream(NamedTuple):
    """`placed` has events with their positions. `version` also counts those that were left out."""

    code: str
    placed: list[tuple[int, ev.Event]]
    version: int = 0

    def replay(self) -> Product:
        return Product.replay(PREFIX + self.code, [event for _, event in self.placed], self.version)


def read(reader: Reader, code: str, actions: Collection[str] = ()) -> ProductStream:
    """At least with the deletions of these actions."""
    whole = PREFIX + code, reader.position
    if reader.database.is_current:
        rows = sorted(set(reader.query_among(_WANTED, ["", *actions], code, reader.position, *whole)))
    else:
        rows = sorted(reader.query(_WHOLE, *whole))
    return ProductStream(code, [(at, to_event(kind, state)) for at, _, kind, state in rows], rows[-1][1] if rows else 0)
