"""What all routes of the API do alike: the bearer token, strict parameters, and answers in JSON."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, get_origin

from fastapi import APIRouter, Request, Response, params
from msgspec import Raw

from exday.client import Exday
from exday.domain.access import Identity
from exday.domain.errors import BadInput, NotAuthenticated
from exday.infrastructure.store.replies import Repeated
from exday.infrastructure.writers.json_text import to_json
from exday.web.backend import Call, Done
from exday.web.guard import GuardedRoute, backend, caller

JSON = "application/json"
KEY_LENGTH = 200
ANSWERS: list[object] = []
"""The types that routes answer with."""


class ApiRoute(GuardedRoute):
    @classmethod
    async def identify(cls, request: Request) -> Identity:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            raise NotAuthenticated("The request has no token.", "Send the header Authorization: Bearer TOKEN.")
        return await backend(request).authenticate("token", token.strip())

    def takes_files(self, request: Request) -> bool:
        return self._is_form() or bool((self.openapi_extra or {}).get("x-attachments"))

    def _is_form(self) -> bool:
        return any(isinstance(body.field_info, params.Form) for body in self.dependant.body_params)

    async def check(self, request: Request) -> None:
        """A misspelt `as_of` or `dry_run` must not be passed over in silence."""
        models: list[Any] = [query.field_info.annotation for query in self.dependant.query_params]
        fields = {name: field for model in models for name, field in model.model_fields.items()}
        for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
            if name not in fields:
                raise BadInput(f"There is no parameter {name!r}.", f"This route takes: {', '.join(fields) or 'none'}.")
            if count > 1 and get_origin(fields[name].annotation) is not list:
                raise BadInput(f"The parameter {name} is given {count} times.", "Give it once.")


def router(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], route_class=ApiRoute, default_response_class=Response)


def gives(*kinds: object, media_type: str = JSON) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`: one of these types. Their schemas are put in when the API is described."""
    ANSWERS.extend(kind for kind in kinds if kind not in ANSWERS)
    content = {"x-answer": [ANSWERS.index(kind) for kind in kinds]} if kinds else {}
    return {200: {"description": "Done.", "content": {media_type: content}}}


def answer(value: object, headers: dict[str, str] | None = None) -> Response:
    return Response(to_json(value), headers=headers, media_type=JSON)


async def query(request: Request, work: Callable[[Exday], object]) -> Response:
    return await backend(request).query(caller(request), lambda exday: answer(work(exday)))


def _idempotency_key(request: Request) -> str | None:
    """The IETF draft has it as a quoted string of RFC 8941, and many clients send it bare. Both are the same key."""
    key = request.headers.get("idempotency-key", "")
    if quoted := re.fullmatch(r'"((?:[^"\\]|\\["\\])*)"(?:;.*)?', key):
        key = re.sub(r"\\(.)", r"\1", quoted[1])
    if not (len(key) <= KEY_LENGTH and key.isascii() and key.isprintable()):
        raise BadInput(f"An Idempotency-Key has at most {KEY_LENGTH} printable ASCII characters.", "Send a UUID.")
    return key or None


async def run(request: Request, target: str | Callable[..., Any], /, *arguments: object, **options: object) -> Done:
    return await backend(request).command(caller(request), Call(target, arguments, options), _idempotency_key(request))


def outcome(done: Done) -> Response:
    return answer(done.answer, {"Exday-Changed": str(done.changed).lower(), "Exday-Position": str(done.position)})


async def command(
    request: Request, target: str | Callable[..., Any], /, *arguments: object, **options: object
) -> Response:
    try:
        return outcome(await run(request, target, *arguments, **options))
    except Repeated as repeated:
        position = await backend(request).query(caller(request), lambda exday: exday.reader().position)
        response = outcome(Done(Raw(repeated.answer), False, position))
        response.headers["Idempotent-Replayed"] = "true"
        return response
