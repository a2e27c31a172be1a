"""An action, with its result or its forecast, and its explanation."""

from datetime import UTC, datetime, timedelta
from typing import Any

from fastapi import Request, Response

from exday.console.forms import BadField
from exday.console.ours import ours
from exday.console.rendering import View, page
from exday.console.routing import router, typed_prices_in
from exday.domain.action import PREFIX
from exday.domain.action_state import ActionState
from exday.domain.errors import Refusal
from exday.domain.events import PricesRecorded
from exday.domain.forecasts import Forecast
from exday.domain.kinds import parse_terms
from exday.domain.views import LoggedEvent
from exday.infrastructure.calendars import trading_day
from exday.projections import actions, daily, positions, proposals, results, tasks, trail
from exday.projections.reader import Reader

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
        result = results.select(reader, state) if state.applied else None
        forecast, tried, no_forecast = _forecast(request, view, state)
        return {
            "state": state,
            "result": result,
            "forecast": forecast,
            "tried": tried,
            "no_forecast": no_forecast,
            "us": ours(shown) if (shown := result or forecast) else None,
            "book_day": min(state.cum_day, trading_day(datetime.now(UTC).date() + timedelta(1), -1)),
            "tasks": tasks.open_tasks(reader, state),
            "timeline": _timeline(reader, state),
            "readiness": _readiness(reader, state) if state.status == "announced" or state.can_be_applied_anew else [],
            "prices": list(dict.fromkeys(["close", *terms.needs, *["fx_rate"] * bool(terms.currency)])),
            "needs_prices": bool(terms.needs),
            "closes_out": terms.treatment == "close_out",
            "loaded": None,
            "compared": None,
            "notice_warnings": [],
            **answers,
        }

    return await page(request, "action", f"/actions/{id}", read)


def _forecast(
    request: Request, view: View, state: ActionState
) -> tuple[Forecast | None, dict[str, str], Refusal | None]:
    """With the fields of the prices that it was given, or else with why there is none.

    If a typed price is refused, the forecast goes by what is loaded, and the form has the fault.
    """
    if state.status != "announced":
        return None, {}, None
    typed: dict[str, Any] = typed_prices_in(view.at.query)
    if typed:
        fields = {f"{name}:{isin}": price for name in typed for isin, price in typed[name].items()}
        try:
            return view.exday.forecast(action=state.id, curves=True, **typed, **view.when), fields, None
        except Refusal as refusal:
            request.state.refusal = refusal if len(fields) > 1 else BadField(min(fields), refusal.cause, refusal.remedy)
    try:
        return view.exday.forecast(action=state.id, curves=True, **view.when), {}, None
    except Refusal as refusal:
        return None, {}, refusal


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
