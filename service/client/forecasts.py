"""What an action would do."""

from exday.client.store import Store


class Forecasts(Store):
    pass
