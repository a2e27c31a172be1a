"""The bookings, read from the runs of the log in which actions were applied. They need no table of their own."""

from exday.domain import events as ev
from exday.domain.bookings import bookings_of
from exday.domain.views import Booking
from exday.infrastructure.store.mapper import to_event
from exday.projections import series
from exday.projections.reader import Reader


def standing(reader: Reader, *, action: str) -> list[Booking]:
    sql = "SELECT position, type FROM action_steps WHERE action = ? AND position <= ? ORDER BY position"
    last = {kind: position for position, kind in reader.query(sql, action, reader.position)}
    first, end = last.get("FactorFixed", 0), last.get("ActionApplied", 0)
    if end <= last.get("ActionWithdrawn", 0):
        return []
    fixed = reader.event(first)
    sql = "SELECT position, stream, type, state FROM log WHERE position > ? AND position < ? AND type IN ('PositionsSnapshotted', 'SeriesAdjusted') ORDER BY position"
    rows, held = [], ()
    for position, id, kind, state in reader.query(sql, first, end):
        event = to_event(kind, state)
        if isinstance(event, ev.PositionsSnapshotted):
            held = event.holdings
        elif held:
            (life,) = series.by_id(reader.on(None), [id])
            for number, row in enumerate(
                bookings_of(id, life.series, event, held, currency=fixed.methods[event.product].currency), 1
            ):
                row.reference, row.position = f"B{position}-{number}", position
                rows.append(row)
    return rows
