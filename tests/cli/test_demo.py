import shlex
from fractions import Fraction as F
from importlib.resources import files

import pytest
from freezegun import freeze_time

from exday import Exday
from exday.demo.playing import ACTOR
from exday.demo.story import STEPS


def test_the_demo_applies_five_actions_with_the_factors_of_their_notices(shell):
    factors = {isin: F(r) for result in shell.json("demo") for isin, r in result["factors"].items()}

    exact = {
        "SE0007100599": F(14235 - 800 - 950, 14235 - 800),
        "CH0024638196": F(29140 - 600 - 80, 29140 - 600),
        "CH0024638212": F(27850 - 600 - 80, 27850 - 600),
        "DK0010274414": F(31240 - 1694 - 578, 31240 - 1694),
        "SE0015961909": F(8631, 10462),
        "ES0113860A34": F(3412 - 500, 3412),
    }
    assert factors == {isin: round(r, 8) for isin, r in exact.items()}


def test_the_demo_leaves_each_stage_of_an_actions_life_to_explore(shell):
    handelsbanken, *_ = shell.json("demo")

    def statuses(product, *more):
        return {series["status"] for series in shell.json("series", "--product", product, *more)}

    assert [skipped["product"] for skipped in handelsbanken["skipped"]] == ["S3HB"]
    assert all(any(series[trait] for series in handelsbanken["series"]) for trait in ("lepo", "flex"))
    assert statuses("HEX", "--as-of", "2026-05-21") == {"suspended"}
    assert (statuses("SING", "--all"), len(statuses("SINH"))) == ({"delisted"}, 1)
    assert {(row["kind"], row["reversal"]) for row in shell.json("cash", "--product", "DAN")} >= {
        ("equalisation", True)
    }
    assert [row["kind"] for row in shell.json("cash", "--product", "BDSG")] == ["variation_margin"]
    assert shell.json("breaks") == []


def test_all_that_the_demo_suggests_works(shell):
    out = shell.ok("demo", "--db", "my demo.db").out

    suggestions = out.partition("Try next\n")[2].splitlines()
    assert "illustrative" in out
    assert suggestions
    for line in suggestions:
        assert shell.ok(*shlex.split(line)[1:]).out


def test_a_second_demo_shows_the_same_and_stores_nothing_even_after_exploring(shell):
    first = shell.ok("demo").out
    shell.ok("correct", "sabadell", "--withdraw", "--reason", "trying it out")
    log = shell.ok("events").out

    assert shell.ok("demo").out == first
    assert shell.ok("events").out == log


def test_an_interrupted_demo_goes_on_where_it_stopped(shell):
    with Exday(actor=ACTOR) as exday:
        for step in STEPS[:12]:
            step.take(exday)

    assert shell.json("demo") == shell.json("demo", "--db", "whole.db")


@pytest.mark.parametrize("today", ["2026-01-05", "2034-12-25"])
def test_the_exercises_can_be_done_on_any_day_and_are_added_once(shell, today):
    with freeze_time(today):
        shell.ok("demo", "--exercises")
        shell.ok("adjust", "mills")
    forecast, result = shell.json("forecast", "shipping"), shell.json("result", "mills")
    shell.ok("accept", "XGLF-B1", "--adopt", "--note", "Eurex is right.")
    log = shell.ok("events").out
    shell.ok("demo", "--exercises")

    assert [F(r) for each in (forecast, result) for r in each["factors"].values()] == [
        round(F(8240 - 700, 8240), 8),
        round(F(4860 - 250, 4860), 8),
    ]
    assert (forecast["cum_day"] > today, forecast["lacking"], result["warnings"]) == (True, [], [])
    assert (shell.json("breaks"), shell.ok("events").out) == ([], log)


def test_the_demo_never_mixes_into_other_data(applied):
    assert "--db demo.db" in applied.refused("demo")


@pytest.mark.parametrize("company", ["danske", "hexagon"])
def test_notice_shows_each_value_beside_its_words(shell, company):
    path = files("exday.demo") / "notices" / f"{company}-2026.txt"

    out, findings = shell.ok("notice", path).out, shell.json("notice", path)["findings"]

    assert findings
    for finding in findings:
        assert finding["value"] in out
        assert " ".join(finding["words"].split()) in " ".join(out.split())
