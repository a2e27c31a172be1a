"""Lists that grow with the store, newest first. They are read only as far as they are gone through."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import TypeVar

from exday.domain.action_state import ActionState
from exday.domain.views import Break, Cash, LoggedEvent, StoredCommand
from exday.projections import action_keys, cash, trail
from exday.projections.actions import action_states, on_record
from exday.projections.breaks import by_id as breaks_by_id
from exday.projections.commands import latest
from exday.projections.reader import Reader

T = TypeVar("T")

FIRST_READ = 64


def actions(reader: Reader, code: str | None = None) -> Iterator[ActionState]:
    """By ex-date: those on one product, or all."""
    states, codes = action_states(reader), [code] if code else None

    def between(first: date, last: date) -> list[ActionState]:
        return on_record({state.id: state for state in states.between(first, last, codes)})[::-1]

    if not reader.database.is_current:
        yield from between(date.min, date.max)
        return
    key = action_keys.PRODUCT + code if code else action_keys.ANY
    day: date | None = date.max
    while day and (day := action_keys.next_day(reader, key, day, backwards=True)):
        yield from between(day, day)


def breaks(reader: Reader, product: str) -> Iterator[Break]:
    """By when each last changed."""
    sql = "SELECT id FROM breaks WHERE product = ? AND position <= ? ORDER BY position DESC LIMIT ?"
    seen = set()
    for (id,) in _further_and_further(lambda most: reader.query(sql, product, reader.position, most)):
        if id not in seen:
            seen.add(id)
            yield from breaks_by_id(reader, [id])


def events(reader: Reader, stream: str) -> Iterator[LoggedEvent]:
    sql = "SELECT position FROM log WHERE stream = ? AND +position <= ? ORDER BY version DESC LIMIT ?"
    for (position,) in _further_and_further(lambda most: reader.query(sql, stream, reader.position, most)):
        if (event := trail.at(reader, position)).effective <= (reader.as_of or date.max):
            yield event


def commands(reader: Reader) -> Iterator[StoredCommand]:
    return _further_and_further(lambda most: latest(reader, most))


def payments(reader: Reader, account: str) -> Iterator[Cash]:
    return _further_and_further(lambda most: cash.select(reader, account=account, limit=most, newest_first=True))


def _further_and_further(first: Callable[[int], list[T]]) -> Iterator[T]:
    seen, most = 0, FIRST_READ
    while True:
        yield from (found := first(most))[seen:]
        if len(found) < most:
            return
        seen, most = most, most * 4
