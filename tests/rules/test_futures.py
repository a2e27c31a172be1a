from decimal import Decimal as D

import pytest

from support import action, call, factor, figures, future, held, open_interest, positions, series, split, standing

NOTICE = action(factor("0.9"), "OPT", "FUT")
MARKET = series(call(), future())


def test_a_future_s_size_has_four_decimals_and_nothing_is_paid(store):
    rows = future("40.1234"), future("40.1234", expiry="2026-07-07", flex="Y")

    result = store.run(series(*rows), positions(*(held(row, 5) for row in rows)), action(factor("0.9"), "FUT"))

    assert [(figures(s.after), s.after.settlement_price) for s in result.series] == 2 * [
        ((None, 0, "111.1111"), D("36.1111"))
    ]
    assert (result.cash, result.listed) == ([], [])


@pytest.mark.parametrize(("decimals", "price", "adjusted"), [(4, "1.0005", "0.5003"), (3, "1.005", "0.503")])
def test_a_price_on_a_tie_is_rounded_up_to_the_product_s_decimals(store, decimals, price, adjusted):
    product = {"code": "FUT", "type": "dividend_future", "price_decimals": decimals}

    result = store.run(series(future(price)), action(split(1, 2), product))

    assert result.series[0].after.settlement_price == D(adjusted)


def test_a_future_without_open_interest_is_not_adjusted_and_gets_no_successor(store):
    result = store.run(MARKET, open_interest(FUT=0, OPT=0), NOTICE)

    assert [s.product for s in result.skipped] == ["FUT"]
    assert standing(store) == [(None, 0, "100"), ("36.00", 1, "111")]  # an option is adjusted all the same
    assert not any("successor" in task for task in result.tasks)


def test_open_interest_in_one_expiry_adjusts_them_all(store):
    store.run(series(future(open_interest=0), future(expiry="2027-03-19", open_interest=1)), NOTICE)

    assert standing(store) == 2 * [(None, 0, "111.1111")]


def test_unknown_open_interest_is_not_zero(store):
    result = store.run(MARKET, NOTICE)

    assert standing(store, "FUT") == [(None, 0, "111.1111")]
    assert any("open interest" in assumption.lower() and "FUT" in assumption for assumption in result.assumptions)


def test_no_open_interest_in_one_expiry_says_nothing_of_another(store):
    store.run(series(future(open_interest=0), future(expiry="2027-03-19")), NOTICE)

    assert standing(store) == 2 * [(None, 0, "111.1111")]


def test_no_open_interest_before_the_cum_day_says_nothing_of_the_cum_day(store):
    store.run(MARKET, open_interest("2026-04-29", FUT=0), NOTICE)

    assert standing(store, "FUT") == [(None, 0, "111.1111")]


def test_a_position_in_the_book_proves_open_interest(store):
    result = store.run(MARKET, positions(held(future(), -1)), NOTICE)

    assert standing(store, "FUT") == [(None, 0, "111.1111")]
    assert not any("open interest" in assumption.lower() for assumption in result.assumptions)
