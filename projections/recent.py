"""Lists that grow with the store, newest first. They are read only as far as they are gone through."""

from collections.abc import Iterator
from datetime import date

from exday.domain.action_state import ActionState
from exday.domain.views import StoredCommand
from exday.projections import action_keys
from exday.projections.actions import action_states, on_record
from exday.projections.commands import latest
from exday.projections.reader import Reader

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
    seen = 0
    while more := latest(reader, seen * 4 or FIRST_READ)[seen:]:
        yield from more
        seen += len(more)
