"""An action, its explanation, and its downloads."""

from fastapi import Request, Response

from exday.console.address import Address
from exday.console.rendering import View, page
from exday.console.routing import router, run
from exday.domain.action import PREFIX
from exday.domain.action_state import ActionState
from exday.domain.events import PricesRecorded
from exday.domain.kinds import parse_terms
from exday.domain.views import LoggedEvent
from exday.projections import actions, daily, positions, proposals, results, tasks, trail
from exday.projections.reader import Reader
from exday.web.files import XLSX, download

routes = router()


def find(view: View, id: str) -> ActionState:
    return actions.action_states(view.reader).find(id)


@routes.get("/actions/{id}")
async def action(request: Request, id: str) -> Response:
    return await action_page(request, id)


async def action_page(request: Request, id: str, **answers: object) -> Response:
    """`answers` are those of a form on the page: what was loaded, a reconciliation or warnings."""

    def read(view: View) -> dict[str, object]:
        reader, state = view.reader, find(view, id)
        terms = parse_terms(state.notice.terms)
        return {
            "state": state,
            "result": results.select(reader, state) if state.applied else None,
            "tasks": tasks.open_tasks(reader, state),
            "timeline": _timeline(reader, state),
            "readiness": _readiness(reader, state) if state.status == "announced" else [],
            "prices": list(dict.fromkeys(["close", *terms.needs, *["fx_rate"] * bool(terms.currency)])),
            "closes_out": terms.treatment == "close_out",
            "loaded": None,
            "compared": None,
            "notice_warnings": [],
            **answers,
        }

    return await page(request, "action", f"/actions/{id}", read)


def _timeline(reader: Reader, state: ActionState) -> list[LoggedEvent]:
    own = [*trail.of_stream(reader, PREFIX + state.id), *proposals.decisions(reader, state.id)]
    return sorted(own, key=lambda event: event.position)


def _readiness(reader: Reader, state: ActionState) -> list[tuple[object, ...]]:
    """Each product with the cum day's prices, and the holdings that would be adjusted."""
    on_cum_day = reader.on(min(state.cum_day, reader.as_of or state.cum_day))
    return [
        (
            product,
            daily.of_day(reader, product.code, PricesRecorded, state.cum_day),
            positions.held(on_cum_day, product=product.code),
        )
        for product in state.notice.products
    ]


@routes.get("/explain/{subject}")
async def explain(request: Request, subject: str, series: str | None = None) -> Response:
    def read(view: View) -> dict[str, object]:
        return {"subject": series or subject, "explained": view.exday.explain(subject, series=series, **view.when)}

    return await page(request, "explain", f"/explain/{subject}", read)


@routes.get("/actions/{id}/workbook")
async def workbook(request: Request, id: str) -> Response:
    moment = Address("", dict(request.query_params)).moment
    return download((await run(request, "export", id, **moment)).answer, f"{id}.xlsx", XLSX)


@routes.get("/actions/{id}/evidence")
async def evidence(request: Request, id: str) -> Response:
    return download((await run(request, "evidence", id)).answer, f"{id}-evidence.zip", "application/zip")
