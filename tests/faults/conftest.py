import os
import random
import tempfile
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

import pytest
from faults.market import contents, play
from faults.processes import Process

from servers import PostgresServer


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
    total = Counter()
    for report in terminalreporter.stats.get("passed", []):
        if kills := dict(report.user_properties).get("kills"):
            total.update(kills)
            terminalreporter.write_line(f"kills {report.nodeid.partition('[')[2][:-1]}: {kills}")
    if total:
        terminalreporter.write_line(f"kills in all: {dict(total)}")
