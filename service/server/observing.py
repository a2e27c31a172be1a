"""What happens around every request: protective headers, a log line, a measurement, and a net for faults."""

import time
import uuid
from http import HTTPMethod

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from exday.api import problems
from exday.server import metrics
from exday.server.logs import log

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self';"
    " form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Observed:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        id, began, answered = uuid.uuid4().hex[:16], time.perf_counter(), False

        async def marked(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered, headers = True, MutableHeaders(scope=message)
                for name, value in {**HEADERS, "X-Request-Id": id}.items():
                    headers.setdefault(name, value)
                _note(scope, id, message["status"], time.perf_counter() - began)
            await send(message)

        try:
            await self._app(scope, receive, marked)
        except Exception:
            log.exception("The request failed.", extra={"fields": {"request": id}})
            if not answered:
                detail = f"exday failed. A command is stored whole or not at all. The log has more under {id}."
                await problems.of_status(500, detail)(scope, receive, marked)
        return None


def _note(scope: Scope, id: str, status: int, seconds: float) -> None:
    """The query is left out: a sign-in link's code is in it."""
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
    metrics.REQUESTS.labels(method, getattr(scope.get("route"), "path", "other"), status).observe(seconds)
    who = scope.get("state", {}).get("identity")
    fields = {"request": id, "method": method, "path": scope["path"], "status": status, "ms": round(seconds * 1000, 1)}
    log.info("request", extra={"fields": fields | {"actor": who.name if who else None}})
