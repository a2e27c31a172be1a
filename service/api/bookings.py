"""What a position-keeping system books."""

from exday.api.routing import router

routes = router("Bookings")
