"""The evening job, and an adjusted future's way to its successor and its delisting."""

import pytest

from exday.domain.errors import BadInput, Conflict
from support import (
    CUM,
    EX,
    EXPIRY,
    OTHER_ISIN,
    action,
    amounts,
    call,
    dividend,
    factor,
    future,
    held,
    log,
    open_interest,
    positions,
    series,
    split,
    standing,
)

JUNE = "2026-06-19"
NOTICE = action(factor("0.8"), "FUT", id="special")
BOOK = positions(held(future(), 3), held(future(), -3, "A2"))
EX_PRICES = series(future("32.50", size=125), date=EX)


def test_an_action_is_applied_on_the_evening_of_its_cum_day_and_not_before(store):
    store.load(series(future()))
    store.announce(NOTICE)

    assert [store.close_day(day).applied for day in ("2026-04-29", CUM, EX)] == [[], ["special"], []]
    assert standing(store) == [(None, 0, "125.0000")]


def test_a_dry_run_of_the_evening_stores_nothing(store):
    store.load(series(future()))
    store.announce(NOTICE)
    before = log(store)

    assert (store.close_day(CUM, dry_run=True).applied, log(store)) == (["special"], before)


def test_variation_margin_is_measured_from_the_adjusted_price_on_the_cum_day_s_position(store):
    store.run(series(future()), BOOK, NOTICE)
    store.load(EX_PRICES, positions(held(future(), 50), date=EX))

    closed = store.close_day(EX)

    assert amounts(closed.cash) == [("A1", "187.50"), ("A2", "-187.50")]  # (32.50 - 32) x 125 x 3
    assert {(c.kind, str(c.date), c.currency) for c in store.cash()} == {("variation_margin", EX, "EUR")}
    assert store.cash(as_of=CUM) == []


def test_variation_margin_waits_for_the_ex_date_s_prices_and_takes_no_later_ones(store):
    store.run(series(future()), BOOK, NOTICE)
    store.load(series(future("35.00", size=125), date="2026-05-05"))

    closed = store.close_day("2026-05-05")

    assert (closed.cash, [w.action for w in closed.waiting]) == ([], ["special"])
    assert any("variation margin" in task for task in store.actions()[0].tasks)

    store.load(EX_PRICES)

    assert amounts(store.close_day("2026-05-05").cash) == [("A1", "187.50"), ("A2", "-187.50")]
    assert not any("variation margin" in task for task in store.actions()[0].tasks)


def test_skipped_days_are_caught_up_in_order_with_their_own_dates(store):
    store.load(series(future()), BOOK, series(future("32.50"), date=EX), series(future("30.00"), date="2026-06-01"))
    store.announce(action(split(1, 2), "FUT", ex_date="2026-06-02", id="later"))
    store.announce(NOTICE)

    closed = store.close_day("2026-06-10")

    assert closed.applied == ["special", "later"]
    assert [store.series(as_of=day)[0].size for day in (CUM, EX, "2026-06-02")] == [100, 125, 250]
    assert [(str(c.date), f"{c.amount}") for c in store.cash(account="A1")] == [(EX, "187.50")]


@pytest.mark.parametrize("blocked", [dividend(5), split(1000, 1)], ids=["no close", "size 0"])
def test_an_action_that_cannot_be_applied_holds_up_no_other_and_leaves_no_trace(store, blocked):
    store.load(series(call(), future(), future(product="FAA")))
    store.announce(action(blocked, "FAA", "OPT", isin=OTHER_ISIN, id="blocked"))
    store.announce(NOTICE)

    closed = store.close_day(CUM)

    assert (closed.applied, [w.action for w in closed.waiting]) == (["special"], ["blocked"])
    assert standing(store) == [(None, 0, "100"), (None, 0, "125.0000"), ("40.00", 0, "100")]
    assert {a.id: a.status for a in store.actions()} == {"blocked": "announced", "special": "applied"}


def test_what_waits_is_told_what_it_waits_for(store):
    store.load(series(call()))
    store.announce(action(dividend(5)))

    assert "close" in store.close_day(CUM).waiting[0].reason


def test_a_series_is_delisted_from_the_day_after_its_expiry(store):
    store.load(series(call(expiry=JUNE), call()), positions(held(call(expiry=JUNE), 1)))

    assert [store.close_day(day).expired for day in ("2026-06-18", JUNE, "2026-06-22")] == [0, 1, 0]
    assert [len(store.series(as_of=day)) for day in (JUNE, "2026-06-20")] == [2, 1]
    assert [len(store.positions(as_of=day)) for day in (JUNE, "2026-06-20")] == [1, 0]
    assert sorted(s.status for s in store.series(all=True)) == ["active", "delisted"]


