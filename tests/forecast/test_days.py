"""Which day's prices and book a forecast goes by, and that it says so. R = 0.925, as in `test_what_is_known.py`."""

from datetime import date
from decimal import Decimal

import pytest

from exday.domain.errors import BadInput
from support import CUM, ISIN, action, call, dividend, held, positions, series, split, table, terms

EARLY, LATER = "2026-04-14", "2026-06-02"
PAYOUT, PRICES = action(dividend("3.00")), series(call(), date=EARLY, close="40.00")
BOOK = positions(held(call(), 10), held(call(), -4, "A2"), date=EARLY)


def cash(forecast):
    return [(row.account, row.cash) for row in forecast.bookings]


def test_a_book_of_after_the_cum_day_is_not_taken_for_an_empty_one(desk):
    forecast = desk.forecast(PAYOUT, PRICES, positions(held(call(), 10), date=LATER))

    assert ([each.name for each in forecast.lacking], forecast.book_date) == (["book"], None)
    assert f"It is of {LATER}, and the forecast goes by what held on {CUM}" in forecast.warnings[-1]


def test_a_book_in_which_nothing_is_touched_has_its_day_too(desk):
    forecast = desk.forecast(PAYOUT, PRICES, positions(held(call(product="OTHER"), 10), date=EARLY))

    assert (forecast.bookings, forecast.lacking, forecast.book_date) == ([], [], date(2026, 4, 14))


def test_an_account_limits_the_answer_with_files_too_and_an_unknown_one_is_named(desk):
    own, nobody = (desk.forecast(PAYOUT, PRICES, BOOK, account=name) for name in ("A2", "A9"))

    assert cash(own) == [("A2", Decimal("-1.20"))]
    assert "No book with the account A9" in nobody.lacking[0].cause


def test_a_book_without_a_date_is_of_the_day_that_is_asked_for(desk):
    undated = table("book.csv", [held(call(), 10, size=100, settlement_price="3.00")])

    forecast = desk.forecast(PAYOUT, undated, close="40", as_of=EARLY)

    assert (cash(forecast), forecast.book_date) == ([("A1", 3)], date(2026, 4, 14))


def test_an_action_that_is_named_is_forecast_for_a_day_before_it_was_known(desk):
    """With no day of issue, it is known from its cum day. After the split, R = 18.50 / 20 and 200 / R = 216.2."""
    desk.load(PRICES, BOOK)
    desk.run(action(split(1, 2)), series(call(price="9.00"), close="50.00"))
    desk.announce(action(dividend("1.50"), ex_date=LATER))

    forecast = desk.forecast("dividend", as_of=EARLY)

    assert (forecast.factors, cash(forecast)) == ({ISIN: Decimal("0.925")}, [("A1", 3), ("A2", Decimal("-1.20"))])
    assert [row.after.size for row in forecast.bookings] == [216, 216]


def test_a_loaded_close_that_is_not_used_does_not_date_the_forecast(desk):
    desk.load(series(call(), date="2026-04-09", close="41.00"), series(call(), date=EARLY))
    notices = PAYOUT, action(terms("capital_repayment", repayment="3.70"), ex_date=LATER)

    found = *desk.forecasts(*notices, close="40"), desk.forecast(action(split(1, 2)))

    assert [each.price_dates for each in found] == [{"OPT": date(2026, 4, 14)}] * 3


def test_prices_that_are_carried_through_an_applied_action_are_called_theoretical(desk):
    applied = desk.run(action(split(1, 2)), series(call("80.00", "6.00"), close="80.00"))

    forecast = desk.forecast(action(dividend("3.00"), ex_date=LATER))

    assert any(f"Prices from before {applied.action} are carried" in text for text in forecast.assumptions)


def test_one_other_close_is_not_taken_for_two_cum_days(desk):
    with pytest.raises(BadInput, match="several cum days"):
        desk.forecasts(action(split(1, 2)), action(dividend("3.00"), ex_date=LATER), at="44")


def test_a_scenario_names_the_price_that_moves(desk):
    forecast = desk.forecast(action(terms("spin_off", method="vwap")), vwap_cum="40", vwap_ex="37", at="30")

    assert [(each.price, each.r) for each in forecast.scenarios] == [("vwap_ex", Decimal("0.75"))]
