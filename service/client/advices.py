"""What the clients are told."""

from exday.client.store import Store


class Advices(Store):
    pass
