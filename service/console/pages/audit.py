"""The audit search, single events, and verification."""

import json
from base64 import b64decode
from itertools import islice

from fastapi import Request, Response

from exday.client import Exday
from exday.console.rendering import ROWS, View, page
from exday.console.routing import or_back, router, run
from exday.domain.errors import NotFound
from exday.domain.events import EVENTS
from exday.domain.views import LoggedEvent
from exday.projections import commands, trail
from exday.web.files import download
from exday.web.guard import backend, caller, needs

routes = router()

FILTERS = ("action", "product", "account", "actor", "type", "since", "until")
COMMANDS = 50
SHOWN = 200_000
"""Characters of an event's data."""


@routes.get("/audit")
async def audit(request: Request) -> Response:
    def read(view: View) -> dict[str, object]:
        criteria, after = {name: view.at.query.get(name) for name in FILTERS}, view.at.number("after")
        searched = any(criteria.values()) or "after" in view.at.query
        found = list(islice(view.exday.audit(**criteria, after=after, **view.when), ROWS + 1)) if searched else None
        return {
            "criteria": criteria,
            "types": sorted(EVENTS),
            "found": found and found[:ROWS],
            "more": view.at.but(after=found[ROWS - 1].position) if found and len(found) > ROWS else None,
            "commands": trail.last_commands(view.reader, COMMANDS),
            "verified": view.exday.last_verification(),
        }

    return await page(request, "audit", "/audit", read)


@routes.post("/audit/verify", openapi_extra=needs("reader"))
@or_back(audit)
async def verify(request: Request) -> Response:
    report = (await run(request, "verify")).answer
    return await page(request, "verified", "/audit", lambda _: {"report": report})


def _documents(event: LoggedEvent) -> dict[str, dict[str, str]]:
    within = {**event.data, **event.data.get("request", {})}
    return {
        name: value
        for name, value in within.items()
        if isinstance(value, dict) and "sha256" in value and "content" in value
    }


@routes.get("/events/{position}")
async def event(request: Request, position: int) -> Response:
    def read(view: View) -> dict[str, object]:
        found = trail.at(view.reader, position)
        documents = _documents(found)
        for document in documents.values():
            document["content"] = "…"
        text = json.dumps(found.data, indent=2, ensure_ascii=False)
        end = trail.end_of_command(view.reader, position)
        shown = {"event": found, "text": text[:SHOWN], "cut": len(text) > SHOWN, "documents": documents, "end": end}
        return shown | {"undone": found.command in commands.undone(view.reader, position)}

    return await page(request, "event", f"/events/{position}", read)


@routes.get("/events/{position}/{name}")
async def document(request: Request, position: int, name: str) -> Response:
    """A notice as it was received. It is only ever a download, never shown as a page."""

    def read(exday: Exday) -> Response:
        if found := _documents(trail.at(exday.reader(), position)).get(name):
            return download(b64decode(found["content"]), found["name"], "application/octet-stream")
        raise NotFound(f"The event at {position} has no such file.", "Its page lists the files.")

    return await backend(request).query(caller(request), read)
