"""Giving a store of an earlier format the tables and indexes that it lacks."""

from functools import partial

from exday.domain.errors import NotFound
from exday.domain.views import Upgraded
from exday.infrastructure.store.database import FORMAT, Database
from exday.projections import follower
from exday.usecases import Progress


def upgrade(database: Database, progress: Progress | None) -> Upgraded:
    """In one transaction. Readers go on meanwhile, and a writer that has waited finds it done."""
    if not database.exists():
        raise NotFound("There is no store to upgrade.", "Check --db.")
    with database.transaction(follower.STORE_TABLES):
        previous = database.format
        bring_up_to_date(database, progress)
    return Upgraded(previous, FORMAT)


def bring_up_to_date(database: Database, progress: Progress | None) -> None:
    """Inside a transaction, after whole commands."""
    follower.fill(database, follower.make_tables(database), progress and partial(progress, "Upgrading"))
