"""What relays and downstream projections last reported: how far they are, and what stopped them."""

from datetime import UTC, datetime

from exday.infrastructure.store.database import Database, timestamp


def report(database: Database, name: str, position: int, error: str | None = None) -> None:
    """One statement, outside the write lock. A store that does not exist yet is not made for it."""
    if database.exists():
        database.query(
            "INSERT INTO consumers VALUES (?, ?, ?, ?) ON CONFLICT (name) DO UPDATE"
            " SET position = excluded.position, error = excluded.error, updated_at = excluded.updated_at",
            name, position, error and error.replace("\0", ""), timestamp(datetime.now(UTC)),
        )  # fmt: skip


def position(database: Database, name: str) -> int:
    rows = database.query("SELECT position FROM consumers WHERE name = ?", name) if database.exists() else []
    return int(rows[0][0]) if rows else 0
