"""The OpenAPI document. FastAPI describes the requests; the answers are msgspec's types, so they are added here."""

from importlib.metadata import version
from typing import Any

import msgspec
from fastapi import APIRouter
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from exday.api import problems
from exday.api.routing import ANSWERS, KEY_LENGTH, ApiRoute
from exday.domain import access, forecasts, views
from exday.infrastructure.docstrings import field_docstrings
from exday.projections import status

ABOUT = (
    "Corporate action adjustments for Eurex equity options and futures. Decimals are strings. `x-role` is the least "
    "role that an operation needs: reader, operator, approver, admin. exday is not affiliated with Eurex."
)
KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "For 24 hours, the same request with this key gets the first answer again, and changes nothing.",
    "schema": {"type": "string", "maxLength": KEY_LENGTH},
}


def describe(routers: list[APIRouter]) -> dict[str, Any]:
    routes = [route for router in routers for route in router.routes]
    document = get_openapi(title="exday", version=version("exday"), description=ABOUT, routes=routes)
    (problem, *answers), schemas = msgspec.json.schema_components(
        [problems.ProblemDetails, *ANSWERS], ref_template="#/components/schemas/{name}"
    )
    _explain_fields(schemas)
    components = document["components"]
    for unused in "HTTPValidationError", "ValidationError":
        del components["schemas"][unused]
    assert not components["schemas"].keys() & schemas.keys()
    components["schemas"] |= schemas
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    refused = {"description": "Refused, with nothing stored.", "content": {problems.MEDIA_TYPE: {"schema": problem}}}
    for route in (route for route in routes if isinstance(route, APIRoute)):
        ((method, operation),) = ((m.lower(), document["paths"][route.path][m.lower()]) for m in route.methods or ())
        operation["operationId"] = route.name
        operation["responses"] = {"200": operation["responses"]["200"], "4XX": refused, "503": refused}
        for content in operation["responses"]["200"]["content"].values():
            if "x-answer" in content:
                first, *others = (answers[number] for number in content.pop("x-answer"))
                content["schema"] = {"anyOf": [first, *others]} if others else first
        if isinstance(route, ApiRoute):
            operation |= {"security": [{"token": []}], "x-role": route.role}
        if method == "post":
            operation.setdefault("parameters", []).append(KEY)
    return document


def _explain_fields(schemas: dict[str, Any]) -> None:
    """msgspec takes a class's docstring, but not those of its fields."""
    kinds = {name: kind for module in (access, forecasts, status, views) for name, kind in vars(module).items()}
    for name in schemas.keys() & kinds.keys():
        for owner in (owner for owner in kinds[name].__mro__ if owner.__module__.startswith("exday.")):
            for field, text in field_docstrings(owner).items():
                if text:
                    schemas[name]["properties"][field].setdefault("description", text)
