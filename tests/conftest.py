from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from exday import Exday

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile(
    "exday", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("exday")


@pytest.fixture(scope="session")
def shared():
    """Eurex's own files, which are not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("Eurex's real files are not in ../shared/data")
    return SHARED


@pytest.fixture
def db(tmp_path):
    """The location of an empty store."""
    return str(tmp_path / "exday.db")


@pytest.fixture
def store(db):
    with Exday(db, actor="tester") as opened:
        yield opened
