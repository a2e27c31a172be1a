"""kill -9 at seeded random moments. EXDAY_KILLS is how many must land inside a transaction, over all cases.

A kill is cheap: the store is a copy of one that was prepared once, and the victim a fork of this process.
"""

import math
import os
import shutil
import time
from collections import Counter
from contextlib import closing, contextmanager
from functools import partial

import psycopg
import pytest
from faults.market import COMMANDS, before, contents, layout, load, play, undo, upgrade
from faults.processes import COMMITTED, COMMITTING, LOCKED, WRITTEN, Process
from store.stores import RELEASES, restore

(FORMAT_3,) = (release for release in RELEASES if release.name == "format-3")
VICTIMS = {command.__name__: (command, None) for command in (*COMMANDS, undo)} | {
    "upgrade": (upgrade, FORMAT_3),
    "load that upgrades": (load, FORMAT_3),
}
"""Each command, with the release whose store it meets. Without one, it meets what the commands before it have left."""
KILLS = math.ceil(int(os.environ.get("EXDAY_KILLS", 48)) / (2 * len(VICTIMS)))
INSIDE = LOCKED, WRITTEN, COMMITTING
AIMS = (WRITTEN, COMMITTING), (COMMITTING, COMMITTED), (LOCKED, COMMITTED)
"""Taken in turn, since a moment drawn from the whole transaction would seldom hit the commit."""


@contextmanager
def file_store(parent, name, copy_of=None):
    folder = parent / name
    shutil.copytree(parent / copy_of, folder) if copy_of else folder.mkdir()
    yield str(folder / "exday.db")
    shutil.rmtree(folder)


@contextmanager
def server_store(server, name, copy_of="template0"):
    with psycopg.connect(server.url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {copy_of} STRATEGY FILE_COPY")
        try:
            yield f"{server.url.rpartition('/')[0]}/{name}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def new_store(request, tmp_path):
    if request.param == "sqlite":
        return partial(file_store, tmp_path)
    return partial(server_store, request.getfixturevalue("own_server"))


def spilling(db, command):
    """With a tiny cache, SQLite writes uncommitted pages to disk, as it does for a whole market."""

    def job(store, _):
        if "://" not in db:
            store._database.query("PRAGMA cache_size=3")
        command(store)

    return job


def state_of(db):
    return contents(db), layout(db)


@pytest.mark.parametrize(("command", "release"), VICTIMS.values(), ids=VICTIMS)
def test_a_killed_command_stores_all_or_nothing_and_a_repeat_finishes_it(
    new_store, command, release, undisturbed, start, chance, record_property
):
    with new_store("prepared") as db:
        restore(release, db) if release else play(db, *before(command))
        copy = partial(new_store, "copy", copy_of="prepared")
        with copy() as db:
            nothing = state_of(db)
            play(db, command)  # it also warms this process, so that the victim's timing is a later one's
            everything = state_of(db)
        assert nothing != everything
        if command in COMMANDS and not release:
            assert everything[0] == undisturbed(*before(command), command)
        with copy() as db:
            timed = start(db, spilling(db, command))
            timed.changed()

        landed, stored = Counter(), 0
        while sum(landed[phase] for phase in INSIDE) < KILLS or not landed[WRITTEN]:
            assert landed.total() < 10 * KILLS + 20, f"the kills miss the transaction: {landed}"
            since, until = AIMS[landed.total() % len(AIMS)]
            delay = chance.uniform(0, timed.reached[until] - timed.reached[since])
            with copy() as db:
                with closing(Process(db, spilling(db, command), "victim", None)) as victim:
                    victim.reach(since)
                    time.sleep(delay)
                    phase = victim.kill() or "ended"

                found = state_of(db)
                allowed = {LOCKED: [nothing], WRITTEN: [nothing], COMMITTING: [nothing, everything]}
                assert found in allowed.get(phase, [everything]), f"killed when {phase}"
                play(db, command)
                assert state_of(db) == everything, f"repeated after a kill when {phase}"
            landed[phase] += 1
            stored += phase == COMMITTING and found == everything

    record_property("kills", {p: landed[p] for p in (*INSIDE, COMMITTED, "ended")} | {"committing and stored": stored})
