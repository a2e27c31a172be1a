"""Searching the log."""

from collections.abc import Iterator
from datetime import datetime

from msgspec import Struct

from exday.domain.views import LoggedEvent
from exday.infrastructure.store.database import Row
from exday.projections import trail
from exday.projections.reader import Reader, moment
from exday.projections.subscriptions import Selection


class Search(Struct):
    """An event must meet all that is given. `since` and `until` bound the time of recording, and include their ends."""

    selection: Selection
    account: str | None
    actor: str | None
    since: datetime | str | None
    until: datetime | str | None


def search(reader: Reader, criteria: Search, after: int = 0) -> Iterator[LoggedEvent]:
    """Actor and time choose the commands; only their events are read."""
    bounds = {
        "actor =": criteria.actor,
        "recorded_at >=": criteria.since and moment(criteria.since, end_of_day=False),
        "recorded_at <=": criteria.until and moment(criteria.until, end_of_day=True),
    }
    where = "".join(f" AND {test} ?" for test, value in bounds.items() if value)
    sql = f"SELECT first, position FROM commands WHERE position > ? AND first <= ?{where} ORDER BY position"

    def commands(last: int) -> Iterator[Row]:
        while rows := reader.query(f"{sql} LIMIT {trail.PAGE}", last, reader.position, *filter(None, bounds.values())):
            yield from rows
            last = rows[-1][1]

    return (
        event
        for first, last in commands(after)
        for event in _of_command(
            Reader(reader.database, min(last, reader.position), reader.as_of), first, after, criteria
        )
    )


def _of_command(reader: Reader, first: int, after: int, criteria: Search) -> Iterator[LoggedEvent]:
    """An account's events are those that name it, and the adjustments of series that it held, with cash or without."""
    start = max(first - 1, after)
    if criteria.account is None:
        return criteria.selection.events(reader, start)
    snapshots = trail.events(reader, first - 1, ["PositionsSnapshotted"], [[criteria.account]])
    held = {(e.stream, e.data["action"]) for e in snapshots if criteria.account in _accounts(e)}
    return (
        event
        for event in criteria.selection.events(reader, start, mention=None if held else criteria.account)
        if criteria.account in _accounts(event)
        or (event.type == "SeriesAdjusted" and (event.stream, event.data["action"]) in held)
    )


def _accounts(event: LoggedEvent) -> set[str]:
    data = event.data
    named = (each for field in ("accounts", "holdings", "payments") for each in data.get(field, ()))
    found = {each if isinstance(each, str) else each["account"] for each in named}
    return found | {order["account"] for order in data.get("orders", ()) if isinstance(order, dict)}
