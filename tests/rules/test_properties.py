"""What holds for any factor, strike, size and price."""

from decimal import Decimal as D
from fractions import Fraction as F
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import given, settings
from hypothesis import strategies as st

from exday import Exday
from support import CUM, EX, action, call, factor, future, half_up, held, positions, put, series


def decimals(low, high, places):
    return st.integers(int(D(low).scaleb(places)), int(D(high).scaleb(places))).map(lambda n: D(n).scaleb(-places))


factors = decimals("0.05", "15", 8)
prices = decimals("0.01", "900", 2)
sizes = st.sampled_from([10, 100, 500, 2500]) | decimals("10", "3000", 4)
contracts = st.integers(1, 100_000)
HALF_CENT = F(1, 200)


def adjusted(row, r, *book, cum_day=CUM, ex_date=EX, **prices):
    with TemporaryDirectory() as folder, Exday(Path(folder) / "exday.db") as store:
        notice = action(factor(f"{r:f}"), row["product"], ex_date=ex_date)
        result = store.run(series(row, date=cum_day), positions(*book, date=cum_day), notice, **prices)
        return result.series[0].after, {cash.account: F(cash.amount) for cash in store.cash()}, store.positions()


@settings(max_examples=60)
@given(factors, decimals("0.20", "900", 2), sizes, prices, contracts)
def test_an_option_position_and_its_payment_keep_the_value_to_half_a_cent(r, strike, size, price, net):
    row = call(strike, price, size=size)

    after, cash, _ = adjusted(row, r, held(row, net))

    value_after = net * F(price) * F(r) * F(after.size) + cash.get("A1", 0)
    assert abs(value_after - net * F(price) * F(size)) <= HALF_CENT
    assert abs(F(after.strike) - F(strike) * F(r)) <= HALF_CENT
    assert abs(F(after.size) - F(size) / F(r)) <= F(1, 2)
    assert after.size == int(after.size)


@settings(max_examples=30)
@given(factors, sizes, decimals("5", "900", 2), contracts)
def test_a_lepo_position_and_its_payment_keep_the_intrinsic_value(r, size, close, net):
    row = call("0.01", close - D("0.01"), size=size)

    after, cash, _ = adjusted(row, r, held(row, net), close=close)

    value_after = net * (half_up(F(close) * F(r), 8) - F("0.01")) * F(after.size) + cash.get("A1", 0)
    assert abs(value_after - net * (F(close) - F("0.01")) * F(size)) <= HALF_CENT


@settings(max_examples=30)
@given(factors, sizes)
def test_a_fractional_size_keeps_the_value_to_its_fourth_decimal_without_a_payment(r, size):
    row = call(size=size)

    after, cash, _ = adjusted(row, r, held(row, 1000), cum_day="2024-05-14", ex_date="2024-05-15")

    assert abs(F(after.size) - F(size) / F(r)) <= F(1, 20_000)
    assert cash == {}


@settings(max_examples=30)
@given(factors, sizes, decimals("0.01", "900", 4))
def test_a_future_keeps_its_value_to_the_fourth_decimals_of_size_and_price(r, size, price):
    row, half = future(price, size=size), F(1, 20_000)

    after, _, _ = adjusted(row, r, held(row, 1))

    error = abs(F(after.size) * F(after.settlement_price) - F(size) * F(price))
    assert error <= half * (F(size) / F(r) + F(price) * F(r) + half)


@settings(max_examples=40)
@given(factors, sizes, prices, contracts)
def test_longs_and_shorts_mirror_each_other(r, size, price, net):
    row = put("40.00", price, size=size)

    _, cash, book = adjusted(row, r, held(row, net, "LONG"), held(row, -net, "SHORT"))

    assert cash.get("LONG", 0) == -cash.get("SHORT", 0)
    assert {(p.account, p.long, p.short) for p in book} == {("LONG", net, 0), ("SHORT", 0, net)}
