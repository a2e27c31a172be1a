"""On the cum day's inputs, a forecast has the figures of the adjustment."""

from random import Random

import pytest
from msgspec.structs import replace

from exday import Refusal
from order.market import Market
from order.operator import Operator

SAME = "cum_day", "ex_date", "factors", "shares", "methods", "series", "skipped", "orders_deleted"


def figures(result):
    return {name: getattr(result, name) for name in SAME} | {
        "cash": [replace(row, position=0) for row in result.cash],
        "bookings": [replace(row, reference=None, position=None) for row in result.bookings],
        "warnings": [text for text in result.warnings if "has no date" not in text],
        "listed": [(s.id, s.key, s.size) for s in result.listed],
    }


class Forecaster(Operator):
    """Forecasts each action just before it is applied."""

    def __init__(self, market, db):
        super().__init__(market, db)
        self.compared = []

    def do(self, command, *arguments, **options):
        if command != "adjust":
            return super().do(command, *arguments, **options)
        position = self.store.reader().position
        try:
            forecast = self.store.forecast(*arguments, **options)
        except Refusal as refusal:
            forecast = refusal
        assert self.store.reader().position == position
        if result := super().do(command, *arguments, **options):
            assert not isinstance(forecast, Refusal), forecast
            self.compared.append((forecast, result))
        return result


@pytest.mark.parametrize("seed", [7, 16, 18, 38])
def test_a_forecast_on_the_cum_day_is_the_result(tmp_path, seed):
    market = Market(Random(seed))
    with Forecaster(market, tmp_path / "exday.db") as operator:
        for day in market.days:
            if len(operator.compared) < len(market.actions):
                operator.evening(day, close=False)

    assert len(operator.compared) == len(market.actions)
    for forecast, result in operator.compared:
        assert figures(forecast) == figures(result)
        assert {each.name for each in forecast.lacking} <= {"book"}
