"""Expired series and past days cost nothing, wherever the series come from. Prices are illustrative.

Work is counted in the steps of SQLite's virtual machine, as in `test_many_actions`.
"""

from datetime import date, timedelta

import pytest

from aging.unruly import whole_file
from exday import Exday, File
from exday.infrastructure.store.mapper import encode
from support import action, call, dividend, future, held, positions, series

YEARS = range(2010, 2017)
"""A forecast looks at the last few prices, so it takes some years to reach its full cost."""


def a_year(store, year, source, measured):
    """Two evenings with an action between them, and the expiry."""
    cum_day = date(year, 3, 10) + timedelta((1 - date(year, 3, 10).weekday()) % 7)
    ex_date, expiry, id = cum_day + timedelta(1), date(year, 6, 15), f"A{year}"
    rows = [*(call(strike, expiry=expiry) for strike in ("40.00", "50.00")), future(expiry=expiry)]

    def evening(day, rows):
        book = positions(*(held(row, 10) | row | {"currency": "EUR"} for row in rows), date=day)
        listed = {"book": [], "exchange": [whole_file(day, rows)]}.get(source, [series(*rows, date=day)])
        return lambda: store.load(*listed, book)

    run = measured or (lambda name, command: command())
    adjusted = [call(strike, expiry=expiry, version=1, size=125) for strike in ("32.00", "40.00")]
    next_evening = evening(ex_date, [*adjusted, rows[-1]])
    run("load", evening(cum_day, rows))
    run("announce", lambda: store.announce(action(dividend("8.00"), "OPT", ex_date=ex_date, id=id)))
    if measured:
        run("forecast", store.forecast)
    run("adjust", lambda: store.adjust(id, close="80.00" if measured else "40.00"))
    if measured:
        run("correct", lambda: store.correct(id, close="40.00", reason="a slip"))
        checkpoint = File("checkpoint.json", encode(store.checkpoint()))
        run("next load", next_evening)
        assert run("verify --since", lambda: store.verify(since=checkpoint)).ok
        run("series", store.series)
        run("series --as-of", lambda: store.series("OPT", as_of=cum_day))
        run("bookings", lambda: store.bookings(action=id))
        assert [each.size for each in run("positions", store.positions)] == [100, 125, 125]
        last = store.commands()[-1].id
        run("undo", lambda: store.undo(last, reason="the wrong file"))
    next_evening()
    run("close-day", lambda: store.close_day(expiry))


class Steps:
    """By name, what each run took."""

    def __init__(self, store):
        self._store, self.taken = store, {}

    def __call__(self, name, run):
        counted, connection = [], self._store._database._open
        connection.set_progress_handler(lambda: counted.append(1), 1)
        answer = run()
        connection.set_progress_handler(None, 1)
        self.taken.setdefault(name, []).append(len(counted))
        return answer

    def grown(self):
        return {name: steps for name, steps in self.taken.items() if steps[-1] > steps[-2] * 1.005}


@pytest.mark.parametrize("source", ["table", "exchange", "book"])
def test_no_command_takes_more_steps_as_series_expire(source, tmp_path):
    with Exday(tmp_path / "exday.db") as store:
        steps = Steps(store)
        for year in YEARS:
            a_year(store, year, source, steps if year in YEARS[-4:] else None)

    assert steps.grown() == {}


def test_a_product_s_positions_cost_the_same_in_an_account_that_never_had_a_whole_book(tmp_path):
    with Exday(tmp_path / "exday.db") as store:
        steps = Steps(store)
        store.load(series(call(), date="2026-03-02"))
        for day in 2, 3, 4:
            store.load(positions(held(call(), day), date=date(2026, 3, day)), partial=True)
            assert [each.long for each in steps("positions", lambda: store.positions(product="OPT"))] == [day]

    assert steps.grown() == {}
