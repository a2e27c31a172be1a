"""docs/python.md is made from the docstrings, and has no gaps."""

import re
from pathlib import Path

import pytest

import exday
from exday import Exday
from exday.client import reference
from exday.domain import views

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_page_is_up_to_date():
    is_current = PAGE.read_text(encoding="utf-8") == reference.page()

    assert is_current, f"docs/python.md is out of date. Run: {reference.WRITE}"


def test_it_has_every_public_name():
    named = re.findall(r"(?m)^### (\w+)", PAGE.read_text(encoding="utf-8"))

    assert set(exday.__all__) - set(named) == set()


@pytest.mark.parametrize(
    ("owner", "name", "value", "message"),
    [
        (Exday.cash, "__doc__", None, "Queries.cash has no docstring"),
        (views.Leg, "__doc__", None, "Leg has no docstring"),
        (Exday.accept, "__doc__", "Clear `break_id` with a `note`.", "Exday.accept does not explain adopt"),
        (Exday, "forget", lambda self: None, "Name forget in TASKS"),
    ],
)
def test_a_gap_is_refused(monkeypatch, owner, name, value, message):
    monkeypatch.setattr(owner, name, value, raising=False)

    with pytest.raises(reference.Undocumented, match=message):
        reference.page()
