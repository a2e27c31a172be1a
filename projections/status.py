"""How far each reader of the log is."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from exday.infrastructure.store.database import Database
from exday.projections.follower import PROJECTIONS, lacking
from exday.projections.reader import Reader

DOWNSTREAM = "projection:"
"""What a downstream projection's name starts with among the consumers. The others are relays."""


class Status(Struct):
    """How far one reader of the log is."""

    name: str
    kind: Literal["built-in", "downstream", "relay"]
    position: int
    """The last event that it has taken."""
    lag: int
    """The number of events after that."""
    error: str | None = None
    reported_at: datetime | None = None
    """When a relay or a downstream projection sent these figures."""


def select(database: Database) -> list[Status]:
    """Built-in projections are written in each command's own transaction, so they stand at the last command."""
    reports, head = [], 0
    if database.exists():
        reports = database.query("SELECT name, position, error, updated_at FROM consumers ORDER BY name")
        head = database.query("SELECT max(position) FROM log")[0][0] or 0
    projected = min(Reader.at(database).position, head)
    tables = (table for table in PROJECTIONS if table not in lacking(database))
    found = [Status(table.name, "built-in", projected, head - projected) for table in tables]
    for name, position, error, moment in reports:
        kind: Literal["downstream", "relay"] = "downstream" if name.startswith(DOWNSTREAM) else "relay"
        reported = datetime.fromisoformat(moment)
        found.append(Status(name.removeprefix(DOWNSTREAM), kind, position, max(head - position, 0), error, reported))
    return found
