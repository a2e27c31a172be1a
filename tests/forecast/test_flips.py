"""Where a size flips, against a walk from tick to tick in fractions. Prices are illustrative."""

from decimal import Decimal
from fractions import Fraction
from itertools import count
from random import Random

import pytest

from exday.domain.errors import BadInput
from support import action, call, decimal, dividend, half_up, held, positions, series, split, terms

TICK = Fraction(1, 100)


def files(size=100, strike="40.00"):
    option = call(strike, size=size, version=int(size != 100))
    return series(option), positions(held(option, 10), held(option, -4, "A2"))


@pytest.mark.parametrize("seed", range(6))
def test_the_size_flips_at_the_tick_that_is_shown(desk, seed):
    rng = Random(seed)
    special, close, size = rng.randint(200, 600) * TICK, rng.randint(3000, 6000) * TICK, rng.choice([100, 108, 1000])

    def figures(close):
        r = half_up((close - 1 - special) / (close - 1), 8)
        new_size = half_up(size / r, 0)
        return close, r, new_size, [half_up(net * 3 * (size - new_size * r), 2) for net in (10, -4)]

    forecast = desk.forecast(action(dividend(decimal(special, 2), 1)), *files(size), close=decimal(close, 2))

    flip = next(each for each in forecast.flips if each.size == size)
    for edge, step in (flip.down, -TICK), (flip.up, TICK):
        first = next(at for n in count() if figures(at := close + n * step)[2] != figures(close)[2])
        sides = [(s.close, s.r, s.size, [each.cash for each in s.accounts]) for s in (edge.last, edge.first)]
        assert sides == [figures(first - step), figures(first)]
        assert edge.move == first - close
        assert edge.last.totals[0].cash * edge.first.totals[0].cash < 0


def test_the_rounding_of_r_decides_a_tie(desk):
    """At 201.00 the size is 100.5 exactly. But R = 200 / 201 is rounded up, to 0.99502488, which gives 100.4999996."""
    (flip,) = desk.forecast(action(dividend("1.00")), close="250.00").flips

    assert (flip.down.last.close, flip.down.first.close, flip.up) == (201, Decimal("200.99"), None)


def test_a_spin_off_flips_with_the_ex_date_s_vwap(desk):
    """100 / 0.8032 = 124.502, and 100 / 0.8033 = 124.486."""
    (flip,) = desk.forecast(action(terms("spin_off", method="vwap")), vwap_cum="100", vwap_ex="80").flips

    assert (flip.price, flip.up.first.close, flip.up.first.size) == ("vwap_ex", Decimal("80.33"), 124)


def test_under_a_split_only_a_lepo_flips(desk):
    """100 x (S - 0.01) / (S / 2 - 0.01) is 200.5 at S = 4.02."""
    (flip,) = desk.forecast(action(split(1, 2)), *files(strike="0.01"), close="40.00").flips

    assert (flip.lepo, flip.down.first.close, flip.down.first.size, flip.up) == (True, Decimal("4.02"), 201, None)


def test_fractional_sizes_do_not_flip(desk):
    assert desk.forecast(action(dividend("3.00"), ex_date="2025-06-03"), close="40.00").flips == []


def test_cash_at_other_closes(desk):
    """3.00 x (100 - size x R) a contract: 108 x 0.925 = 99.9, 111 x 0.9 = 99.9, and 106 x 0.94 = 99.64."""
    forecast = desk.forecast(action(dividend("3.00")), *files(), close="40.00", at=["0%", "-25%", "50", "2"])

    assert [(each.close, each.r, each.totals[0].cash, each.accounts[1].cash) for each in forecast.scenarios] == [
        (40, Decimal("0.925"), Decimal("1.80"), Decimal("-1.20")),
        (30, Decimal("0.9"), Decimal("1.80"), Decimal("-1.20")),
        (50, Decimal("0.94"), Decimal("6.48"), Decimal("-4.32")),
        (2, None, None, None),
    ]


def test_rights_that_are_worthless_now_have_a_value_at_a_higher_close(desk):
    """At 50, R = (4 x 50 + 40) / (5 x 50) = 0.96, and 3.00 x (100 - 104 x 0.96) = 0.48 a contract."""
    rights = action(terms("rights_issue", old_shares=4, new_shares=5, subscription_price=40))

    forecast = desk.forecast(rights, *files(), close="39.00", at="50")

    assert (forecast.bookings, forecast.scenarios[0].accounts[0].cash) == ([], Decimal("4.80"))
    assert (forecast.flips[0].up.first.close, forecast.flips[0].up.first.size) == (Decimal("41.03"), 101)


@pytest.mark.parametrize("at", ["-100%", "soon", "0", "DE0008404005=40", 40.5])
def test_a_close_that_is_none_is_refused(desk, at):
    with pytest.raises(BadInput, match="--at"):
        desk.forecast(action(dividend("3.00")), at=[at])
