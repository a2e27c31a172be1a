"""The days of the exchange's whole files, of statements and of closings."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import date, timedelta

from exday.domain import events as ev
from exday.projections import retractions
from exday.projections.reader import Reader

DAY, LONG_AGO = timedelta(1), date(1800, 1, 1)
Dated = list[tuple[date, int]]
"""Days and positions, in order."""


class Days:
    """The journal's events of one sort. They are read as they are asked for, since each day adds one."""

    def __init__(self, reader: Reader, kind: type[ev.JournalEvent], earlier: Mapping[int, date]) -> None:
        self._reader, self._kind, self._stands = reader, kind.__name__, retractions.select(reader).stands
        self._earlier = sorted((day, at) for at, day in earlier.items())
        self._since, self._read = date.max, Dated()
        self._before: dict[date, date | None] = {}

    def _select(self, condition: str, *parameters: object) -> Dated:
        sql = (
            f"SELECT day, position FROM product_days WHERE product = '' AND type = ? AND position <= ? AND {condition}"
        )
        rows = self._reader.query(sql, self._kind, self._reader.position, *parameters)
        return [(date.fromisoformat(day), at) for day, at in rows]

    def _all_since(self, day: date) -> Dated:
        if day < self._since:
            earlier = self._earlier[bisect_left(self._earlier, (day, 0)) :]
            self._since, self._read = day, sorted(earlier + self._select("day >= ?", day.isoformat()))
        return self._read[bisect_left(self._read, (day, 0)) :]

    def since(self, day: date) -> Dated:
        """Those that stand."""
        return [each for each in self._all_since(day) if self._stands(each[1])]

    def on(self, day: date, *, also_undone: bool = False) -> list[int]:
        """The positions of one day's."""
        self._all_since(day)
        found = self._read[bisect_left(self._read, (day, 0)) : bisect_left(self._read, (day + DAY, 0))]
        return [at for _, at in found if also_undone or self._stands(at)]

    def between(self, first: int, last: int) -> list[date]:
        """The days of those at these positions, whether they stand or not."""
        found = self._earlier + self._select("position >= ? AND position <= ?", first, last)
        return [day for day, at in found if first <= at <= last]

    def last(self, before: date = date.max) -> date | None:
        """The day of the last one that stands."""
        if before not in self._before:
            earlier = (day for day, at in reversed(self._earlier) if day < before and self._stands(at))
            self._before[before] = max(filter(None, (next(earlier, None), self.last_own(before))), default=None)
        return self._before[before]

    def last_own(self, before: date = date.max) -> date | None:
        """The same, leaving out what an earlier release wrote."""
        count = 1
        while True:
            rows = self._select("day < ? ORDER BY day DESC, position DESC LIMIT ?", before.isoformat(), count)
            if (found := next((day for day, at in rows if self._stands(at)), None)) or len(rows) < count:
                return found
            count *= 8


def all_delisted_before(reader: Reader) -> date:
    """Every series that expired before this day is on record as delisted, so that a search can begin here.

    A command that closes a day or loads a whole file sees to that by its end.
    """
    return reader.remembered(_all_delisted_before)


def _all_delisted_before(reader: Reader) -> date:
    def at(point: Reader) -> date:
        market, closed = (Days(point, kind, {}).last_own() for kind in (ev.MarketStated, ev.DayClosed))
        return max(market or LONG_AGO, closed + DAY if closed else LONG_AGO)

    whole = reader.at_command_end()
    return at(reader) if whole.position == reader.position else min(at(reader), at(whole))
