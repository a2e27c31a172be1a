import json
from importlib.resources import files
from pathlib import Path

import pytest

from exday.cli.main import MODULES

ID = "SE0007100599-special-dividend-2026-03-26"
EX_DATE_PRICES = """date,product,expiry,right,strike,version,size,settlement_price,currency
2026-03-26,SHBF,2026-06-19,,,0,110.4972,92.405,SEK
"""


def call(rows):
    return next(row for row in rows if row["right"] == "C" and not row["flex"])


def test_run_takes_its_files_in_any_order_and_answers_with_the_result(shell):
    result = shell.json("run", *reversed(shell.FILES))

    assert (result["action"], result["factors"]) == (ID, {"SE0007100599": "0.90500000"})
    assert call(result["series"])["after"] == {"strike": "90.50", "version": 1, "size": "110", "settlement_price": None}
    assert call(result["series"])["equalisation"] == "-2.25"
    assert [(c["account"], c["amount"]) for c in result["cash"]] == [("A1", "22.50"), ("A2", "-9.00")]


def test_a_repeated_command_says_so_on_standard_error_and_exits_0(applied):
    log = applied.ok("events").out

    again = applied.ok("run", *applied.FILES, "--format", "json")

    assert json.loads(again.out)["action"] == ID
    assert "Done already" in again.err
    assert applied.ok("events").out == log


def test_a_book_that_is_not_kept_for_want_of_a_date_is_not_called_done(shell):
    Path("bare.csv").write_text("account,product,expiry,net\nA1,SHBF,2026-06-19,3\n")

    ran = shell.ok("load", "bare.csv")

    assert ("1 not kept" in ran.out, "SHBF. Give --date" in ran.err, "Nothing was stored" in ran.err) == (True,) * 3
    assert ("1 kept out" in ran.out, "kept out until" in ran.err) == (True, False)


def test_the_remedy_for_a_price_under_another_heading_works(shell):
    """Ten calls at 5.00 receive 10 x 5.00 x (100 - 110 x 0.905) = 22.50."""
    Path("own.csv").write_text("Account,Product,Expiry,C/P,Strike,Quantity,Price\nA1,SHB,2026-06-19,C,100,10,5\n")
    run = "run", str(files("exday.demo") / "notices" / "handelsbanken-2026.txt"), "own.csv", "--close", "108"

    assert "--columns settlement_price=HEADING" in shell.refused(*run)
    assert [c["amount"] for c in shell.json(*run, "--columns", "settlement price=Price")["cash"]] == ["22.50"]


def test_a_dry_run_shows_the_result_and_stores_nothing(shell):
    ran = shell.ok("run", *shell.FILES, "--dry-run")

    assert "0.90500000" in ran.out
    assert "nothing was stored" in ran.err
    assert shell.json("series") == []


def test_the_store_is_named_after_the_command_before_it_or_in_the_environment(shell, monkeypatch):
    shell.ok("run", *shell.FILES, "--db", "book.db")

    assert shell.json("actions") == []
    assert len(shell.json("--db", "book.db", "actions")) == 1
    monkeypatch.setenv("EXDAY_DB", "book.db")
    assert len(shell.json("actions")) == 1
    assert shell.json("actions", "--db", "other.db") == []


@pytest.mark.parametrize("query", ["actions", "series", "positions", "cash", "breaks"])
def test_a_query_without_a_store_answers_an_empty_list_and_makes_no_file(shell, query):
    assert shell.json(query) == []
    assert shell.ok(query).out
    assert not Path("exday.db").exists()


def test_events_are_one_json_a_line_and_carry_the_actor(shell):
    shell.ok("load", "series.csv", "--actor", "night job")

    events = [json.loads(line) for line in shell.ok("events", "--after", 2).out.splitlines()]

    assert [event["position"] for event in events] == list(range(3, len(events) + 3))
    assert {event["actor"] for event in events} == {"night job"}


@pytest.mark.parametrize("close", ["103.00", "SE0007100599=103.00", "se0007100599 = 103.00"])
def test_a_price_is_given_bare_or_by_isin(shell, close):
    assert shell.json("run", *shell.FILES, "--close", close)["factors"] == {"SE0007100599": "0.90000000"}  # 85.5 / 95


def test_a_notice_is_read_without_a_store(shell):
    action = shell.json("notice", "action.json")

    assert (action["id"], action["issued"], action["status"]) == (ID, None, "read")
    assert action["terms"]["special_dividend"] == "9.50"
    assert not Path("exday.db").exists()


def test_an_action_is_amended_and_cancelled_under_one_id(shell):
    shell.ok("load", "series.csv")
    shell.ok("announce", "action.json")
    shell.edit("action.json", "2026-03-26", "2026-03-27")

    amended = shell.json("amend", "handels", "action.json", "--reason", "postponed")

    assert (amended["id"], amended["ex_date"]) == (ID, "2026-03-27")
    assert shell.json("cancel", "SHBF", "--reason", "called off")["status"] == "cancelled"


