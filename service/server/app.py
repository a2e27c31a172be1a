"""Puts the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from exday import console
from exday.api import access, advices, bookings, commands, forecasts, log, problems, queries, review, undoing
from exday.api.description import describe
from exday.api.routing import ApiRoute
from exday.domain.errors import Refusal
from exday.server import health, methods
from exday.server.observing import Observed
from exday.web.backend import Backend
from exday.web.guard import Rates
from exday.web.settings import Settings
from exday.web.statuses import status_of

_PARTS = queries, commands, forecasts, bookings, advices, undoing, log, review, access, health
API = [*(part.routes for part in _PARTS), health.open_routes]
_ROUTERS = [*API, *console.ROUTERS]
_API_PATHS = ("/v1", "/metrics", "/healthz", "/readyz", "/openapi.json")


def create_app(settings: Settings) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.backend, app.state.rates, app.state.streams = Backend(settings), Rates(settings.rate_limit), 0
        yield
        app.state.backend.close()

    # FastAPI's own documentation pages load their scripts from elsewhere.
    app = FastAPI(lifespan=lifespan, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.openapi = cache(lambda: describe(API))  # type: ignore[method-assign]
    for router in _ROUTERS:
        app.include_router(router)
    for kind in Refusal, HTTPException, RequestValidationError:
        app.add_exception_handler(kind, _refused)
    app.add_middleware(methods.HeadAsGet)
    app.add_middleware(Observed)
    return app


async def _refused(request: Request, error: Exception) -> Response:
    for_api = request.url.path.startswith(_API_PATHS)
    if request.url.path.startswith("/v1") and isinstance(error, HTTPException) and error.status_code in (404, 405):
        try:
            await ApiRoute.admit(request)
        except (Refusal, HTTPException) as refusal:
            error = refusal
    if isinstance(error, HTTPException):
        if error.status_code == 405 and (allow := methods.allowed(_ROUTERS, request.scope["path"])):
            error.headers = {"Allow": allow}
        if for_api:
            return problems.of_status(error.status_code, error.detail, error.headers)
        return console.refused(request, error.status_code, error.detail, error.headers)
    refused = problems.as_refusal(error) if isinstance(error, RequestValidationError) else error
    assert isinstance(refused, Refusal)
    return problems.of_refusal(refused) if for_api else console.refused(request, status_of(refused), str(refused))
