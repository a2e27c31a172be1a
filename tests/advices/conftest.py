import pytest

from exday import Exday


@pytest.fixture
def store(tmp_path):
    """On SQLite alone. A test that takes `db` runs on both."""
    with Exday(tmp_path / "exday.db", actor="tester") as opened:
        yield opened
