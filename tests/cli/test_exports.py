import csv
import io
import json
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from exday.domain.contracts import Figures
from exday.domain.views import LoggedEvent
from exday.infrastructure.writers.json_text import to_json
from exday.infrastructure.writers.tables import Table, write_csv

SHORT_HEADER = "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance"


def rows(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


def test_a_decimal_never_has_an_exponent_and_text_keeps_its_letters():
    value = {"account": "1E+2", "figures": [Figures(Decimal("1E-7"), 0, Decimal("1E+2"))]}

    assert json.loads(to_json(value)) == {
        "account": "1E+2",
        "figures": [{"strike": "0.0000001", "version": 0, "size": "100", "settlement_price": None}],
    }


def test_a_decimal_in_an_event_never_has_an_exponent():
    data = {"effective": "2026-03-26", "product": "SHBF", "action": "1E+2", "standard_size": "1E+2"}
    now = datetime(2026, 3, 25, tzinfo=UTC)
    event = LoggedEvent(1, "ClosedToNewExpiries", "product:SHBF", 1, now, date(2026, 3, 26), "job", "c", data)

    assert json.loads(to_json(event))["data"] == {**data, "standard_size": "100"}


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1"])
def test_text_that_looks_like_a_formula_stays_text_in_csv_and_a_negative_number_a_number(text):
    out = io.StringIO()

    write_csv(Table(["a", "b", "c"], [[text, Decimal("-9.00"), -4]]), out)

    assert out.getvalue() == f"a,b,c\n'{text},-9.00,-4\n"


def test_a_negative_figure_is_a_number_in_a_column_that_also_has_words(applied):
    """A2 is short 4 calls, and pays 2.25 for each."""
    changed = rows(applied.ok("diff", "--account", "A2", "--from", "2026-03-25", "--format", "csv"))
    explained = rows(applied.ok("explain", "SHB", "--format", "csv"))

    assert [row["after"] for row in changed if row["table"] == "cash"] == ["-9.00"]
    assert "-9.00" in [row["value"] for row in explained]


def test_escape_codes_and_changes_of_direction_are_spelt_out_in_every_export(shell):
    actor, reason = "desk\x1b[2J", "typo\x9b\u202e"
    shell.edit("positions.csv", "A1", "A1\u202e")
    shell.ok("run", *shell.FILES)
    shell.ok("correct", "SHB", "--close", "109", "--reason", reason, "--actor", actor)
    shell.ok("evidence", "SHB", "-o", "pack.zip")
    shell.ok("export", "SHB", "-o", "book.xlsx")

    log = shell.ok("events", "--format", "csv")
    with zipfile.ZipFile("pack.zip") as pack:
        report = pack.read("report.html").decode()
    sheet = CalamineWorkbook.from_path("book.xlsx").get_sheet_by_name("cash").to_python()

    for text in log.out, report:
        assert not set(text) & set("\x1b\x9b\u202e")
        assert all(spelt in text for spelt in (r"desk\u001b[2J", r"typo\u009b\u202e", r"A1\u202e"))
    assert reason in [json.loads(row["data"]).get("reason") for row in rows(log)]
    assert any(r"A1\u202e" in row for row in sheet)


@pytest.mark.parametrize("query", [["actions"], ["series"], ["positions"], ["cash"], ["history", "SHB-000001"]])
def test_csv_has_the_rows_and_fields_of_the_json(applied, query):
    as_json, as_csv = applied.json(*query), rows(applied.ok(*query, "--format", "csv"))

    assert [list(row) for row in as_csv] == [list(row) for row in as_json]


def test_an_empty_table_keeps_its_header(shell):
    assert shell.ok("cash", "--format", "csv").out.startswith("date,account,series,")


def test_each_table_of_a_result_can_be_had_as_csv(applied):
    series = rows(applied.ok("result", "handels", "--format", "csv"))
    cash = rows(applied.ok("result", "handels", "--format", "csv", "--table", "cash"))

    assert (series[0]["before_strike"], series[0]["after_strike"]) == ("100.00", "90.50")
    assert [row["amount"] for row in cash] == ["22.50", "-9.00"]


def test_a_workbook_has_number_cells_and_no_formula(shell):
    shell.edit("positions.csv", "A1", "=1+1")
    shell.ok("run", *shell.FILES)

    shell.ok("export", "handels", "-o", "shb.xlsx")

    book = CalamineWorkbook.from_path("shb.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert list(sheets) == ["summary", "series", "positions", "cash", "bookings"]
    assert ["R SE0007100599", 0.905] in [row[:2] for row in sheets["summary"]]
    assert len(sheets["positions"]) == 1 + 3
    paid = dict(zip(*sheets["cash"][:2], strict=True))
    assert (paid["date"], paid["account"], paid["amount"]) == (date(2026, 3, 26), "=1+1", 22.5)
    with zipfile.ZipFile("shb.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_the_estimator_gets_one_accounts_adjusted_keys(applied):
    ran = applied.ok("positions", "--estimator", "--account", "A2")

    assert ran.out.splitlines() == [SHORT_HEADER, "SHB,20260619,C,90.50,1,-4", "SHBF,20260619,,,0,3"]
    assert ran.err == ""


def test_several_accounts_are_netted_for_the_estimator_with_a_warning(applied):
    ran = applied.ok("positions", "--estimator", "--product", "SHB")

    assert ran.out.splitlines() == [SHORT_HEADER, "SHB,20260619,C,90.50,1,6"]
    assert "2 accounts are netted" in ran.err


def test_a_flexible_series_keeps_its_type_and_style_through_the_estimators_format(shell):
    shell.edit("positions.csv", "2026-06-19,C,100.00,0,10,0,N", "2026-08-14,C,97.25,0,10,0,Y")
    shell.ok("run", *shell.FILES)

    out = shell.ok("positions", "--estimator", "--account", "A1").out
    Path("estimator.csv").write_text(out)
    shell.ok("load", "estimator.csv", "--account", "COPY", "--date", "2026-03-26")

    assert out.splitlines()[1] == "SHB,20260814,C,88.0113,1,10,Flex Option,EUROPEAN"
    [copy], [original] = (shell.json("positions", "--account", account) for account in ("COPY", "A1"))
    assert copy == {**original, "account": "COPY"}
