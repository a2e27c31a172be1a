"""A product's data and circulars, after the data of the products that it succeeds or continues."""

from collections.abc import Collection

from exday.domain import events as ev
from exday.domain.deciding import product_data
from exday.domain.deciding.case import Fact
from exday.projections import records
from exday.projections.product_streams import ProductStream
from exday.usecases.actions_at_hand import ActionsAtHand
from exday.usecases.work import Work


def read(work: Work, actions: ActionsAtHand, stream: ProductStream, group: Collection[str] = ()) -> list[Fact]:
    """The `group` is being decided, so what is on record of it may be out of date."""

    def with_inherited(stream: ProductStream, heirs: tuple[str, ...]) -> list[Fact]:
        code, inherited = stream.code, []
        own = records.product_facts(work.reader_of(code), work.index, stream.placed)
        continued = (Fact(0, row) for row in product_data.continuations(code, actions.lasting(code)))
        for fact in (*continued, *own):
            if isinstance(row := fact.event, ev.ProductStated) and row.succeeds and row.succeeds not in heirs:
                theirs = work.product_stream(row.succeeds)
                is_settled = row.succeeds not in group and row.succeeds not in work.touched
                rows = _summed_up(work, theirs, row) if is_settled else None
                rows = rows or _rows(with_inherited(theirs, (*heirs, code)))
                inherited += [Fact(fact.position, product_data.inherited(row, rows))] if rows else []
        return inherited + own

    return with_inherited(stream, ())


def _rows(facts: list[Fact]) -> list[ev.ProductStated]:
    return [fact.event for fact in facts if isinstance(fact.event, ev.ProductStated)]


def _summed_up(work: Work, stream: ProductStream, heir: ev.ProductStated) -> list[ev.ProductStated]:
    """What was decided of its data, if they have not changed since the heir's day. That spares its own ancestors."""
    stated = [event for _, event in stream.placed if isinstance(event, ev.ProductStated)]
    defined = [(at, event) for at, event in stream.placed if isinstance(event, ev.ProductDefined)]
    if not defined or defined[0][0] <= work.index.until or any(row.effective > heir.effective for row in stated):
        return []
    last = defined[-1][1]
    return [ev.ProductStated(last.effective, stream.code, last.details, last.source, "always")]
