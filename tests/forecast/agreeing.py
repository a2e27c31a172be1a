"""An operator who forecasts each action just before it is applied, and notes where the two differ."""

from msgspec.structs import replace

from exday import Refusal
from order.operator import Operator

SAME = "cum_day", "ex_date", "factors", "shares", "methods", "series", "skipped", "orders_deleted", "warnings"


def figures(result):
    return {name: getattr(result, name) for name in SAME} | {
        "cash": [replace(row, position=0) for row in result.cash],
        "bookings": [replace(row, reference=None, position=None) for row in result.bookings],
        "listed": [(s.id, s.key, s.size) for s in result.listed],
    }


class Forecaster(Operator):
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
