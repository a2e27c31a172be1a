"""One command is one transaction, in which events and projections are written together."""

import os
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import localcontext
from typing import TypeVar

from exday.domain.access import Identity
from exday.domain.bookings import unbooked
from exday.domain.numbers import EXACT
from exday.domain.views import Result, Undone
from exday.infrastructure.store import replies
from exday.infrastructure.store.database import ConnectionLost, Database
from exday.infrastructure.store.library.command import CommandApplication
from exday.infrastructure.store.mapper import Stamp
from exday.infrastructure.writers.json_text import to_json
from exday.projections import commands, follower
from exday.usecases import Progress
from exday.usecases.operations import upgrading
from exday.usecases.work import RollBack, Work

T = TypeVar("T")
TRIES = 5


def execute(
    database: Database,
    name: str,
    who: Identity,
    decide: Callable[[Work], T],
    dry_run: bool,
    progress: Progress | None,
    once: replies.Once | None = None,
) -> tuple[T, bool]:
    """The answer, and whether anything was stored. A dry run does all the same work and rolls it back.

    If the connection is lost, the command starts again; the log then tells whether its commit had landed.
    """
    command = os.urandom(8).hex()
    answers: list[T] = []
    for tries_left in reversed(range(TRIES)):
        try:
            with localcontext(EXACT), database.transaction(follower.STORE_TABLES):
                stamp = Stamp(_now(database), who.name, command)
                project = follower.rows_of if database.is_current else follower.rows_before_the_upgrade
                application = CommandApplication(database, stamp, project)
                if answers and application.recorder.select_events(stamp.stream):
                    break
                if once:
                    replies.check_unused(database, once)
                work = Work(application, who, dry_run, progress)
                answers.append(answer := decide(work))
                if dry_run and isinstance(answer, Result | Undone):
                    answer.dry_run = True
                if dry_run and isinstance(answer, Result):
                    answer.bookings = unbooked(answer.bookings)
                if dry_run or not (once or work.position > work.start):
                    raise RollBack
                if once:
                    replies.keep(database, once, to_json(answer).decode())
                if work.position > work.start:
                    work.complete(name)
                    if database.is_current:
                        follower.list_pending(database, work.start, work.position)
                    else:  # only now, so that a dry run or a refusal neither waits for it nor needs the right
                        upgrading.bring_up_to_date(database, progress)
            return answer, work.position > work.start
        except RollBack:
            return answers[-1], False
        except ConnectionLost:
            if not tries_left:
                raise
    return answers[-1], True


def _now(database: Database) -> datetime:
    """Never before the last command, so that a time names one position even if a clock is set back."""
    last = commands.last_recorded_at(database)
    return max(datetime.now(UTC), last) if last else datetime.now(UTC)
