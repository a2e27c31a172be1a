"""What a position-keeping system books."""

from exday.client.store import Store


class Bookings(Store):
    pass
