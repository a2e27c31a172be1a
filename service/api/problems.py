"""Refusals as problem details (RFC 9457)."""

import re
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from msgspec import Struct

from exday.domain.errors import BadInput, Refusal
from exday.infrastructure.store.mapper import encode
from exday.web.statuses import status_of

MEDIA_TYPE = "application/problem+json"


class Fault(Struct):
    cause: str
    remedy: str
    file: str | None
    line: int | None


class ProblemDetails(Struct, omit_defaults=True):
    """`faults` has the cause, remedy and place of each thing that is wrong. `draft` is a half-read notice's."""

    type: str
    title: str
    status: int
    detail: str
    faults: list[Fault] = []
    draft: str | None = None


def _response(details: ProblemDetails, headers: Mapping[str, str] | None) -> Response:
    return Response(encode(details), details.status, headers, MEDIA_TYPE)


def of_status(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    return _response(ProblemDetails("about:blank", HTTPStatus(status).phrase, status, detail), headers)


def of_refusal(refusal: Refusal) -> Response:
    words, status = re.findall("[A-Z][a-z]+", type(refusal).__name__), status_of(refusal)
    faults = [Fault(f.cause, f.remedy, f.file, f.line) for f in getattr(refusal, "problems", [refusal])]
    kind, title = f"urn:exday:{'-'.join(words).lower()}", " ".join(words).capitalize()
    details = ProblemDetails(kind, title, status, str(refusal), faults, getattr(refusal, "draft", None))
    return _response(details, {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "5"}}.get(status))


def as_refusal(error: RequestValidationError) -> BadInput:
    """The values themselves are not repeated: one may be a whole file."""
    faults = (f"{'.'.join(map(str, fault['loc']))[:100]}: {fault['msg']}" for fault in error.errors()[:20])
    cause = f"The request is malformed. {'; '.join(faults)}.".encode(errors="replace").decode()
    return BadInput(cause, "Send JSON with its Content-Type, and prices as strings. /openapi.json has each shape.")
