"""The evening's routine: loading files, closing the day, and clearing breaks."""

from fastapi import Request, Response

from exday.console.rendering import View, page
from exday.console.routing import field, files, go, or_back, router, run
from exday.domain.errors import BadInput, NotFound
from exday.domain.views import Loaded
from exday.projections import breaks
from exday.web.guard import needs

routes = router()


@routes.get("/evening", openapi_extra=needs("operator"))
async def evening(request: Request) -> Response:
    return await _evening_page(request)


async def _evening_page(request: Request, **answers: object) -> Response:
    return await page(request, "evening", "/evening", lambda _: {"loaded": None, "closed": None, **answers})


async def load_files(request: Request) -> list[Loaded]:
    if not (chosen := await files(request, "files")):
        raise BadInput("No file was chosen.", "Drop the files, and load them.")
    if (keys := field(request, "keys") or None) not in (None, "old", "new"):
        raise BadInput("Keys are old or new.", "Choose one.")
    options = {name: field(request, name) or None for name in ("date", "account")}
    done = await run(request, "load", *chosen, partial=bool(field(request, "partial")), keys=keys, **options)
    loaded: list[Loaded] = done.answer
    return loaded


@routes.post("/evening/load")
@or_back(_evening_page)
async def load(request: Request) -> Response:
    return await _evening_page(request, loaded=await load_files(request))


@routes.post("/evening/close")
@or_back(_evening_page)
async def close_day(request: Request) -> Response:
    dry_run = not field(request, "sure")
    done = await run(
        request,
        "close_day",
        field(request, "day"),
        dry_run=dry_run,
        expect=None if dry_run else field(request, "digest") or "none",
    )
    return await _evening_page(request, closed=done.answer, dry_run=dry_run)


@routes.get("/breaks/{id}")
async def one_break(request: Request, id: str) -> Response:
    def read(view: View) -> dict[str, object]:
        for found in breaks.select(view.reader, id.partition("-")[0]):
            if found.id == id:
                return {"found": found}
        raise NotFound(f"There is no break {id}.", "Today lists the open ones.")

    return await page(request, "break", f"/breaks/{id}", read)


@routes.post("/breaks/{id}/accept")
@or_back(one_break)
async def accept(request: Request, id: str) -> Response:
    done = await run(request, "accept", id, note=field(request, "note"), adopt=bool(field(request, "adopt")))
    found = done.answer
    return go(f"/proposals/{found.proposal}", "proposed") if found.proposal else go(f"/breaks/{found.id}", "recorded")
