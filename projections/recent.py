"""Lists that grow with the store, newest first. They are read only as far as they are gone through."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import TypeVar

from exday.domain.action_state import ActionState
from exday.domain.views import Cash, StoredCommand
from exday.projections import action_keys, cash
from exday.projections.actions import action_states, on_record
from exday.projections.commands import latest
from exday.projections.reader import Reader

T = TypeVar("T")

FIRST_READ = 256


def actions(reader: Reader) -> Iterator[ActionState]:
    """By ex-date."""
    states = action_states(reader)
    if not reader.database.is_current:
        yield from reversed(on_record(states))
        return
    day: date | None = date.max
    while day and (day := action_keys.next_day(reader, action_keys.ANY, day, backwards=True)):
        yield from reversed(on_record({state.id: state for state in states.between(day, day)}))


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
