"""A proposal, and the second person's decision."""

from fastapi import Request, Response

from exday.console.ours import ours
from exday.console.rendering import View, page
from exday.console.routing import field, go, or_back, router, run
from exday.infrastructure.writers.changes import lines_by_title
from exday.projections import actions, bookings, proposals
from exday.projections.reader import Reader
from exday.web.guard import needs

routes = router()


@routes.get("/proposals/{id}")
async def proposal(request: Request, id: str) -> Response:
    def read(view: View) -> dict[str, object]:
        found = proposals.find(view.reader.on(None), id)
        state = actions.action_states(view.reader.on(None)).get(found.subject)
        position, details = proposals.details(view.reader, found.id)
        figured = proposals.with_figures(found, details)
        lines = figured.undoes and lines_by_title(figured.undoes.changes)
        then = Reader(view.reader.database, position)
        has_bookings = figured.result and "bookings" in details.figures  # one of an earlier release has none
        booked = bookings.standing(then, action=found.subject) if has_bookings else []
        return {
            "proposal": figured,
            "state": state,
            "asked": details.request,
            "position": position,
            "changes": lines,
            "us": figured.result and ours(figured.result, booked),
            "lists_holdings": has_bookings,
        }

    return await page(request, "proposal", f"/proposals/{id}", read)


@routes.post("/proposals/{id}/approve", openapi_extra=needs("approver"))
@or_back(proposal)
async def approve(request: Request, id: str) -> Response:
    decided = (await run(request, "approve", id)).answer
    place = {"undo": "commands", "adopt": "breaks"}.get(decided.asked_for, "actions")
    return go(f"/{place}/{decided.subject}", "approved")


@routes.post("/proposals/{id}/reject")
@or_back(proposal)
async def reject(request: Request, id: str) -> Response:
    decided = (await run(request, "reject", id, reason=field(request, "reason"))).answer
    return go(f"/proposals/{decided.id}", "recorded")
