"""The log as the library's recorder: one class for SQLite and PostgreSQL."""

from collections.abc import Mapping, Sequence
from threading import RLock
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent

from exday.domain.errors import NotAllowed
from exday.infrastructure.proofs import stored_tree
from exday.infrastructure.store.database import Appended, Database, Row, require_within
from exday.infrastructure.store.library.subscription import Subscription

LOOK_UPS = 400
_SELECT = "SELECT stream, version, type, state, position FROM log"


def refuse_write() -> NoReturn:
    raise NotAllowed(
        "Only a command writes to exday's log: it checks the rules, and extends the Merkle tree and the projections.",
        "Use a method of `exday.Exday`, and save your own events in an application of your own.",
    )


class Recorder(ApplicationRecorder):
    """Reads the log up to `position`, or else up to the end of its last command. Threads may share it."""

    def __init__(self, database: Database, position: int | None = None) -> None:
        self.database, self._position = database, position
        self._exists, self._in_use = False, RLock()

    @property
    def position(self) -> int:
        if self._position is not None:
            return self._position
        with self._in_use:
            self._exists = self._exists or self.database.exists()
            return (self.database.query("SELECT max(position) FROM commands")[0][0] or 0) if self._exists else 0

    def _query(self, sql: str, *parameters: object) -> list[Row]:
        """The first parameter of `sql` is the position up to which is read."""
        with self._in_use:
            end = self.position
            return self.database.query(sql, end, *parameters) if end else []

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> NoReturn:
        refuse_write()

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[Notification]:
        sql = f"{_SELECT} WHERE +position <= ? AND stream = ? AND version > ?"
        sql += "" if lte is None else f" AND version <= {lte:d}"
        sql += " ORDER BY version" + (" DESC" if desc else "") + ("" if limit is None else f" LIMIT {limit:d}")
        return _notifications(self._query(sql, str(originator_id), gt or 0))

    def select_streams(self, among: str, names: Sequence[str]) -> list[Row]:
        """Stream, topic and state of all events of the streams that meet a condition, in one query."""
        sql = f"SELECT stream, type, state FROM log WHERE +position <= ? AND {among} ORDER BY stream, version"
        return self._query(sql, *names)

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Notification]:
        after = (start or 0) - inclusive_of_start
        sql = f"{_SELECT} WHERE position <= ? AND position > ?" + ("" if stop is None else f" AND position <= {stop:d}")
        sql += f" AND type IN ({', '.join('?' * len(topics))})" if topics else ""
        rows = self._query(f"{sql} ORDER BY position LIMIT ?", after, *topics, limit)
        if not (rows or inclusive_of_start):
            require_within(self.position, after)
        return _notifications(rows)

    def max_notification_id(self) -> int | None:
        return self.position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription:
        require_within(self.position, gt or 0)
        return Subscription(Recorder(self.database.connect_again()), gt, topics)

    def close(self) -> None:
        with self._in_use:
            self.database.close()


class WritingRecorder(Recorder):
    """For the holder of the store's write lock. It also reads what it has written, before that is committed."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, Recorder(database).position)

    def insert_batch(self, events: Sequence[Appended], projected: Mapping[str, Sequence[Row]]) -> None:
        """The events go into the log and its Merkle tree, and the rows that they give into the projections' tables."""
        stored_tree.append(self.database, events, projected)
        self._position = events[-1][4]

    def rewind(self, position: int) -> None:
        """After the database has rolled back to there."""
        self._position = position

    def select_versions(self, streams: Sequence[str]) -> dict[str, int]:
        """Each stream's last version, which is 0 for one without events."""
        versions: dict[str, int] = {}
        for start in range(0, len(streams), LOOK_UPS):
            some = streams[start : start + LOOK_UPS]
            names = f"WITH names(name) AS (VALUES {','.join(['(?)'] * len(some))})"
            last = "SELECT version FROM log WHERE stream = name ORDER BY version DESC LIMIT 1"
            versions.update(self.database.query(f"{names} SELECT name, coalesce(({last}), 0) FROM names", *some))
        return versions


def _notifications(rows: list[Row]) -> list[Notification]:
    return [Notification(stream, version, topic, state.encode(), at) for stream, version, topic, state, at in rows]
