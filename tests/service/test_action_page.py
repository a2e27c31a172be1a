"""What an action means for the firm, and who is touched next. At a close of 40, a dividend of 4 gives R = 0.9."""

import csv
import io
import re
import zipfile

import pytest

from exday import Exday
from pages import faults, links, marked, rows, words
from support import EX, ISIN, action, call, dividend, future, held, open_interest, orders, positions, put, series


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "exday.db")


@pytest.fixture
def announced(door, store):
    """A call at 3.00 receives 3.00 x (100 - 111 x 0.9) = 0.30."""
    book = held(call(), 10), held(call(), -30, "B/2"), held(future(), 2, "B/2")
    store.load(series(call(), put(), future(), close="40.00"), positions(*book))
    store.announce(action(dividend("4.00"), "OPT", "FUT", id="special"))
    return door


def holdings(page):
    return [[row[0], *row[4:]] for row in rows(page, "holding")]


def test_forecast_preview_proposal_and_result_open_on_the_same_holdings(announced, store, db):
    door = announced
    door.sign_in("reader")
    forecast = door.get("/actions/special").text
    preview = door.post("/actions/special/preview", data={"csrf": door.sign_in("operator")}).text
    store.set_four_eyes(True)
    with Exday(db, token=door.tokens["operator"]) as first, Exday(db, token=door.tokens["approver"]) as second:
        second.approve(first.adjust("special").proposal)

    for page in forecast, preview, door.get("/proposals/P1").text, door.get("/actions/special").text:
        assert holdings(page) == [
            ["A1", "10", "", "40.00", "36.00", "100", "111", "3.00", "EUR"],
            ["B/2", "2", "", "", "", "100", "111.1111", "0.00", "EUR"],
            ["B/2", "", "30", "40.00", "36.00", "100", "111", "-9.00", "EUR"],
        ]
        assert [row[:2] for row in rows(page, "paid")] == [["A1", "3.00"], ["B/2", "-9.00"]]
        assert "6.00 EUR you pay" in words(page)
        assert [row[1] for row in rows(page, "row")] == ["held", "held", ""]
        assert '<details class="fold"><summary id="series">' in page
        assert ("Forecast: an estimate" in page) == (page is forecast)
    assert '<details class="fold" open><summary id="series">' in door.get("/actions/special?row.sort=strike").text


def test_another_close_is_tried_also_in_the_pre_advice_and_a_wrong_one_is_marked(announced):
    """At 50, R = 0.92, and ten calls get 10 x 3.00 x (100 - 109 x 0.92) = -8.40."""
    announced.sign_in("reader")

    tried, wrong = (announced.get("/actions/special", params={f"close:{ISIN}": close}).text for close in ("50", "3"))

    assert holdings(tried)[0][-5:] == ["36.80", "100", "109", "-8.40", "EUR"]
    assert "8,40" in announced.get(next(each for each in links(tried) if "A1&language=de" in each)).text
    assert (marked(wrong), len(faults(wrong)), holdings(wrong)[0][-2]) == ({f"close:{ISIN}"}, 1, "3.00")


def test_a_correction_and_a_withdrawal_start_from_what_is_booked(announced, store):
    store.adjust("special")
    form = {"csrf": announced.sign_in("operator"), "correct": "1", "reason": "mistyped"}

    corrected = announced.post("/actions/special/preview", data=form | {f"close:{ISIN}": "50"}).text
    withdrawn = announced.post("/actions/special/preview", data=form | {"withdraw": "on"}).text

    assert holdings(corrected)[0][3:-1] == ["36.00", "36.80", "111", "109", "3.00", "-8.40"]
    assert "22.80 EUR you receive on balance" in words(corrected)  # from -6.00 to -20 x -0.84
    assert holdings(withdrawn)[0][3:-1] == ["36.00", "40.00", "111", "100", "3.00", "0.00"]
    assert re.search('name="withdraw" checked', announced.get("/actions/special?change=withdraw").text)


def test_a_reader_downloads_bookings_legs_and_advices(announced, store):
    store.adjust("special")
    announced.sign_in("reader")

    def column(query, name):
        return sorted(row[name] for row in csv.DictReader(io.StringIO(announced.get(f"/actions/special/{query}").text)))

    assert column("bookings", "cash") == ["-9.00", "0.00", "3.00"]
    assert column("bookings?legs=1", "leg") == ["close"] * 3 + ["open"] * 3
    assert marked(announced.get("/actions/special/advices?account=nobody").text) == {"account"}
    store.correct("special", withdraw=True, reason="called off")
    assert "/actions/special/advices" in links(announced.get("/actions/special").text)
    assert len(zipfile.ZipFile(io.BytesIO(announced.get("/actions/special/advices").content)).namelist()) == 3
    assert column("bookings?reversals=1", "reversal") == ["N"] * 3 + ["Y"] * 3


def test_today_names_the_accounts_and_orders_that_the_forecast_does(door, store):
    """One holding expires first, nobody has the future, and the first action deletes the orders."""
    expiring = call(expiry="2026-05-15")
    store.load(series(call(), expiring, future(), close="40.00"), open_interest(FUT=0), orders(O1="OPT", O2="FUT"))
    store.load(positions(held(call(), 10), held(expiring, 5, "A2")))
    store.announce(action(dividend("4.00"), "OPT", "FUT", id="first"))
    store.announce(action(dividend("1.00"), id="second", ex_date="2026-06-02"))
    door.sign_in("reader")

    shown = [(row[0][:10], re.findall(r"A\d", row[2]), row[4].split()) for row in rows(door.get("/").text, "coming")]

    assert shown == [(EX, ["A1", "A2"], ["O1"]), ("2026-06-02", ["A1"], [])]
    assert shown == [
        (str(each.ex_date), [total.account for total in each.accounts], list(each.orders_deleted))
        for each in store.forecast()
    ]
