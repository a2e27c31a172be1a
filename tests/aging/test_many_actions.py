"""Old actions, breaks, proposals and undos cost nothing, and what is kept to that end is verified.

Work is counted in the steps of SQLite's virtual machine, which also counts rows that are looked at and not returned.
"""

import shutil
from datetime import date, timedelta

import pytest
from store.stores import sql

from exday import Exday
from exday.projections import actions, commands, tasks
from support import OTHER_ISIN, action, call, dividend, held, positions, series, terms

YOUNG, OLD = 2, 8


def days(year):
    """A cum day and its ex-date: the first Tuesday and Wednesday after 10 March."""
    cum_day = date(year, 3, 10) + timedelta((1 - date(year, 3, 10).weekday()) % 7)
    return cum_day, cum_day + timedelta(1)


def a_year(store, year, measured=lambda name, run: run()):
    """An action, its correction, a wrong file with its break, the undo of that, and the expiry."""
    (cum_day, ex_date), id, row = days(year), f"A{year}", call(expiry=f"{year}-06-15")
    files = series(row, date=cum_day, close="40.00"), positions(held(row, 10), date=cum_day)
    notice = action(dividend("4.00"), ex_date=ex_date, id=id)
    wrong = series(row | {"strike": "36.00", "version": 1, "size": 120}, date=ex_date)
    measured("load", lambda: store.load(*files))
    measured("announce", lambda: store.announce(notice))
    measured("adjust", lambda: store.adjust(id, close="50.00"))
    measured("correct", lambda: store.correct(id, close="40.00", reason="a slip"))
    store.load(wrong)
    assert [found.id for found in measured("breaks", store.breaks)] == [f"OPT-B{year - 2009}"]
    assert [state.id for state, _ in measured("today", lambda: tasks.with_open_tasks(store.reader()))] == [id]
    (last,) = measured("commands", lambda: commands.latest(store.reader(), 1))
    measured("undo", lambda: store.undo(last.id, reason="the wrong file"))
    measured("action", lambda: store.action(id))
    measured("result", lambda: store.result(id))
    measured("close-day", lambda: store.close_day(f"{year}-06-15"))


@pytest.fixture(scope="module")
def aged(tmp_path_factory):
    """The store, and by year what each command took."""
    steps, taken = [0], {}

    def count():
        steps[0] += 1

    def measured(name, run):
        steps[0] = 0
        answer = run()
        taken.setdefault(name, []).append(steps[0])
        return answer

    with Exday(db := str(tmp_path_factory.mktemp("aged") / "exday.db")) as store:
        a_year(store, 2010)
        store._database._open.set_progress_handler(count, 1)
        for year in range(2011, 2011 + OLD):
            a_year(store, year, measured)
    return db, taken


@pytest.fixture
def db(aged, tmp_path):
    return str(shutil.copy(aged[0], tmp_path))


def test_no_command_takes_more_steps_as_the_years_go_by(aged):
    grown = {name: steps for name, steps in aged[1].items() if steps[-1] > steps[YOUNG] * 1.01}

    assert grown == {}


@pytest.mark.parametrize(
    ("change", "table"),
    [
        ("UPDATE pending_lists SET ids = '[]' WHERE ids = '[\"A2012\"]'", "pending_lists"),
        ("DELETE FROM pending_lists WHERE position = (SELECT max(position) FROM pending_lists)", "pending_lists"),
        ("INSERT INTO pending_lists VALUES ('closures', 5, '[]')", "pending_lists"),
        ("DELETE FROM action_keys WHERE action = 'A2012' AND key = 'product:OPT'", "action_keys"),
    ],
)
def test_a_list_or_key_that_was_tampered_with_is_found_and_rebuilt(store, db, change, table):
    rows = sql(db, f"SELECT * FROM {table}")
    sql(db, change)

    (problem,) = store.verify().problems
    store.rebuild()

    assert (problem.kind, problem.detail.split()[0]) == ("projection", table)
    assert sql(db, f"SELECT * FROM {table}") == rows


@pytest.fixture
def empty(tmp_path):
    with Exday(tmp_path / "empty.db") as opened:
        yield opened


def test_an_action_is_found_under_its_present_notice_only(empty):
    first, later = days(2026)[1], days(2027)[1]
    empty.announce(action(dividend("4.00"), "OLD", ex_date=first, company="Hermès", id="H"))
    before = empty.reader()
    empty.amend("H", action(dividend("4.00"), "NEW", ex_date=later, company="Société µ", id="H"))

    def found(reader):
        states = actions.Actions(reader)
        lists = states.on(["OLD"], first), states.between(first, first), states.fitting("hermes"), states.fitting("µ")
        return [[state.id for state in each] for each in lists], states.with_actions(["OLD", "NEW"])

    assert found(before) == ([["H"], ["H"], ["H"], []], {"OLD"})
    assert found(empty.reader()) == ([[], [], [], ["H"]], {"NEW"})
    empty.cancel("H", reason="called off")
    assert found(empty.reader())[1] == set()


def test_changes_of_isin_are_followed_from_one_to_the_next(empty):
    empty.announce(action(terms("redesignation", new_isin=OTHER_ISIN), "ONE", id="first"))
    empty.announce(action(terms("redesignation", new_isin="DE0007236101"), "TWO", isin=OTHER_ISIN, id="second"))

    assert [state.id for state in actions.Actions(empty.reader()).changes_of_isin(["TWO"])] == ["first", "second"]
