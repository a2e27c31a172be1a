import pytest


@pytest.fixture
def db(tmp_path):
    """No rule depends on the database. The whole market here, and the other folders, run on both."""
    return str(tmp_path / "exday.db")
