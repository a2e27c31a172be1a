"""What the clients are told."""

from exday.api.routing import router

routes = router("Advices")
