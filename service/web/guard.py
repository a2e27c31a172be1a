"""What stands before every route that is not open: who asks, whether they may, how often, and with how much.

It is a route class and no dependency, since FastAPI reads a request's body before it solves the dependencies.
"""

import time
from collections.abc import Callable, Coroutine
from math import ceil
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.routing import APIRoute
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from starlette.exceptions import HTTPException
from starlette.types import Message

from exday.domain.access import Identity, Role
from exday.domain.errors import BadInput, NotAuthenticated
from exday.infrastructure.readers.limits import MB
from exday.web.backend import Backend


def backend(request: Request) -> Backend:
    found: Backend = request.app.state.backend
    return found


def caller(request: Request) -> Identity:
    who: Identity = request.state.identity
    return who


def needs(role: Role) -> dict[str, Any]:
    """For a route's `openapi_extra`. Without it, GET needs a reader, and any other method an operator."""
    return {"x-role": role}


class Rates:
    """Requests are counted by name, or else by address, in each worker."""

    def __init__(self, per_minute: int) -> None:
        self._limit, self._limiter = RateLimitItemPerMinute(per_minute), FixedWindowRateLimiter(MemoryStorage())

    def count(self, *key: str) -> None:
        if not self._limiter.hit(self._limit, *key):
            wait = max(ceil(self._limiter.get_window_stats(self._limit, *key).reset_time - time.time()), 1)
            cause = f"That is more than {self._limit.amount:,} requests in a minute. Wait {wait} s."
            raise HTTPException(429, cause, {"Retry-After": str(wait)})


def count_stranger(request: Request) -> None:
    request.app.state.rates.count("address", request.client.host if request.client else "")


def limited(request: Request, most: int) -> Request:
    """The same request, refused as soon as its body is seen to be longer than this."""
    received = 0
    too_long = HTTPException(413, f"The request is larger than the limit of {most / MB:g} MB.")
    if (declared := request.headers.get("content-length", "")).isdecimal() and int(declared) > most:
        raise too_long

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        if (received := received + len(message.get("body", b""))) > most:
            raise too_long
        return message

    return Request(request.scope, receive)


def check_text(*texts: str) -> None:
    if any("\0" in text for text in texts):
        raise BadInput("The request has a NUL character in it.", "Leave it out.")


class GuardedRoute(APIRoute):
    @property
    def role(self) -> Role:
        role: Role = (self.openapi_extra or {}).get("x-role", "reader" if self.methods == {"GET"} else "operator")
        return role

    @classmethod
    async def identify(cls, request: Request) -> Identity:
        raise NotImplementedError

    @classmethod
    async def admit(cls, request: Request) -> Identity:
        try:
            who = await cls.identify(request)
        except NotAuthenticated:
            count_stranger(request)
            raise
        request.state.identity = who
        request.app.state.rates.count("name", who.name)
        return who

    def takes_files(self, request: Request) -> bool:
        raise NotImplementedError

    async def check(self, request: Request) -> None:
        """Whatever else the request must meet."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            who = await self.admit(request)
            who.require(self.role)
            given = [(name, value) for name, value in request.query_params.multi_items() if value]
            check_text(request.scope["path"], *(value for _, value in given))
            request.state.named = set(request.query_params)
            request.scope["query_string"] = urlencode(given).encode()  # an empty value is one that is not given
            uploads = who.may("operator") and self.takes_files(request)
            request = limited(request, backend(request).settings.max_upload * MB if uploads else MB)
            try:
                await self.check(request)
                return await handle(request)
            finally:
                await request.close()

        return guarded
