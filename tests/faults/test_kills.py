"""kill -9 at seeded random moments. EXDAY_KILLS is how many must land inside a transaction, over all six cases."""

import math
import os
import shutil
import tempfile
import time
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from faults.market import COMMANDS, before, contents, play
from faults.processes import COMMITTED, COMMITTING, LOCKED, WRITTEN, Process

from servers import empty_database

KILLS = math.ceil(int(os.environ.get("EXDAY_KILLS", 24)) / (2 * len(COMMANDS)))
INSIDE = LOCKED, WRITTEN, COMMITTING
AIMS = (WRITTEN, COMMITTING), (COMMITTING, COMMITTED), (LOCKED, COMMITTED)
"""Taken in turn, since a moment drawn from the whole transaction would seldom hit the commit."""


@pytest.fixture(params=["sqlite", "postgresql"])
def new_store(request, tmp_path):
    @contextmanager
    def file():
        folder = tempfile.mkdtemp(dir=tmp_path)
        yield str(Path(folder, "exday.db"))
        shutil.rmtree(folder)

    return file if request.param == "sqlite" else lambda: empty_database(request.getfixturevalue("postgres"))


def spilling(db, command):
    """With a tiny cache, SQLite writes uncommitted pages to disk, as it does for a whole market."""

    def job(store, _):
        if "://" not in db:
            store._database.query("PRAGMA cache_size=3")
        command(store)

    return job


@pytest.mark.parametrize("command", COMMANDS)
def test_a_killed_command_stores_all_or_nothing_and_a_repeat_finishes_it(
    new_store, command, undisturbed, start, chance, record_property
):
    nothing, everything = undisturbed(*before(command)), undisturbed(*before(command), command)
    assert nothing != everything
    with new_store() as db:
        play(db, *before(command))
        timed = start(db, spilling(db, command))
        assert timed.changed()

    landed, stored = Counter(), 0
    while sum(landed[phase] for phase in INSIDE) < KILLS or not landed[WRITTEN]:
        assert landed.total() < 10 * KILLS + 20, f"the kills miss the transaction: {landed}"
        since, until = AIMS[landed.total() % len(AIMS)]
        delay = chance.uniform(0, timed.reached[until] - timed.reached[since])
        with new_store() as db:
            play(db, *before(command))
            with closing(Process(db, spilling(db, command), "victim", None)) as victim:
                victim.reach(since)
                time.sleep(delay)
                phase = victim.kill() or "ended"

            found = contents(db)
            allowed = {LOCKED: [nothing], WRITTEN: [nothing], COMMITTING: [nothing, everything]}
            assert found in allowed.get(phase, [everything]), f"killed when {phase}"
            play(db, command)
            assert contents(db) == everything, f"repeated after a kill when {phase}"
        landed[phase] += 1
        stored += phase == COMMITTING and found == everything

    record_property("kills", {p: landed[p] for p in (*INSIDE, COMMITTED, "ended")} | {"committing and stored": stored})
