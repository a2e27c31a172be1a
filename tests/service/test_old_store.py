"""A page costs no more in an old store. Work is counted in the steps of SQLite's virtual machine."""

from datetime import date, timedelta

from exday import Exday
from exday.console import rendering
from exday.projections import recent
from exday.web.backend import Backend
from support import action, call, dividend, held, positions, series

YOUNG, OLD = 4, 10


def test_pages_cost_the_same_in_the_tenth_year(open_door, tmp_path, monkeypatch):
    """Pages are made short, so that a young store fills them too."""
    db, steps, taken = str(tmp_path / "exday.db"), [], {}

    def counting(_):
        opened = Exday(db)
        opened.reader()
        opened._database._open.set_progress_handler(lambda: steps.append(1), 1)
        return opened

    def measure(year, name, path):
        if year in (YOUNG, OLD):
            steps.clear()
            assert door.get(path).status_code == 200
            taken.setdefault(name, []).append(len(steps))

    monkeypatch.setattr(Backend, "open", counting)
    monkeypatch.setattr(rendering, "ROWS", 1)
    monkeypatch.setattr(recent, "FIRST_READ", 2)
    monkeypatch.setattr("exday.console.pages.today.LATEST", 1)
    monkeypatch.setattr("exday.console.pages.book.LATEST", 2)
    monkeypatch.setattr("exday.console.pages.book.ADDED_UP", 1)
    with Exday(db) as store:
        store.load(series(call(product="OTHER", expiry="2040-12-21"), date="2016-01-04"))
        with open_door(db) as door:
            door.sign_in("reader")
            for year in range(1, OLD + 1):
                cum_day = date(2015 + year, 3, 10) + timedelta((1 - date(2015 + year, 3, 10).weekday()) % 7)
                row, id = call(expiry=(expiry := cum_day + timedelta(94))), f"A{year}"
                store.load(series(row, date=cum_day, close="40.00"), positions(held(row, 10), date=cum_day))
                store.announce(action(dividend("4.00"), ex_date=cum_day + timedelta(1), id=id))
                measure(year, "today", "/")
                measure(year, "forecast", f"/actions/{id}")
                (adjusted,) = store.adjust(id).series
                measure(year, "result", f"/actions/{id}")
                measure(year, "product", "/products/OPT")
                measure(year, "series", f"/series/{adjusted.id}")
                measure(year, "account", "/account?name=A1")
                store.close_day(expiry)

    assert {name: counts for name, counts in taken.items() if not 0 < counts[1] <= counts[0] * 1.02} == {}
