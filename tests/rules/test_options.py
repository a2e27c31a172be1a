from decimal import Decimal as D

import pytest

from exday.domain.errors import MissingInput
from support import (
    CUM,
    EX,
    EXPIRY,
    action,
    amounts,
    call,
    dividend,
    factor,
    figures,
    held,
    positions,
    series,
    split,
    standing,
)


@pytest.mark.parametrize(("r", "strike"), [("0.49999999", "2.67"), ("0.5", "2.68"), ("0.50000001", "2.68")])
def test_a_strike_on_a_tie_is_rounded_up(store, r, strike):
    assert store.run(series(call("5.35")), action(factor(r))).series[0].after.strike == D(strike)


@pytest.mark.parametrize(("r", "size"), [("1.60000001", 62), ("1.6", 63), ("1.59999999", 63)])
def test_a_size_on_a_tie_is_rounded_up_and_not_to_even(store, r, size):
    assert store.run(series(call()), action(factor(r))).series[0].after.size == size


def test_the_factor_is_rounded_before_it_is_used(store):
    result = store.run(series(call("1.515")), action(split(1, 3)))

    assert result.series[0].after.strike == D("0.50")  # by an exact third it would be 0.505, and so 0.51


def test_a_flexible_strike_has_four_decimals(store):
    result = store.run(series(call("41.00"), call("41.00", flex="Y")), action(factor("0.98765432")))

    assert {s.flex: figures(s.after) for s in result.series} == {
        False: ("40.49", 1, "101"),
        True: ("40.4938", 1, "101"),
    }


@pytest.mark.parametrize(
    ("currency", "details", "strike"),
    [("EUR", {}, "395.06"), ("GBX", {}, "395"), ("CHF", {"strike_decimals": 1}, "395.1")],
)
def test_a_strike_is_rounded_to_the_product_s_decimals(store, currency, details, strike):
    notice = action(factor("0.98765432"), {"code": "OPT", "type": "option"} | details)

    assert store.run(series(call("400"), currency=currency), notice).series[0].after.strike == D(strike)


@pytest.mark.parametrize(
    ("cum_day", "ex_date", "size", "cash"),
    [("2025-11-12", "2025-11-13", "111.1111", []), ("2025-11-13", "2025-11-14", "111", [("A1", "3.00")])],
)
def test_the_ex_date_picks_between_fractional_sizes_and_a_payment(store, cum_day, ex_date, size, cash):
    book = positions(held(call(), 10), date=cum_day)

    result = store.run(series(call(), date=cum_day), book, action(factor("0.9"), ex_date=ex_date))

    assert (figures(result.series[0].after), amounts(result.cash)) == (("36.00", 1, size), cash)


def test_the_payment_is_on_the_net_position_and_rounded_once(store):
    row = call(price="0.04")  # 0.04 x (111 x 0.9 - 100) = -0.004 a contract

    result = store.run(series(row), positions(held(row, 0, long=1200, short=200)), action(factor("0.9")))

    assert result.series[0].equalisation == 0
    assert [(c.kind, str(c.date), c.amount, c.currency) for c in store.cash()] == [("equalisation", EX, 4, "EUR")]
    assert [(p.long, p.short) for p in store.positions()] == [(1200, 200)]


def test_nothing_is_booked_where_the_new_size_is_exact(store):
    assert store.run(series(call()), positions(held(call(), 5)), action(split(1, 2))).cash == []


def test_a_lepo_s_payment_is_measured_from_its_own_exact_size(store):
    lepo = call("0.01", "1.00")  # exactly 100 x 1.00 / 0.495 = 202.02 shares

    result = store.run(series(lepo, close="1.01"), positions(held(lepo, 100)), action(split(1, 2)))

    assert figures(result.series[0].after) == ("0.01", 1, "202")
    assert amounts(result.cash) == [("A1", "1.00")]  # 100 x 1.00 x (202 x 0.495 - 100)


def test_a_lepo_in_pence_has_the_strike_one(store):
    result = store.run(series(call("1"), currency="GBX", close="102"), action(split(1, 2)))

    assert (result.series[0].after.strike, result.series[0].after.size) == (1, 202)  # 100 x 101 / 50


