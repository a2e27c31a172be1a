"""The library's mapper over exday's stored JSON."""

from collections.abc import Iterable
from typing import Any

from eventsourcing import persistence
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import StoredEvent

from exday.domain.events import EVENTS
from exday.infrastructure.store.database import Appended
from exday.infrastructure.store.library.recorded import Recorded, recorded
from exday.infrastructure.store.library.recorder import refuse_write
from exday.infrastructure.store.mapper import STAMPED, Placed, Stamp, encode, read_stamp, template, to_event


class Mapper(persistence.Mapper[Any]):
    """The mapper for a follower that pulls from an `Application` by itself: set its `MAPPER_TOPIC` to `exday:Mapper`.

    A follower reads its leaders with the class of its own mapper, so this one leaves all other events to the library. A
    cipher and a compressor apply only to those.
    """

    def to_domain_event(self, stored_event: StoredEvent) -> DomainEventProtocol[Any]:
        topic, state = stored_event.topic, stored_event.state
        if topic not in EVENTS and (":" in topic or not state.startswith(STAMPED)):
            return super().to_domain_event(stored_event)
        event = to_event(topic, state)
        return recorded(event, str(stored_event.originator_id), stored_event.originator_version, read_stamp(state))

    def to_stored_event(self, domain_event: DomainEventProtocol[Any]) -> StoredEvent:
        if isinstance(domain_event, Recorded):
            refuse_write()
        return super().to_stored_event(domain_event)

    def to_batch(self, events: Iterable[Placed], stamp: Stamp) -> list[Appended]:
        """One command's events. Their stamp is encoded once, and no object is made for each."""
        state = template(stamp)
        return [(stream, version, event.TOPIC, state % encode(event), at) for at, stream, version, event in events]
