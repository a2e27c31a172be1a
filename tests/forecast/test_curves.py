"""The cash over a range of closes."""

from decimal import Decimal
from fractions import Fraction as F
from itertools import pairwise

from support import action, call, dividend, half_up, held, positions, series, split


def test_a_curve_has_the_cash_of_all_accounts_and_breaks_exactly_where_a_held_size_flips(desk):
    small, large = call("40.00", "3.00"), call("36.00", "5.17", size=250, version=1)
    book = [(small, 7, "A1"), (small, 7, "A2"), (small, -3, "A3"), (large, 11, "A1")]
    desk.load(series(small, large, close="40.00"), positions(*(held(*each) for each in book)))
    id = desk.announce(action(dividend("4.00"))).id

    def r(close):
        return F(half_up(1 - 4 / F(close), 8))

    def size(row, close):
        return F(half_up(row["size"] / r(close), 0))

    def cash(close):
        each = (net * F(row["settlement_price"]) * (row["size"] - size(row, close) * r(close)) for row, net, _ in book)
        return sum(F(half_up(amount, 2)) for amount in each)

    (curve,) = desk.forecast(id, curves=True).curves

    cent, ends = Decimal("0.01"), [(stretch[0].close, stretch[-1].close) for stretch in curve.stretches]
    closes = [ends[0][0] + n * cent for n in range(int((ends[-1][1] - ends[0][0]) / cent) + 1)]
    flips = [(a, b) for a, b in pairwise(closes) if any(size(row, a) != size(row, b) for row in (small, large))]
    assert [(last, first) for (_, last), (first, _) in pairwise(ends)] == flips
    assert (closes[0], closes[-1], curve.now.close) == (36, 44, 40)
    assert all(F(point.cash) == cash(point.close) for stretch in [[curve.now], *curve.stretches] for point in stretch)


def test_cash_that_does_not_move_with_the_close_has_no_curve(desk):
    desk.load(series(call(), close="40.00"), positions(held(call(), 10)))

    assert desk.forecast(desk.announce(action(split(2, 3))).id, curves=True).curves == []
