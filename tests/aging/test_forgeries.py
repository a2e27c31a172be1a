"""`verify` goes through an old store span by span, and `--since` only through what is new. Neither may miss a forgery.

The intruder drops or redates one decision, makes the hashes fit, and rebuilds. Prices are illustrative.
"""

import shutil
from contextlib import closing

import pytest

from exday import Exday, File
from exday.infrastructure.store.database import connect
from exday.infrastructure.store.mapper import encode
from support import action, call, dividend, fair_values, future, held, positions, products, series, terms
from tampering import replace_event


@pytest.fixture(scope="module")
def aged(tmp_path_factory):
    """Of 2025, with a future that ends early. Beside it, its events."""
    with Exday(path := tmp_path_factory.mktemp("aged") / "exday.db") as store:
        early = future(expiry="2025-03-21")
        store.run(series(early, date="2025-01-07"), action(dividend(4), "FUT", ex_date="2025-01-08"), close="40.00")
        for month in 1, 4, 7, 10:
            day, row = f"2025-{month:02}-14", call(expiry=f"2025-{month:02}-24")
            store.load(series(row, date=day), positions(held(row, month), date=day))
            store.close_day(f"2025-{month:02}-28")
        store.load(products({"product": "FUT", "standard_size": 50}), date="2025-09-01")
        takeover, last = action(terms("cash_takeover"), ex_date="2025-11-05"), call(expiry="2025-12-19")
        store.run(series(last, date="2025-11-04"), fair_values((last, "5.00")), takeover)
        assert store.verify().problems == []
        return path, list(store.events())


@pytest.mark.parametrize(
    ("stream", "type", "which", "day"),
    [
        ("OPT-000001", "ContractDelisted", 0, None),
        ("OPT-000002", "ContractDelisted", 0, "2025-06-02"),
        ("OPT-000005", "ContractDelisted", 0, None),
        ("OPT-000003", "NewSeriesListed", 0, "2025-07-01"),
        ("daily:OPT", "PricesRecorded", 2, None),
        ("daily:OPT", "PositionsRecorded", 3, None),
        ("daily:OPT", "PositionsRecorded", 1, "2025-07-15"),
        ("product:FUT", "ProductDefined", -1, None),
    ],
    ids=[
        "expiry",
        "late expiry",
        "close-out",
        "early listing",
        "prices",
        "positions",
        "late positions",
        "data after the product's end",
    ],
)
def test_a_decision_that_is_dropped_or_redated_is_found_in_any_span(aged, tmp_path, stream, type, which, day):
    path, events = shutil.copy(aged[0], tmp_path), aged[1]
    position = [event.position for event in events if (event.stream, event.type) == (stream, type)][which]
    before = max(event.position for event in events[:position] if event.type == "CommandCompleted")

    with closing(connect(path)) as database:
        replace_event(database, position, lambda data: day and data | {"effective": day})

    with Exday(path) as store:
        store.rebuild()
        checkpoint = File("checkpoint.json", encode(store.checkpoint(since=1, until=before)))
        for report in store.verify(), store.verify(since=checkpoint):
            assert {problem.kind for problem in report.problems} == {"decision"}


def test_a_break_that_is_cleared_and_was_never_raised_is_a_problem_and_no_crash(tmp_path):
    with Exday(path := str(tmp_path / "exday.db")) as store, closing(connect(path)) as database:
        store.run(series(call(), close="40.00"), positions(held(call(), 10)), action(dividend(4)))
        store.load(positions(held(call(), 20)))
        store.accept("OPT-B1", note="as booked")
        (raised,) = (event.position for event in store.events() if event.type == "BreakRaised")

        replace_event(database, raised, lambda data: None)
        for table in "breaks", "break_marks":
            database.query(f"DELETE FROM {table} WHERE position = ?", raised)

        assert "what is still open" in store.verify().problems[-1].detail