def test_a_lepo_is_refused_without_the_share_s_close(store):
    with pytest.raises(MissingInput, match="close"):
        store.run(series(call("0.01")), action(split(1, 2)))


def test_a_strike_rounded_down_to_a_cent_does_not_become_a_lepo(store):
    store.run(series(call("0.02")), action(split(1, 2), id="first"))

    store.run(series(call("0.01", version=1, size=200), date="2026-06-01"), action(split(10, 1), ex_date="2026-06-02"))

    assert standing(store) == [("0.10", 2, "20")]


def test_a_series_that_expires_on_the_cum_day_is_not_adjusted(store):
    result = store.run(series(call(expiry=CUM), call(expiry=EX)), action(split(1, 2)))

    assert [str(s.expiry) for s in result.series] == [EX]
    assert {str(s.expiry) for s in result.listed} == {EX}


def test_a_series_listed_after_the_announcement_is_adjusted_too(store):
    store.load(series(call("40.00"), date="2026-04-01"))
    store.announce(action(split(1, 2)))
    store.load(series(call("40.00"), call("44.00")))

    store.adjust("Example")

    assert standing(store) == [("20.00", 1, "200"), ("22.00", 1, "200")]


def test_a_series_without_a_price_is_adjusted_if_nobody_holds_it(store):
    result = store.run(series(call("40.00"), call("44.00", None)), positions(held(call(), 1)), action(factor("0.9")))

    assert [(s.after.strike, s.equalisation) for s in result.series] == [(36, D("-0.30")), (D("39.60"), None)]


def test_a_held_series_without_a_price_is_refused_by_name(store):
    with pytest.raises(MissingInput, match=r"44\.00"):
        store.run(series(call("40.00"), call("44.00", None)), positions(held(call("44.00"), 1)), action(factor("0.9")))


def test_prices_older_than_the_cum_day_are_refused(store):
    old = "2026-04-29"

    with pytest.raises(MissingInput, match=CUM):
        store.run(series(call(), date=old), positions(held(call(), 1), date=old), action(factor("0.9")))


def test_a_close_older_than_the_cum_day_is_not_used(store):
    store.load(series(call(), date="2026-04-29", close="50.00"))

    with pytest.raises(MissingInput, match="close"):
        store.run(series(call()), action(dividend(5)))


def test_positions_are_the_latest_up_to_the_cum_day_and_older_ones_are_an_assumption(store):
    store.load(series(call(), date="2026-04-27"), series(call()))
    for day, net in [("2026-04-27", 1), ("2026-04-28", 10)]:
        store.load(positions(held(call(), net), date=day))

    result = store.run(action(factor("0.9")))

    assert amounts(result.cash) == [("A1", "3.00")]
    assert any("2026-04-28" in assumption for assumption in result.assumptions)


def test_seven_round_strikes_around_the_ex_price_are_listed_for_each_standard_expiry(store):
    rows = [call(strike, expiry=expiry) for strike in (96, 100, 104) for expiry in ("2026-06-19", EXPIRY)]

    result = store.run(series(*rows, call(99, expiry="2026-07-07", flex="Y"), close=100), action(split(1, 2)))

    assert sorted((str(s.expiry), s.right, s.strike) for s in result.listed) == [
        (expiry, right, strike) for expiry in ("2026-06-19", EXPIRY) for right in "CP" for strike in range(44, 57, 2)
    ]
    assert {(s.status, s.version, s.size) for s in result.listed} == {("provisional", 0, 100)}
    assert [len(store.series(as_of=day)) for day in (CUM, EX)] == [7, 35]


def test_new_series_have_the_product_s_standard_size_and_the_strikes_that_the_user_gives(store):
    notice = action(split(1, 2), {"code": "OPT", "type": "option", "standard_size": 10}, new_strikes=["19", "21"])

    result = store.run(series(call()), notice)

    assert {(s.strike, s.size) for s in result.listed} == {(19, 10), (21, 10)}
