"""The stored commands. An undo is previewed first, and then held to that preview."""

from fastapi import Request, Response

from exday.console.rendering import View, page
from exday.console.routing import field, go, or_back, router, run
from exday.domain.views import Undone
from exday.infrastructure.writers.changes import lines_by_title
from exday.projections import commands, recent

routes = router()


@routes.get("/commands")
async def all_commands(request: Request) -> Response:
    def read(view: View) -> dict[str, object]:
        return {"commands": recent.commands(view.reader)}

    return await page(request, "commands", "/commands", read)


@routes.get("/commands/{id}")
async def one_command(request: Request, id: str) -> Response:
    return await _command_page(request, id)


async def _command_page(request: Request, id: str, undone: Undone | None = None) -> Response:
    def read(view: View) -> dict[str, object]:
        first, command = commands.find(view.reader.at_command_end(later=True), id)
        return {
            "command": command,
            "first": first,
            "undone": undone,
            "changes": undone and lines_by_title(undone.changes),
        }

    return await page(request, "command", f"/commands/{id}", read, "form" if undone and undone.dry_run else "none")


@routes.post("/commands/{id}/preview")
@or_back(one_command)
async def preview(request: Request, id: str) -> Response:
    done = await run(request, "undo", id, reason=field(request, "reason"), dry_run=True)
    return await _command_page(request, id, done.answer)


@routes.post("/commands/{id}/undo")
@or_back(one_command)
async def undo(request: Request, id: str) -> Response:
    done = await run(request, "undo", id, reason=field(request, "reason"), expect=field(request, "digest") or "none")
    if done.answer.proposal:
        return go(f"/proposals/{done.answer.proposal}", "proposed")
    return await _command_page(request, id, done.answer)
