"""The forms on an action's page. An adjustment or correction is previewed first, and then held to that preview."""

from collections.abc import Awaitable

from fastapi import Request, Response

from exday.console.forms import BadField
from exday.console.loading import load_files, load_preview
from exday.console.ours import ours
from exday.console.pages.actions import action_page, find
from exday.console.rendering import View, page
from exday.console.routing import field, file, form_of, go, or_back, page_fields, router, run, typed_prices_in
from exday.projections import bookings
from exday.web.backend import Done

routes = router()


def _carry_out(request: Request, id: str, **options: object) -> Awaitable[Done]:
    options |= {"fair_values": file(request, "fair_values"), **typed_prices_in(form_of(request))}
    if field(request, "correct"):
        options |= {"reason": field(request, "reason"), "withdraw": bool(field(request, "withdraw"))}
        return run(request, "correct", id, file(request, "notice"), **page_fields(request), **options)
    return run(request, "adjust", id, **options)


@routes.post("/actions/{id}/preview")
@or_back(action_page)
async def preview(request: Request, id: str) -> Response:
    result = (await _carry_out(request, id, dry_run=True)).answer

    def read(view: View) -> dict[str, object]:
        state = find(view, id)
        booked = [] if result.already_done else bookings.standing(view.reader, action=state.id)
        return {"result": result, "state": state, "us": ours(result, booked)}

    return await page(request, "preview", f"/actions/{id}", read, tables="form")


@routes.post("/actions/{id}/apply")
@or_back(action_page)
async def apply(request: Request, id: str) -> Response:
    result = (await _carry_out(request, id, expect=field(request, "digest") or "none")).answer
    if result.proposal:
        return go(f"/proposals/{result.proposal}", "proposed")
    outcome = "known" if result.already_done else "withdrawn" if result.status == "withdrawn" else "applied"
    return go(f"/actions/{result.action}", outcome)


@routes.post("/actions/{id}/load")
@or_back(action_page)
async def load(request: Request, id: str) -> Response:
    return await action_page(request, id, loaded=await load_files(request))


@routes.post("/actions/{id}/load-preview")
@or_back(action_page)
async def preview_load(request: Request, id: str) -> Response:
    return await load_preview(request, f"/actions/{id}")


@routes.post("/actions/{id}/amend")
@or_back(action_page)
async def amend(request: Request, id: str) -> Response:
    notice, cum_day = file(request, "notice"), field(request, "cum_day")
    done = await run(
        request, "amend", id, notice, reason=field(request, "reason"), cum_day=cum_day, **page_fields(request)
    )
    outcome = "amended" if done.changed else "known"
    if warnings := done.answer.notice_warnings:
        return await action_page(request, done.answer.id, outcome=outcome, notice_warnings=warnings)
    return go(f"/actions/{done.answer.id}", outcome)


@routes.post("/actions/{id}/cancel")
@or_back(action_page)
async def cancel(request: Request, id: str) -> Response:
    done = await run(request, "cancel", id, reason=field(request, "reason"))
    return go(f"/actions/{done.answer.id}", "cancelled")


@routes.post("/actions/{id}/successor")
@or_back(action_page)
async def successor(request: Request, id: str) -> Response:
    code = field(request, "code").upper()
    await run(request, "successor", field(request, "product"), code=code, on=field(request, "on"))
    return go(f"/products/{code}", "recorded")


@routes.post("/actions/{id}/reconcile")
@or_back(action_page)
async def reconcile(request: Request, id: str) -> Response:
    if not (chosen := file(request, "file")):
        raise BadField("file", "No file was chosen.", "Give Eurex's result text, or a later settlement file.")
    return await action_page(request, id, compared=(await run(request, "reconcile", id, chosen)).answer)
