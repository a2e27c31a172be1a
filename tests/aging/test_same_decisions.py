"""Leaving the expired series and the old actions unread changes nothing that is decided or answered."""

import os
import re
from contextlib import contextmanager, nullcontext
from datetime import date, timedelta

import pytest

from aging.unruly import Operator
from exday import Exday, Refusal
from exday.projections import journal_days, repeats
from exday.usecases.review import redeciding

SEEDS = int(os.environ.get("EXDAY_TEST_SEEDS", 4))


@contextmanager
def reading_all():
    """As if nothing were ever known to be delisted, nor an expiry to be as in the last file."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal_days, "_all_delisted_before", lambda _: date(1800, 1, 1))
        patch.setattr(repeats.LastFile, "ids_by_mark", lambda _: {})
        yield


@pytest.fixture(autouse=True)
def at_a_small_scale(monkeypatch):
    monkeypatch.setattr(repeats, "BY_EXPIRY_FROM", 2)
    monkeypatch.setattr(redeciding, "AT_ONCE", timedelta(14))
    monkeypatch.setattr(redeciding, "SPAN", timedelta(14))


def outcome(store, name, arguments, options):
    """What the command wrote or why it refused, and the series afterwards. A command's id is random."""
    before = store.reader().position
    if name == "undo":
        arguments = [store.commands()[arguments[0] :][0].id] if before else ["none"]
    try:
        getattr(store, name)(*arguments, **options)
        said = [(e.position, e.type, e.stream, e.data) for e in store.events(after=before)]
    except Refusal as refusal:
        said = [refusal]
    return [re.sub("[0-9a-f]{16}", "ID", str(each)) for each in said], store.series()


@pytest.mark.parametrize("seed", range(SEEDS))
def test_an_unruly_operator_gets_the_same_log_as_if_all_were_read(seed, tmp_path):
    with Exday(tmp_path / "little.db", actor="a") as little, Exday(tmp_path / "all.db", actor="a") as everything:
        for command in Operator(seed, little).commands():
            outcomes = []
            for store, reading in (little, nullcontext()), (everything, reading_all()):
                with reading:
                    outcomes.append(outcome(store, *command))
            assert outcomes[0] == outcomes[1], command
        assert [str(problem) for problem in little.verify().problems] == []
