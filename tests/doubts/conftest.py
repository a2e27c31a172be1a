import pytest


@pytest.fixture
def db(tmp_path):
    """No doubt depends on the database."""
    return str(tmp_path / "exday.db")
