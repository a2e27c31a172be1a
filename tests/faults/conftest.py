import os
import random
import tempfile
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache
from operator import itemgetter
from pathlib import Path

import pytest
from faults.market import contents, play
from faults.processes import COMMITTED, COMMITTING, LOCKED, WRITTEN, Process

from servers import PostgresServer

STORES = {"sqlite": "SQLite", "postgresql": "PostgreSQL", "all": "All"}


@pytest.fixture
def tmp_path():
    """On a disk, unlike the other tests' files, so that a commit takes its real time."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture
def chance(request):
    return random.Random(f"{os.environ.get('EXDAY_SEED', 1)} {request.node.name}")


@pytest.fixture
def start():
    """Starts a process that does not outlive the test."""
    with ExitStack() as stack:
        yield lambda db, job, actor="child", hold=None: stack.enter_context(closing(Process(db, job, actor, hold)))


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """What a store holds after these commands, run one by one on SQLite with no fault."""

    @cache
    def run(*commands):
        db = str(tmp_path_factory.mktemp("reference") / "exday.db")
        play(db, *commands)
        return contents(db)

    return run


@pytest.fixture(scope="session")
def own_server():
    """Never the server named in the environment, since tests crash this one."""
    with PostgresServer(on_disk=True) as server:
        yield server


def pytest_terminal_summary(terminalreporter):
    """The rows of the table in docs/operations.md."""
    reports = terminalreporter.stats.get("passed", [])
    cases = {r.nodeid.partition("[")[2][:-1]: k for r in reports if (k := dict(r.user_properties).get("kills"))}
    total = sum(map(Counter, cases.values()), Counter())
    rows = [(*case.split("-"), kills) for case, kills in cases.items()]
    for store, command, kills in [*sorted(rows, key=itemgetter(0), reverse=True), ("all", "", total)] if rows else ():
        committing = f"{kills[COMMITTING]} ({kills['committing and stored']})"
        cells = STORES[store], command, kills[LOCKED], kills[WRITTEN], committing, kills[COMMITTED]
        terminalreporter.write_line(f"| {' | '.join(map(str, cells))} |")
    if rows:
        terminalreporter.write_line(f"Another {total['ended']} processes ended before the signal.")
