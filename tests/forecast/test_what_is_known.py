"""A forecast goes as far as its inputs do. Prices are illustrative.

With a special dividend of 3.00 and a close of 40.00, R = 0.925. A size of 100 / 0.925 = 108.1 becomes 108, so the
holder of an option at 3.00 receives 3.00 x (100 - 108 x 0.925) = 0.30 for each contract.
"""

from datetime import date
from decimal import Decimal

import pytest
from freezegun import freeze_time

from exday.domain.errors import BadInput, Conflict, ImpossibleAdjustment
from support import (
    CUM,
    ISIN,
    OTHER_ISIN,
    action,
    call,
    dividend,
    fair_values,
    future,
    held,
    positions,
    series,
    split,
    table,
    terms,
)

EARLY, LATER = "2026-04-14", "2026-06-02"
PAYOUT = action(dividend("3.00"), "OPT", "FUT", issued="2026-04-01")


def rows(forecast):
    """Account, strike and size afterwards, and cash."""
    return [
        (row.account, row.after and (row.after.strike and f"{row.after.strike:f}", row.after.size), row.cash)
        for row in forecast.bookings
    ]


def lacking(forecast):
    return [(each.name, each.subject) for each in forecast.lacking]


def book(*pairs, date=EARLY, **columns):
    return positions(*(held(row, net, **columns) for row, net in pairs), date=date)


@pytest.mark.parametrize(
    ("notice", "prices", "r", "product", "size"),
    [
        ("danske", {"close": "316.94"}, "0.98073333", "DAN", "102"),  # 294.22 / 300
        ("handelsbanken", {"close": "108"}, "0.905", "SHBF", "110.4972"),  # 90.50 / 100
        ("hexagon", {"vwap_cum": "100", "vwap_ex": "80"}, "0.8", "HEX", "125"),
        ("sabadell", {"close": "4"}, "0.875", "B2DS", "1142.8571"),
        ("schindler", {"close": {"CH0024638196": "106", "CH0024638212": "86"}}, "0.992", "SCHA", "101"),
    ],
)
def test_a_real_notice_gives_a_forecast_with_no_store(desk, tmp_path, shared, notice, prices, r, product, size):
    path = shared / "notices" / f"{notice}-2026.txt"

    alone, priced = desk.forecast(path), desk.forecast(str(path), **prices)

    assert (alone.factors, {each.new_size for each in alone.standard_contracts}) == ({}, {None})
    assert prices.keys() <= {each.name for each in alone.lacking}
    assert next(iter(priced.factors.values())) == Decimal(r)
    assert next(each.new_size for each in priced.standard_contracts if each.product == product) == Decimal(size)
    assert not list(tmp_path.iterdir())


def test_a_standard_size_that_nothing_gives_is_marked(desk):
    stated = {"code": "FUT", "type": "future", "standard_size": "10"}

    forecast = desk.forecast(action(split(1, 3), "OPT", stated))

    sizes = [(each.size, each.new_size, each.size_is_assumed) for each in forecast.standard_contracts]
    assert sizes == [(100, 300, True), (10, Decimal("30.0000"), False)]
    assert lacking(forecast) == [("book", "positions")]


def test_terms_in_pounds_wait_for_the_share_s_currency(desk):
    notice = action(dividend("0.30", currency="GBP"))

    assert lacking(desk.forecast(notice, close="400"))[0] == ("fx_rate", ISIN)
    assert desk.forecast(notice, close="400", fx_rate="100").factors == {ISIN: Decimal("0.925")}


def test_the_latest_prices_stand_in_and_what_expires_before_is_not_touched(desk):
    soon = call(expiry="2026-04-17")
    desk.load(series(call(price="9.00"), date="2026-04-13", close="50.00"))
    desk.load(series(call(), soon, future(), date=EARLY, close="40.00"), book((call(), 10), (soon, 5), (future(), 2)))
    desk.announce(PAYOUT)

    forecast = desk.forecast("OPT")

    assert rows(forecast) == [("A1", ("37.00", 108), Decimal("3.00")), ("A1", (None, Decimal("108.1081")), 0)]
    assert (forecast.status, forecast.digest, forecast.lacking) == ("forecast", None, [])
    assert forecast.price_dates == dict.fromkeys(["OPT", "FUT", ISIN], date(2026, 4, 14))


def test_a_later_file_without_prices_or_without_a_close_hides_neither(desk):
    desk.load(series(call(price="9.00"), date="2026-04-09", close="40.00"), series(call(), date="2026-04-10"))
    desk.load(series(call(price=None), date="2026-04-13"), series(call(price=None), date=EARLY), book((call(), 10)))
    desk.announce(PAYOUT)

    forecast = desk.forecast("OPT")

    assert (forecast.totals[0].cash, forecast.price_dates) == (3, {"OPT": date(2026, 4, 10), ISIN: date(2026, 4, 9)})


