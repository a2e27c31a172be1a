"""The evening's routine: loading files, closing the day, and clearing breaks."""

from datetime import UTC, datetime

from fastapi import Request, Response

from exday.client.arguments import to_day
from exday.console.loading import load_files, load_preview
from exday.console.rendering import View, page
from exday.console.routing import field, go, or_back, router, run, sent
from exday.console.tables import Way
from exday.domain.errors import NotFound
from exday.projections import breaks, commands, readiness, tasks
from exday.projections.journal import JournalIndex
from exday.web.files import template_download
from exday.web.guard import needs

routes = router()

LATEST = 10
"""Commands on the page."""


async def _evening_page(request: Request, **answers: object) -> Response:
    """A day that the user has chosen is passed on by the page's forms."""
    form = sent(request)
    chosen = "" if any("day" in fault.fields for fault in form.faults) else form.values.get("day")

    def read(view: View) -> dict[str, object]:
        reader = view.reader
        asked = to_day(chosen) if chosen else reader.as_of
        day, why = (asked, None) if asked else readiness.offer(reader, datetime.now(UTC))
        return {
            "day": day,
            "why": why,
            "is_closed": day <= JournalIndex(reader).closed_through,
            "due": [(state, tasks.open_tasks(reader, state)) for state in readiness.due(reader, day)],
            "products": readiness.products(reader, day),
            "commands": commands.latest(reader, LATEST),
            "loaded": None,
            **answers,
        }

    return await page(request, "evening", "/evening", read)


@routes.get("/evening", openapi_extra=needs("operator"))
@or_back(_evening_page)
async def evening(request: Request) -> Response:
    return await _evening_page(request)


@routes.get("/template/{kind}")
async def template(kind: str, format: str | None = None) -> Response:
    return template_download(kind, format)


@routes.post("/evening/load")
@or_back(_evening_page)
async def load(request: Request) -> Response:
    return await _evening_page(request, loaded=await load_files(request))


@routes.post("/evening/preview")
@or_back(_evening_page)
async def preview_load(request: Request) -> Response:
    return await load_preview(request, "/evening")


@routes.post("/evening/close")
@or_back(_evening_page)
async def close_day(request: Request) -> Response:
    dry_run = not field(request, "sure")
    done = await run(
        request,
        "close_day",
        field(request, "day"),
        dry_run=dry_run,
        confirm=field(request, "confirm").splitlines(),
        expect=None if dry_run else field(request, "digest") or "none",
    )
    way: Way = "form" if dry_run else "none"
    return await page(request, "closing", "/evening", lambda _: {"closed": done.answer, "dry_run": dry_run}, way)


@routes.get("/breaks/{id}")
async def one_break(request: Request, id: str) -> Response:
    def read(view: View) -> dict[str, object]:
        for found in breaks.by_id(view.reader, [id]):
            return {"found": found}
        raise NotFound(f"There is no break {id}.", "Today lists the open ones.")

    return await page(request, "break", f"/breaks/{id}", read)


@routes.post("/breaks/{id}/accept")
@or_back(one_break)
async def accept(request: Request, id: str) -> Response:
    done = await run(request, "accept", id, note=field(request, "note"), adopt=bool(field(request, "adopt")))
    found = done.answer
    return go(f"/proposals/{found.proposal}", "proposed") if found.proposal else go(f"/breaks/{found.id}", "recorded")
