"""The API's description as a page. It is open, like the document that it is made from."""

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

from fastapi import APIRouter, Request, Response
from markupsafe import Markup, escape

from exday.console.rendering import render
from exday.console.routing import ConsoleRoute
from exday.domain.errors import NotAuthenticated

open_routes = APIRouter(include_in_schema=False)

Schema = dict[str, Any]


class Field(NamedTuple):
    name: str
    place: str
    shape: Markup
    required: bool
    about: Markup


def prose(text: str) -> Markup:
    """Of Markdown, the descriptions use only backticks."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if at % 2 else part for at, part in parts)


def shape(schema: Schema) -> Markup:
    """In a few words. One that has a name links to it."""
    if "$ref" in schema:
        return Markup('<a href="#shape-{0}">{0}</a>').format(schema["$ref"].rpartition("/")[2])
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return Markup(" or ").join(dict.fromkeys(map(shape, choices)))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return Markup(" or ").join(prose(f"`{value}`") for value in values)
    if "prefixItems" in schema:
        return Markup("[{}]").format(Markup(", ").join(map(shape, schema["prefixItems"])))
    for key, words in ("items", "list of {}"), ("additionalProperties", "object of {}"):
        if isinstance(inner := schema.get(key), dict) and inner:
            return Markup(words).format(shape(inner))
    is_file = "contentMediaType" in schema or schema.get("format") == "binary"
    return escape("file" if is_file else schema.get("format") or schema.get("type", "anything"))


def _field(name: str, schema: Schema, *, required: bool, place: str = "", about: str = "") -> Field:
    about = about or next(filter(None, (each.get("description") for each in (schema, *schema.get("anyOf", ())))), "")
    if (default := schema.get("default")) not in (None, "", [], {}):
        about += f" Default: `{str(default).lower() if isinstance(default, bool) else default}`."
    return Field(name, place, shape(schema), required, prose(about.strip()))


def properties(schema: Schema, place: str = "") -> list[Field]:
    required = schema.get("required", ())
    return [
        _field(name, each, required=name in required, place=place)
        for name, each in schema.get("properties", {}).items()
    ]


def _inputs(operation: Schema, shapes: dict[str, Schema]) -> list[Field]:
    """The parameters, and the fields of the body."""
    found = [
        _field(p["name"], p["schema"], required=p.get("required", False), place=p["in"], about=p.get("description", ""))
        for p in operation.get("parameters", ())
    ]
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        for schema in content["schema"].get("anyOf", [content["schema"]]):
            named = shapes.get(schema.get("$ref", "").rpartition("/")[2], schema)
            found += properties(named, "JSON" if "json" in media_type else "form")
    return sorted(found, key=lambda field: not field.required)


@open_routes.get("/docs")
async def description(request: Request) -> Response:
    with suppress(NotAuthenticated):
        await ConsoleRoute.admit(request)
    document = request.app.openapi()
    shapes, groups = document["components"]["schemas"], defaultdict(list)
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            groups[operation.get("tags", ["Other"])[0]].append(
                (method.upper(), path, operation, _inputs(operation, shapes))
            )
    helpers = {"prose": prose, "shape": shape, "properties": properties, "timeless": True}
    return render(request, "reference", 200, "none", info=document["info"], groups=groups, shapes=shapes, **helpers)
