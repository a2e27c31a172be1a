import pytest


@pytest.fixture(autouse=True)
def signing_key(tmp_path, monkeypatch):
    """Never the key of whoever runs the tests."""
    monkeypatch.setenv("EXDAY_KEY", str(tmp_path / "keys" / "key.pem"))
    return tmp_path / "keys" / "key.pem"
