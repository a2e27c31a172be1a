"""Idempotency keys. A command's answer is kept in the command's own transaction, so it runs at most once."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from exday.domain.errors import BadInput
from exday.infrastructure.store.database import Database, Table, timestamp

REPLIES = Table("replies", "key fingerprint answer expires", "key", indexes=("expires",))
LIFETIME = timedelta(hours=24)


class Once(NamedTuple):
    """`fingerprint` stands for the request that came with the key."""

    key: str
    fingerprint: str


class Repeated(Exception):
    """The command has run under this key. `answer` is the JSON that it gave."""

    def __init__(self, answer: str) -> None:
        super().__init__(answer)
        self.answer = answer


def check_unused(database: Database, once: Once) -> None:
    database.query("DELETE FROM replies WHERE expires < ?", timestamp(datetime.now(UTC)))
    for fingerprint, answer in database.query("SELECT fingerprint, answer FROM replies WHERE key = ?", once.key):
        if fingerprint != once.fingerprint:
            raise BadInput("This idempotency key came with another request before.", "Use a new key for each.")
        raise Repeated(answer)


def keep(database: Database, once: Once, answer: str) -> None:
    database.insert(REPLIES.name, [(*once, answer, timestamp(datetime.now(UTC) + LIFETIME))])
