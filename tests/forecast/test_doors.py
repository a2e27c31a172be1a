"""A forecast at each door: it says that it is one, and leaves no trace. R = 0.925, as in `test_what_is_known.py`."""

import csv
import json
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from exday import Exday
from exday.cli.main import main
from exday.domain.errors import NotAllowed
from exday.infrastructure.store.database import connect
from exday.server.app import create_app
from exday.web.settings import Settings
from support import ISIN, action, call, dividend, held, log, positions, series, table

EARLY = "2026-04-14"
NOTICE, PRICES = action(dividend("3.00")), series(call(), date=EARLY, close="40.00")
BOOK = positions(held(call(), 10), held(call(), -4, "=A2"), date=EARLY)
ORDERS = table("orders.csv", [{"date": EARLY, "order_id": "O-7", "product": "OPT", "account": "A3"}])


def announced(store):
    store.load(PRICES, BOOK, ORDERS)
    return store.announce(NOTICE).id


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file in NOTICE, PRICES, BOOK:
        Path(file.name).write_bytes(file.content)

    def run(*arguments, code=0):
        assert main(["forecast", *arguments]) == code
        return "".join(capsys.readouterr())

    return run


def test_every_format_says_that_it_is_a_forecast_and_no_store_is_made(shell, tmp_path):
    files = "positions.csv", "action.json", "series.csv"

    screen, answer = shell(*files), json.loads(shell(*files, "--format", "json"))
    rows = list(csv.DictReader(shell(*files, "--format", "csv").splitlines()))
    (alone,) = csv.DictReader(shell("action.json", "--close", "40", "--format", "csv").splitlines())

    assert all(text in screen for text in ("an estimate", f"Prices: of {EARLY}", "40.00 -> 37.00", "Where the size"))
    assert [answer[name] for name in ("status", "estimate", "digest", "price_date")] == ["forecast", True, None, EARLY]
    assert [(row["status"], row["account"], row["after_size"], row["cash"]) for row in rows] == [
        ("forecast", "'=A2", "108", "-1.20"),
        ("forecast", "A1", "108", "3.00"),
    ]
    assert (alone["status"], alone["r"], alone["after_size"]) == ("forecast", "0.92500000", "108")
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(files)


def test_all_open_actions_are_shown_by_account(shell, desk):
    announced(desk)

    screen, own = shell(), json.loads(shell("--account", "A1", "--format", "json"))

    assert screen.index("Account A1") < screen.index("3.00  EUR") < screen.index("Account A3") < screen.index("O-7")
    assert [([row["account"] for row in each["bookings"]], each["orders"]) for each in own] == [(["A1"], [])]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["acton.json"], "acton.json"),
        (["nobody"], "No action fits"),
        (["action.json", "--known-at", "1"], "Leave out --known-at"),
        (["--date", EARLY], "--as-of"),
        (["--isin", ISIN], "Give the notice"),
        (["--cum-day", EARLY], "for one action"),
    ],
)
def test_what_cannot_be_meant_is_refused(shell, arguments, words):
    assert words in shell(*arguments, code=2)


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_no_command_takes_a_forecast_as_input(shell, capsys, form):
    Path("answer").write_text(shell("action.json", "series.csv", "positions.csv", "--format", form))

    for command in ["load"], ["announce"], ["run"], ["reconcile", "OPT"]:
        assert main([*command, "answer"]) == 2
        assert "own forecast" in capsys.readouterr().err


def test_every_format_gives_the_day_of_the_book_and_of_the_oldest_price(shell, desk):
    desk.load(series(call(), date="2026-04-09", close="40.00"), series(call(), date=EARLY))
    desk.load(positions(held(call(), 10), date="2026-04-10"))
    desk.announce(NOTICE)

    (row,) = csv.DictReader(shell("--format", "csv").splitlines())

    assert (row["price_date"], row["book_date"]) == ("2026-04-09", "2026-04-10")
    assert "2026-04-10" in shell()
    assert "Book: of 2026-04-10" in shell("OPT")


def test_files_count_beside_the_store_and_leave_it_as_it_was(store, db):
    assert store.forecast(NOTICE, PRICES, BOOK).totals[0].cash == Decimal("1.80")
    with closing(connect(db)) as database:
        assert not database.exists()
    id = announced(store)
    before = log(store)

    assert store.forecast(id, positions(held(call(), 100), date="2026-04-15")).totals[0].cash == Decimal("28.80")
    assert log(store) == before


def test_a_reader_forecasts_while_a_command_runs_and_under_four_eyes(store, db):
    id = announced(store)
    tokens = {role: store.create_token(role, name=role).token for role in ("reader", "operator", "approver", "admin")}
    store.set_four_eyes(True)

    with Exday(db, token=tokens["reader"]) as reader, closing(connect(db)) as command:
        with command.transaction([]):
            assert reader.forecast(id).totals[0].cash == Decimal("1.80")
        with pytest.raises(NotAllowed):
            reader.forecast(id, BOOK)
    with Exday(db, token=tokens["operator"]) as operator:
        assert (operator.forecast(NOTICE, BOOK).status, operator.proposals()) == ("forecast", [])


def test_over_http(desk, tmp_path, shell):
    announced(desk)
    reader, operator = ({"Authorization": f"Bearer {desk.create_token(r).token}"} for r in ("reader", "operator"))
    amended, before = action(dividend("4.00")), log(desk)

    with TestClient(create_app(Settings(db=str(tmp_path / "exday.db")))) as http:
        one = http.get("/v1/actions/OPT/forecast", params={"close": "50", "at": ["-20%", "30"]}, headers=reader).json()
        every = http.get("/v1/forecast", params={"account": "A1"}, headers=reader).json()
        uploaded = http.post(
            "/v1/forecast", files=[("files", (amended.name, amended.content))], headers=operator
        ).json()
        a_path = http.get("/v1/actions/action.json/forecast", headers=operator)

    assert (one["factors"], [each["r"] for each in one["scenarios"]]) == (
        {ISIN: "0.94000000"},
        ["0.92500000", "0.90000000"],
    )
    assert [each["totals"][0]["cash"] for each in every["items"]] == ["3.00"]
    assert (uploaded["status"], uploaded["factors"]) == ("forecast", {ISIN: "0.90000000"})
    assert (a_path.status_code, log(desk)) == (404, before)
