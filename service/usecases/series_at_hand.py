"""The series that a command has read. They are the same objects each time, and more are added as they are needed."""

from collections.abc import Callable, Collection, Iterable
from datetime import date

from exday.domain import events as ev
from exday.domain.contracts import number_of
from exday.domain.deciding import past
from exday.domain.series import ContractSeries
from exday.infrastructure.store.library.repository import Repository
from exday.projections import daily, living, product_streams, recodings
from exday.projections.journal import JournalIndex
from exday.projections.reader import Reader


class SeriesAtHand:
    """Those listed under one code. `found` is in the order of their ids, as they were known `until` a day."""

    def __init__(
        self, code: str, repository: Repository, reader_of: Callable[[str], Reader], until: date, *, has_any: bool
    ) -> None:
        self._code, self._repository, self._reader_of = code, repository, reader_of
        self._until = until
        self.found: dict[str, ContractSeries] = {}
        self._since = date.max if has_any else date.min

    def reach_back(self, since: date, also: Collection[str] = (), apart_from: Collection[date] = ()) -> None:
        """To all that expire on or after a day, those that stand for the earlier ones, and these."""
        if since < self._since:
            reader, self._since = self._reader_of(self._code), since
            if (since, self._until) == (date.min, date.max):
                self._take(self._repository.series_of(self._code))
                return
            self._add(living.ids(reader, self._code, since, self._until, apart_from))
            if since == date.min or not self.found or number_of(next(reversed(self.found))) == len(self.found):
                self._since = date.min
            elif not any(past.shown_before(each, since) for each in self.found.values()):
                self._find(living.oldest(reader, self._code, shown_by_a_file=False), past.existed_before)
                if _may_have_had_a_file(reader, self._code):
                    self._find(living.oldest(reader, self._code, shown_by_a_file=True), past.shown_before)
        if also and self._since > date.min:
            self._add(also)

    def _find(self, runs: Iterable[list[str]], fits: Callable[[ContractSeries, date], bool]) -> None:
        for ids in runs:
            self._add(ids)
            if any(fits(self.found[id], self._since) for id in ids):
                return

    def _add(self, ids: Collection[str]) -> None:
        if lacking := [id for id in ids if id not in self.found]:
            self._reader_of(self._code)  # what the command has done to them is written first
            self._take(self._repository.series(lacking))

    def _take(self, read: dict[str, ContractSeries]) -> None:
        for each in read.values() if self._until < date.max else ():
            each.forget_after(self._until)
        if self.found:
            read = dict(sorted((read | self.found).items()))
            self.found.clear()
        self.found.update(read)


def _may_have_had_a_file(reader: Reader, code: str) -> bool:
    """Where only books have named a product, the search for a series that a file has shown would go through all.

    A successor takes over what files have shown of the adjusted future. An earlier release did not index its files.
    """
    if daily.first_day(reader, "", ev.MarketStated) or JournalIndex(reader).until:
        return True
    if any(daily.first_day(reader, each, ev.SeriesStated) for each in recodings.family(reader, code)):
        return True
    return any(
        isinstance(row, ev.ProductStated) and row.succeeds for _, row in product_streams.read(reader, code).placed
    )
