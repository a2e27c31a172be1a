"""What an action would do."""

from exday.api.routing import router

routes = router("Forecasts")
