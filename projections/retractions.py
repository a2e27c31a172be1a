"""Which facts no longer stand. Only the undos that a question bears on are read."""

from bisect import bisect_right, insort
from collections.abc import Iterator
from functools import cached_property
from math import inf
from operator import itemgetter
from typing import cast

import msgspec

from exday.domain.events import CommandUndone, Retraction
from exday.domain.streams import UNDO
from exday.infrastructure.store.database import Row, Table
from exday.projections import trail
from exday.projections.reader import Feed, Reader

RETRACTIONS = Table("retractions", "first position statements data", "first, position", "first position")


def _rows(position: int, stream: str, event: CommandUndone) -> Iterator[Row]:
    for each in event.retractions:
        yield each.first, position, " ".join(map(_padded, each.statements)), msgspec.json.encode(each).decode()


def _padded(number: int) -> str:
    return f"{number:012d}"


FEEDS: list[Feed] = [(RETRACTIONS, (CommandUndone,), _rows)]

_LAST = "FROM retractions r WHERE r.first <= {} AND +r.position <= {} ORDER BY r.first DESC, r.position DESC LIMIT 1"
_AROUND = (
    f"SELECT (SELECT data {_LAST.format('?', '?')}),"
    " (SELECT first FROM retractions WHERE first > ? AND +position <= ? ORDER BY first LIMIT 1)"
)

_Stretch = tuple[int, float, Retraction | None]
"""From where one retraction begins, or the log, to where the next does."""


class Retractions:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._stretches: list[_Stretch] = []

    def undos_after(self, position: int) -> list[tuple[int, CommandUndone]]:
        return cast(list[tuple[int, CommandUndone]], trail.placed_after(self._reader, UNDO, position))

    def standing_after(self, position: int) -> list[Retraction]:
        """Those of the commands that began after this position, in order."""
        latest = {each.first: each for _, undo in self.undos_after(position) for each in undo.retractions}
        return [latest[first] for first in sorted(latest) if first > position and not latest[first].restored]

    @cached_property
    def _all(self) -> list[Retraction]:
        return self.standing_after(0)

    def covering(self, position: int) -> Retraction | None:
        at = bisect_right(self._stretches, position, key=itemgetter(0))
        if not at or position >= (stretch := self._stretches[at - 1])[1]:
            insort(self._stretches, stretch := self._stretch(position), key=itemgetter(0))
        found = stretch[2]
        return found if found and not found.restored and position <= found.last else None

    def _stretch(self, position: int) -> _Stretch:
        reader = self._reader
        if reader.database.is_current and reader.position:
            ((data, end),) = reader.query(_AROUND, *[position, reader.position] * 2)
            found = msgspec.json.decode(data, type=Retraction) if data else None
        else:
            at = bisect_right(self._all, position, key=lambda each: each.first)
            found, end = self._all[at - 1] if at else None, self._all[at].first if at < len(self._all) else None
        return found.first if found else 0, end or inf, found

    def stands(self, position: int) -> bool:
        return (found := self.covering(position)) is None or position in found.kept

    def leaving_out_statements(self, number: str) -> str:
        """A condition, from its AND on. `number` is the SQL for a statement's number, as text of 12 digits."""
        reader = self._reader
        if not reader.database.is_current:
            numbers = ", ".join(f"'{_padded(each)}'" for found in self._all for each in found.statements)
            return f"AND {number} NOT IN ({numbers})" if numbers else ""
        if self.covering(0) is None and self._stretches[0][1] == inf:  # nothing was ever undone
            return ""
        last = _LAST.format(f"CAST({number} AS BIGINT)", reader.position)
        return f"AND coalesce((SELECT replace(r.statements, {number}, '') = r.statements {last}), TRUE)"


def select(reader: Reader) -> Retractions:
    return reader.remembered(Retractions)