def test_a_series_without_a_price_leaves_its_own_cash_and_the_sums_unknown(desk):
    unpriced = call("44.00", None)
    holdings = positions(held(call(), 10), held(unpriced, 1), held(call(), -4, "A2"))

    forecast = desk.forecast(PAYOUT, series(call(), unpriced, close="40.00"), holdings)

    assert [(row.account, row.cash) for row in forecast.bookings] == [("A1", 3), ("A2", Decimal("-1.20")), ("A1", None)]
    assert [each.cash for each in (*forecast.accounts, *forecast.totals)] == [None, Decimal("-1.20"), None]
    assert [(each.name, each.series) for each in forecast.lacking] == [("settlement_price", ("OPT-000002",))]


def test_without_a_close_the_holdings_and_orders_that_are_touched_are_shown(desk):
    working = table("orders.csv", [{"date": EARLY, "order_id": "7", "product": "OPT", "account": "A2"}])

    forecast = desk.forecast(PAYOUT, book((call(), 10), size=100), working)

    assert (rows(forecast), lacking(forecast)) == ([("A1", None, None)], [("close", ISIN)])
    assert [(order.account, order.order_id) for order in forecast.orders] == [("A2", "7")]


def test_a_book_without_sizes_gets_its_new_strikes(desk):
    forecast = desk.forecast(PAYOUT, book((call(), 10)), close="40.00")

    assert (rows(forecast), lacking(forecast)) == ([("A1", ("37.00", None), None)], [("size", "OPT")])


def test_a_split_needs_no_close_but_for_a_lepo(desk):
    forecast = desk.forecast(action(split(1, 2)), book((call(), 1), (call("0.01"), 1), size=100, currency="EUR"))

    assert (rows(forecast), lacking(forecast)) == ([("A1", ("20.00", 200), 0), ("A1", None, None)], [("close", ISIN)])


def test_cash_in_a_currency_that_nothing_gives_is_unknown(desk):
    holding = book((call(), 1), size=100, settlement_price="3.00")

    forecast = desk.forecast(action(terms("bonus_issue", old_shares=3, new_shares=4)), holding)

    assert (rows(forecast), forecast.bookings[0].currency) == ([("A1", ("30.00", 133), None)], None)
    assert lacking(forecast) == [("currency", "OPT")]


def test_a_product_on_one_of_two_shares_is_not_guessed(desk):
    notice = action(dividend("3.00"), isins=[ISIN, OTHER_ISIN])

    forecast = desk.forecast(notice, book((call(), 1), size=100), close={ISIN: "40", OTHER_ISIN: "30"})

    assert (rows(forecast), [each.name for each in forecast.lacking]) == ([("A1", None, None)], ["share"])
    assert [(each.isin, each.new_size) for each in forecast.standard_contracts] == [(ISIN, 108), (OTHER_ISIN, 111)]


def test_a_takeover_s_cash_waits_for_each_fair_value_and_a_future_s_price(desk):
    options, unpriced = (call(), call("44.00")), future(None)
    files = series(*options, unpriced, date=EARLY), book(*((each, 2) for each in (*options, unpriced)))
    notice = action(terms("cash_takeover"), "OPT", "FUT")

    bare = desk.forecast(notice, *files)
    valued = desk.forecast(notice, *files, fair_values=fair_values((call(), "5"), (unpriced, "45")), date=EARLY)

    assert rows(bare) == [("A1", None, None)] * 3
    assert [(row.cash, row.closed_out) for row in valued.bookings] == [(1000, True), (None, True), (None, True)]
    assert (lacking(valued), len(valued.cash)) == ([("fair_value", "OPT"), ("settlement_price", "FUT")], 1)


def test_a_basket_and_then_a_split_of_its_part_need_no_prices(desk):
    moved = {"code": "OPT", "type": "option", "new_code": "BOPT"}
    spin_off = action(terms("spin_off", method="basket", ratio="0.2", new_isin=OTHER_ISIN), moved)
    later = action(split(1, 2), "BOPT", ex_date=LATER, isin=OTHER_ISIN)

    first, second = desk.forecasts(spin_off, later, series(call(), date=EARLY), book((call(), 1)))

    assert [(row.after.product, row.deliverable) for row in (*first.bookings, *second.bookings)] == [
        ("BOPT", {ISIN: 100, OTHER_ISIN: 20}),
        ("BOPT", {ISIN: 100, OTHER_ISIN: 40}),
    ]


