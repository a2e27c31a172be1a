"""Orders, calendars, products that are not loaded, and commands that are repeated."""

import pytest

from exday import Refusal
from support import (
    CUM,
    EX,
    ISIN,
    action,
    amounts,
    call,
    dividend,
    future,
    held,
    log,
    open_interest,
    orders,
    positions,
    products,
    series,
    split,
    standing,
)

MARKET = series(call(), future(), close="50.00")
BOOK = positions(held(call(), 10), held(future(), 2))
NOTICE = action(dividend(5), "OPT", "FUT")


def test_orders_in_the_adjusted_products_are_deleted_on_the_cum_day(store):
    result = store.run(MARKET, orders(O1="OPT", O2="FUT", O3="OTHER"), NOTICE)

    deletions = [(e.data["product"], str(e.effective)) for e in store.events() if e.type == "OrdersAndQuotesDeleted"]
    assert sorted(result.orders_deleted) == ["O1", "O2"]
    assert sorted(deletions) == [("FUT", CUM), ("OPT", CUM)]


def test_orders_in_a_future_that_is_not_adjusted_stay(store):
    assert store.run(MARKET, open_interest(FUT=0), orders(O1="OPT", O2="FUT"), NOTICE).orders_deleted == ("O1",)


@pytest.mark.parametrize(
    ("isin", "ex_date", "cum_day"),
    [
        (ISIN, "2026-03-30", "2026-03-27"),  # a weekend
        (ISIN, "2026-04-07", "2026-04-02"),  # Easter
        (ISIN, "2026-12-28", "2026-12-23"),  # Christmas and its eve
        (ISIN, "2026-05-15", "2026-05-14"),  # Frankfurt trades on Ascension Day
        ("SE0007100599", "2026-05-15", "2026-05-13"),  # Stockholm does not
        ("DK0010274414", "2026-04-07", "2026-04-01"),  # Copenhagen closes on Maundy Thursday
    ],
)
def test_the_cum_day_is_the_last_on_which_eurex_and_the_home_market_trade(store, isin, ex_date, cum_day):
    store.load(series(call(), date="2026-03-02"))

    assert str(store.announce(action(split(1, 2), isin=isin, ex_date=ex_date)).cum_day) == cum_day


def test_a_cum_day_that_the_user_gives_picks_the_prices(store):
    store.load(series(call(), date="2026-04-29", close="25.00"), MARKET)

    result = store.run(action(dividend(5)), cum_day="2026-04-29")

    assert (str(result.cum_day), standing(store, "OPT")) == ("2026-04-29", [("32.00", 1, "125")])


def test_a_cum_day_on_the_ex_date_is_refused(store):
    with pytest.raises(Refusal, match="cum"):
        store.run(series(call(), date=EX), action(split(1, 2)), cum_day=EX)


def test_a_given_close_goes_before_the_file_s(store):
    store.run(MARKET, NOTICE, close="25.00")

    assert standing(store, "OPT") == [("32.00", 1, "125")]


def test_a_named_product_that_was_never_loaded_is_skipped(store):
    result = store.run(series(call(), close="50.00"), NOTICE)

    assert ([s.product for s in result.series], [s.product for s in result.skipped]) == (["OPT"], ["FUT"])


def test_an_action_none_of_whose_products_is_loaded_is_refused(store):
    with pytest.raises(Refusal, match="ABC"):
        store.run(MARKET, action(split(1, 2), "ABC"))

    assert log(store) == []


def test_a_position_in_an_unlisted_series_is_refused_with_its_line(store):
    with pytest.raises(Refusal, match=r"line 3.*41\.00"):
        store.run(MARKET, positions(held(call(), 1), held(call("41.00"), 1)), NOTICE)

    assert log(store) == []


def test_a_dry_run_gives_the_result_and_stores_nothing(store):
    store.load(MARKET, BOOK)
    store.announce(NOTICE)
    before = log(store)

    trial = store.adjust("Example", dry_run=True)

    assert (trial.dry_run, log(store)) == (True, before)
    assert amounts(trial.cash) == [("A1", "3.00")]
    assert store.adjust("Example").series == trial.series


def test_repeating_any_command_changes_nothing(store):
    other = action(split(1, 2), ex_date="2026-09-01", id="other")
    commands = [
        lambda: store.load(MARKET, BOOK, orders(O1="OPT"), open_interest(FUT=5)),
        lambda: store.load(products({"product": "OPT", "standard_size": 100})),
        lambda: store.announce(action(dividend(4), "OPT", "FUT", id="special")),
        lambda: store.amend("special", action(dividend(5), "OPT", "FUT", id="special"), reason="raised"),
        lambda: store.adjust("special"),
        lambda: store.correct("special", close="40.00", reason="wrong close"),
        lambda: store.load(series(future("36.00", size="114.2857"), date=EX)),
        lambda: store.close_day(EX),
        lambda: store.successor("FUT", code="FUU", on="2026-05-05"),
        lambda: store.announce(other),
        lambda: store.cancel("other", reason="called off"),
        lambda: store.correct("special", withdraw=True, reason="in error"),
    ]
    for number, command in enumerate(commands):
        command()
        assert store.changed, number
        before = log(store)

        command()

        assert (store.changed, log(store)) == (False, before), number