def test_an_announced_action_s_task_is_to_load_the_cum_day_s_prices(store):
    store.load(series(future(), date="2026-04-01"))

    assert any(CUM in task and "FUT" in task for task in store.announce(NOTICE).tasks)


def test_a_successor_starts_with_the_living_expiries_at_the_standard_size(store):
    store.run(series(future(expiry=JUNE), future()), NOTICE)
    assert any("successor" in task for task in store.actions()[0].tasks)

    listed = store.successor("FUT", code="FUU", on="2026-06-22")

    assert [(s.product, str(s.expiry), s.size, s.version) for s in listed] == [("FUU", EXPIRY, 100, 0)]
    assert [len(store.series("FUU", as_of=day)) for day in ("2026-06-21", "2026-06-22")] == [0, 1]
    assert not any("successor" in task for task in store.actions()[0].tasks)


def test_one_successor_may_serve_two_products(store):
    store.run(
        series(future(), future(product="FAA"), future(product="FAA", expiry=JUNE)), action(split(1, 2), "FUT", "FAA")
    )

    for product in ("FUT", "FAA"):
        store.successor(product, code="FUU", on=EX)

    assert sorted(str(s.expiry) for s in store.series("FUU")) == [JUNE, EXPIRY]


def test_a_future_that_was_not_adjusted_gets_no_successor(store):
    store.run(series(call(), future(open_interest=0)), action(split(1, 2), "OPT", "FUT"))

    with pytest.raises(Conflict, match="no successor"):
        store.successor("FUT", code="FUU", on=EX)


def test_an_adjusted_future_takes_no_new_expiry(store):
    store.run(series(future()), NOTICE)

    with pytest.raises(BadInput, match="no new expiries"):
        store.load(series(future(expiry="2027-03-19"), date="2026-05-05"))


def test_an_adjusted_future_is_delisted_once_no_expiry_has_open_interest(store):
    store.run(series(future(expiry=JUNE), future()), NOTICE)
    delisted = []
    for day, june, december in [("2026-05-05", 0, 7), ("2026-05-06", 0, None), ("2026-05-07", 0, 0)]:
        rows = future(expiry=JUNE, size=125, open_interest=june), future(size=125, open_interest=december)
        store.load(series(*rows, date=day))
        delisted.append(store.close_day(day).delisted)

    assert delisted == [[], [], ["FUT"]]
    assert [len(store.series(as_of=day)) for day in ("2026-05-07", "2026-05-08")] == [2, 0]
    assert store.history("FUT-000001")[-1].type == "ContractDelisted"


def test_neither_an_empty_book_nor_a_standard_future_s_lack_of_open_interest_delists(store):
    store.run(series(future(), future(product="FAA")), NOTICE)
    store.load(open_interest("2026-05-05", FAA=0))

    assert store.close_day("2026-05-05").delisted == []
    assert len(store.series()) == 2


def test_a_series_history_tells_its_whole_life_in_order(store):
    store.run(series(call()), positions(held(call(), 1)), action(factor("0.9")))
    store.close_day(EXPIRY)

    assert [event.type for event in store.history("OPT-000001")] == [
        "NewSeriesListed",
        "CorporateActionAnnounced",
        "PositionsSnapshotted",
        "SeriesAdjusted",
        "VersionIncremented",
        "ContractDelisted",
    ]


@pytest.mark.parametrize(
    "mend",
    [
        lambda store: store.load(open_interest(EX, FUT=500)),
        lambda store: store.load(series(future(size=125, open_interest=500), date="2026-05-05")),
        lambda store: store.correct("special", reason="in error", withdraw=True),
    ],
)
def test_a_delisting_falls_away_with_the_open_interest_or_the_action_that_it_rested_on(store, mend):
    store.run(series(future()), NOTICE)
    store.load(EX_PRICES, open_interest(EX, FUT=0))
    assert store.close_day(EX).delisted == ["FUT"]
    with pytest.raises(BadInput, match="for want of open interest"):
        store.load(series(future(size=125), date="2026-05-05"))

    mend(store)

    assert store.close_day("2026-05-05").delisted == []
    assert [(s.id, s.status) for s in store.series(all=True)] == [("FUT-000001", "active")]
    assert (store.close_day(EXPIRY).expired, store.verify().ok) == (1, True)


def test_the_new_series_of_a_correction_expire_with_an_expiry_that_has_passed(store):
    store.run(series(call(expiry=JUNE), call()), action(factor("0.8"), new_strikes=["32"]))
    store.close_day(JUNE)

    store.correct("Example", action(factor("0.5"), new_strikes=["20"]), reason="wrong factor")

    assert {str(s.expiry) for s in store.series()} == {EXPIRY}
    assert [s.strike for s in store.series(as_of=JUNE) if str(s.expiry) == JUNE] == [20, 20, 20]
