"""Making the projections anew."""

from functools import partial

from exday.domain.errors import NotFound
from exday.infrastructure.store.database import Database
from exday.projections import follower
from exday.usecases import Progress


def rebuild(database: Database, progress: Progress | None) -> int:
    """In one transaction: readers keep the old rows until the commit swaps in the new, and grants stay as they are."""
    if not database.exists():
        raise NotFound("There is no store to rebuild.", "Check --db.")
    with database.transaction(follower.STORE_TABLES):
        follower.make_tables(database)
        for table in follower.PROJECTIONS:
            database.empty(table)
        return follower.fill(database, follower.PROJECTIONS, progress and partial(progress, "Rebuilding"))
