import pytest

from exday import Exday


@pytest.fixture
def desk(tmp_path):
    """On SQLite alone. There is no store until a command makes one."""
    with Exday(tmp_path / "exday.db", actor="tester") as opened:
        yield opened
