"""The audit search, single events, and verification."""

import json
from base64 import b64decode

from fastapi import Request, Response

from exday.client import Exday
from exday.console.rendering import View, page
from exday.console.routing import or_back, router, run, sent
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


async def _audit_page(request: Request) -> Response:
    def read(view: View) -> dict[str, object]:
        criteria = {name: view.at.query.get(name) for name in FILTERS}
        searched = (any(criteria.values()) or "after" in view.at.query) and not sent(request).refusal
        return {
            "criteria": criteria,
            "types": sorted(EVENTS),
            "found": view.exday.audit(**criteria, after=view.at.number("after"), **view.when) if searched else None,
            "commands": trail.last_commands(view.reader, COMMANDS),
            "verified": view.exday.last_verification(),
        }

    return await page(request, "audit", "/audit", read)


@routes.get("/audit")
@or_back(_audit_page)
async def audit(request: Request) -> Response:
    return await _audit_page(request)


@routes.post("/audit/verify", openapi_extra=needs("reader"))
@or_back(_audit_page)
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
        raise NotFound(f"Event {position} has no such file.", "Its page lists the files.")

    return await backend(request).query(caller(request), read)
