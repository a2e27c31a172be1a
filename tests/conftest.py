import gc
import os
from pathlib import Path

import freezegun
import pytest
from hypothesis import HealthCheck, settings

from exday import Exday
from exday.cli.main import RARELY
from servers import IN_MEMORY, PostgresServer, empty_database

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile(
    "exday", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("exday")
freezegun.configure(extend_ignore_list=["psycopg"])  # older ones time out at once under a frozen clock
if IN_MEMORY:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", IN_MEMORY)  # for `tmp_path`: no commit then waits for a disk
gc.set_threshold(*RARELY)  # as in the command


def pytest_collection_finish():
    """Thousands of tests and their modules need not be searched for cycles again and again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """No test sees the user's store, token or signing key."""
    with pytest.MonkeyPatch.context() as patch:
        for name in "EXDAY_DB", "EXDAY_READ_DB", "EXDAY_ACTOR", "EXDAY_TOKEN", "EXDAY_KEY":
            patch.delenv(name, raising=False)
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture(scope="session")
def shared():
    """Eurex's own files, which are not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("Eurex's real files are not in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def postgres():
    """The URL of a server on which tests may create schemas: the one in EXDAY_TEST_POSTGRES, or one of their own."""
    if url := os.environ.get("EXDAY_TEST_POSTGRES"):
        yield url
        return
    with PostgresServer() as server:
        yield server.url


@pytest.fixture
def postgres_db(postgres):
    with empty_database(postgres) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """The location of an empty store, of each kind in turn."""
    return str(tmp_path / "exday.db") if request.param == "sqlite" else request.getfixturevalue("postgres_db")


@pytest.fixture
def store(db):
    with Exday(db, actor="tester") as opened:
        yield opened
