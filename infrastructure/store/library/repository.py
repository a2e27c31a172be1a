"""The library's repository, with the ways in which a command reads much at once."""

from collections.abc import Iterable
from itertools import chain

from eventsourcing import application
from eventsourcing.persistence import EventStore

from exday.domain import action
from exday.domain.action import CorporateAction
from exday.domain.contracts import id_range
from exday.domain.series import ContractSeries
from exday.infrastructure.store import series_ids
from exday.infrastructure.store.database import Row
from exday.infrastructure.store.library.recorder import Recorder
from exday.infrastructure.store.mapper import to_event


class Repository(application.Repository[str]):
    """`get` takes a series' id, `product:CODE` or `action:ID`. It has neither a cache nor snapshots."""

    def __init__(self, event_store: EventStore[str], recorder: Recorder) -> None:
        super().__init__(event_store)
        self._recorder = recorder

    def action(self, id: str) -> CorporateAction:
        """One that is not on record yet has no events."""
        try:
            return self.get(action.PREFIX + id)
        except application.AggregateNotFoundError:
            return CorporateAction.replay(action.PREFIX + id)

    def series_of(self, code: str) -> dict[str, ContractSeries]:
        """All of a product's series by id. It is several times as fast as `get` for each, and sets no timestamps."""
        return _replayed(self._recorder.select_streams("stream > ? AND stream < ?", id_range(code)))

    def series(self, ids: Iterable[str]) -> dict[str, ContractSeries]:
        """The same for some of one product's, and perhaps a few between them."""
        found = (self._recorder.select_streams(*among) for among in series_ids.conditions("stream", ids))
        return _replayed([*chain.from_iterable(found)])


def _replayed(rows: list[Row]) -> dict[str, ContractSeries]:
    return ContractSeries.replay_all([row[0] for row in rows], [to_event(topic, state) for _, topic, state in rows])