def test_a_later_action_starts_from_the_earlier_one_s_figures_and_theoretical_price(desk):
    """(42 - 2) x 0.925 = 37.00, so the second R is 33.30 / 37 = 0.9, and 108 / 0.9 = 120."""
    working = table("orders.csv", [{"date": EARLY, "order_id": "7", "product": "OPT"}])
    desk.load(series(call(), future(), date=EARLY, close="42.00"), book((call(), 10), (future(), 1)), working)
    desk.announce(action(terms("capital_repayment", repayment="3.70"), "OPT", "FUT", ex_date=LATER))
    desk.announce(action(dividend("3.00", "2.00"), "OPT", "FUT"))

    first, second = desk.forecast()

    assert (second.factors, second.follows) == ({ISIN: Decimal("0.9")}, [first.action])
    assert rows(second) == [("A1", ("33.30", 120), 0), ("A1", (None, Decimal("120.1201")), 0)]
    assert [row.settlement_price_before for row in second.bookings] == [Decimal("2.775"), 37]
    assert (first.orders_deleted, second.orders_deleted) == (("7",), ())
    assert desk.forecast("repayment") == second


def test_prices_from_before_an_applied_action_are_carried_through_it(desk):
    desk.run(action(split(1, 2)), series(call("80.00", "6.00"), close="80.00"), book((call("80.00"), 10), date=CUM))

    forecast = desk.forecast(action(dividend("3.00"), ex_date=LATER))

    assert rows(forecast) == [("A1", ("37.00", 216), Decimal("6.00"))]


def test_a_close_that_is_given_is_the_first_action_s(desk):
    notices = PAYOUT, action(terms("capital_repayment", repayment="3.70"), ex_date=LATER)

    assert [each.factors[ISIN] for each in desk.forecasts(*notices, close="40")] == [Decimal("0.925"), Decimal("0.9")]


@pytest.mark.parametrize("ex_date", [LATER, "2026-05-04"])
def test_after_an_unknown_r_nothing_is_known_of_the_series(desk, ex_date):
    spin_off = action(terms("spin_off", method="vwap"))
    later = action(dividend("3.00"), ex_date=ex_date)

    first, second = desk.forecasts(spin_off, later, series(call(), date=EARLY, close="40.00"), book((call(), 1)))

    assert (rows(second), second.factors) == ([("A1", None, None)], {})
    assert ("earlier_action", first.action) in lacking(second)


def test_a_wrong_input_refuses_its_own_forecast_and_not_the_list(desk):
    desk.load(series(call(), date=EARLY, close="2.00"), book((call(), 1)))
    desk.announce(PAYOUT)
    desk.announce(action(split(1, 2), "OTHER", isin=OTHER_ISIN, ex_date=LATER))

    wrong, right = desk.forecast()

    assert (rows(wrong), lacking(wrong)) == ([("A1", None, None)], [("usable_input", ISIN)])
    assert right.factors == {OTHER_ISIN: Decimal("0.5")}
    with pytest.raises(ImpossibleAdjustment):
        desk.forecast("OPT")
    with pytest.raises(BadInput, match="does not say which is meant"):
        desk.forecast(close="40")


def test_an_amended_notice_is_forecast_in_place_of_the_stored_one(desk):
    desk.announce(PAYOUT)

    amended = desk.forecast(action(dividend("4.00")), close="40")

    assert (amended.factors, "in place of" in amended.warnings[-1]) == ({ISIN: Decimal("0.9")}, True)
    assert desk.forecast("OPT", close="40").factors == {ISIN: Decimal("0.925")}


def test_of_two_versions_of_a_notice_none_is_passed_over(desk):
    with pytest.raises(Conflict):
        desk.forecasts(PAYOUT, action(dividend("4.00")))


def test_an_applied_action_has_only_the_forecasts_of_earlier_days(desk):
    desk.load(series(call(), date=EARLY, close="40.00"), book((call(), 10)))
    desk.announce(PAYOUT)
    then, position = desk.forecast("OPT"), desk.reader().position
    desk.load(series(call(price="5.00"), call("44.00"), close="30.00"), book((call(), 1), date=CUM))
    applied = desk.adjust("OPT")

    for earlier in desk.forecast("OPT", as_of="2026-04-20"), desk.forecast("OPT", known_at=position):
        assert (earlier.bookings, earlier.series, earlier.flips) == (then.bookings, then.series, then.flips)
    assert desk.forecast("OPT", as_of=CUM).series == applied.series
    assert desk.forecast() == []
    with pytest.raises(Conflict, match="exday result"):
        desk.forecast("OPT")


def test_a_book_without_a_date_is_today_s(desk):
    undated = table("book.csv", [held(call(), 10, size=100, settlement_price="3.00")])

    with freeze_time(EARLY):
        forecast = desk.forecast(PAYOUT, undated, close="40")

    assert (forecast.price_date, forecast.totals[0].cash) == (date(2026, 4, 14), 3)
    assert "taken for today, 2026-04-14" in forecast.warnings[0]