def test_as_of_shows_the_cum_day_and_known_at_what_was_believed(applied):
    before = len(applied.ok("events").out.splitlines())
    applied.ok("correct", "handels", "--close", "103", "--reason", "wrong close")

    def strike(*viewpoint):
        return call(applied.json("positions", "--account", "A1", *viewpoint))["strike"]

    assert (strike("--as-of", "2026-03-25"), strike("--known-at", before), strike()) == ("100.00", "90.50", "90.00")


def test_withdrawing_an_action_reverses_its_cash(applied):
    applied.ok("correct", "handels", "--withdraw", "--reason", "in error")

    assert [row["amount"] for row in applied.json("cash", "--account", "A1")] == ["22.50", "-22.50"]


def test_close_day_lists_what_waits_and_exits_0(shell):
    shell.edit("series.csv", "2026-03-25", "2026-03-24")
    shell.ok("load", "series.csv")
    shell.ok("announce", "action.json")

    assert [waiting["action"] for waiting in shell.json("close-day", "2026-03-25")["waiting"]] == [ID]
    assert "Waiting" in shell.ok("close-day", "2026-03-25").out


def test_close_day_books_the_margin_from_the_adjusted_price(applied):
    Path("ex.csv").write_text(EX_DATE_PRICES)
    applied.ok("load", "ex.csv")

    [margin] = applied.json("close-day", "2026-03-26")["cash"]

    assert (margin["kind"], margin["amount"]) == ("variation_margin", "331.49")  # (92.405 - 91.405) x 110.4972 x 3


def test_a_successor_starts_with_the_standard_size(applied):
    [series] = applied.json("successor", "SHBF", "--code", "SHBG", "--on", "2026-03-30")

    assert (series["product"], series["expiry"], series["size"]) == ("SHBG", "2026-06-19", "100")


def test_convert_sizes_rounds_a_fractional_size_and_keeps_the_version(shell):
    shell.edit("series.csv", "C,100.00,0,100,", "C,100.00,1,101.4051,")
    shell.ok("load", "series.csv")

    [series] = shell.json("convert-sizes", "2026-03-26")["series"]

    assert (series["after"]["size"], series["after"]["version"], series["equalisation"]) == ("101", 1, "-2.03")


@pytest.mark.parametrize(("factor", "code"), [("0.905", 0), ("0.9", 1)])
def test_reconcile_exits_1_on_a_break(applied, factor, code):
    Path("result.txt").write_text(f"R-Factor: {factor}\n10000 0 -> 9050 1\n")

    ran = applied("reconcile", "handels", "result.txt", "--format", "json")

    assert (ran.code, len(json.loads(ran.out)["breaks"])) == (code, code)
    assert applied("reconcile", "handels", "result.txt").code == code


def test_breaks_exits_1_until_the_break_is_accepted(applied):
    applied.edit("positions.csv", ",10,0,", ",11,0,")
    assert "Warning" in applied.ok("load", "positions.csv").err
    ran = applied("breaks", "--format", "json")
    [found] = json.loads(ran.out)
    assert (ran.code, found["product"]) == (1, "SHB")
    assert found["id"] in applied("breaks").out

    applied.ok("accept", found["id"], "--note", "booked by hand")

    assert applied.json("breaks") == []
    assert [b["status"] for b in applied.json("breaks", "--all")] == ["accepted"]


@pytest.mark.parametrize("name", MODULES)
def test_each_commands_help_has_an_example(shell, name):
    assert f"exday {name}" in shell.ok(name, "--help").out.partition("Examples:")[2]


def test_hermes_2015_gives_what_eurex_published(shell, shared):
    files = "market/settlement-2015-06-03.zip", "hermes-2015/action.json", "hermes-2015/positions.csv"

    out = shell.ok("run", *(shared / file for file in files)).out

    for published in "0.98614383", "100 -> 101.4051", "340.00 -> 335.29", "360.8737 -> 355.8734":
        assert published in out


def test_the_audit_shows_who_adjusted_an_account_s_series_even_where_no_cash_moved(shell):
    shell.ok("run", *shell.FILES, "--actor", "night desk")

    header, *lines = shell.ok("audit", "--account", "A2", "--type", "SeriesAdjusted").out.splitlines()

    assert "Recorded" in header
    assert [(line.split()[-1], "night desk" in line) for line in lines] == [("SHB-000001", True), ("SHBF-000001", True)]


def test_a_signing_key_is_made_on_a_drive_without_hard_links(applied, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("os.link", refuse)

    first, second = (applied.json("checkpoint", "--key", "key.pem")["fingerprint"] for _ in range(2))

    assert (first, Path("key.pem").stat().st_mode & 0o077) == (second, 0)
