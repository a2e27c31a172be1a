"""Whether the service lives, whether it can work, and its metrics."""

import anyio.to_thread
from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from exday.api.routing import ApiRoute, answer, gives
from exday.domain.errors import Refusal
from exday.server import metrics
from exday.web.guard import backend, caller, count_stranger

open_routes = APIRouter(tags=["Health"], default_response_class=Response)
routes = APIRouter(tags=["Health"], default_response_class=Response, route_class=ApiRoute)


@open_routes.get("/healthz", responses=gives(dict[str, str]))
async def health() -> Response:
    """The process answers."""
    return answer({"status": "ok"})


@open_routes.get("/readyz", responses=gives(dict[str, str]))
async def readiness(request: Request) -> Response:
    """The store can be reached. It is tried on a new connection, since one in use would wait for a restart."""

    def probe() -> None:
        with backend(request).open() as exday:
            exday.reader()

    count_stranger(request)
    try:
        await anyio.to_thread.run_sync(probe)
    except Refusal:  # its words name the host, which is not for a stranger
        raise HTTPException(503, "The store cannot be reached.") from None
    return answer({"status": "ready"})


@routes.get("/metrics", name="metrics", responses=gives(media_type="text/plain"))
async def prometheus(request: Request) -> Response:
    """In Prometheus' text format."""
    return Response(await backend(request).query(caller(request), metrics.exposition), media_type=CONTENT_TYPE_LATEST)
