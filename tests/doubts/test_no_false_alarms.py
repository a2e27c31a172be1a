"""Checks that cry wolf get ignored. The notices and the published events are checked in `tests/rules`."""

from datetime import date, timedelta
from decimal import Decimal as D
from itertools import islice

import pytest

from exday import Exday, File
from exday.demo.playing import ACTOR, play
from exday.domain import rules
from exday.infrastructure.readers.data import read_data
from stating import action, book, decide, exchange
from support import dividend, factor

DAYS = "2015-06-03", "2015-11-27"


def test_the_demo_is_warned_of_its_mistyped_close_alone(tmp_path):
    with Exday(tmp_path / "demo.db", actor=ACTOR) as store:
        play(store)

        assert [e.data["warnings"] for e in store.events() if e.data.get("warnings")] == [
            ["The close given for DK0010274414, 321.40, is used instead of the loaded 312.40."]
        ]


@pytest.mark.parametrize("day", DAYS)
def test_a_dividend_on_real_products_raises_no_doubt_even_if_the_book_holds_every_series(shared, monkeypatch, day):
    monkeypatch.setattr(rules, "WHOLE_SHARES_FROM", date.min)  # so that cash rests on each option's price
    path, cum_day, doubted = shared / "market" / f"settlement-{day}.zip", date.fromisoformat(day), []
    for block in islice(read_data(File(path.name, path.read_bytes()))[0].days(), 0, None, 3):
        if min(row.size for row in block.rows) < 1:  # no whole share
            continue
        code = "OPT" if block.rows[0].right else "FUT"
        terms = dividend(block.close * D("0.03"), currency=block.currency) if block.close else factor("0.97")
        facts = [
            exchange(code, *block.rows, on=cum_day, currency=block.currency, close=block.close),
            book(code, *((row, 1) for row in block.rows), on=cum_day),
        ]
        applied = decide(facts, [action(terms, code, cum_day=cum_day, ex_date=cum_day + timedelta(1))]).applications[0]
        doubted += [(block.product, doubt.text) for doubt in applied.doubts]

    assert doubted == []
