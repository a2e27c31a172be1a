"""The first page, and the search box."""

from datetime import UTC, datetime
from functools import partial
from itertools import islice

from fastapi import Request, Response

from exday.client import Exday
from exday.console.address import Address
from exday.console.rendering import View, page
from exday.console.routing import go, router
from exday.domain.errors import NotFound
from exday.projections import actions, ahead, breaks, catalogue, positions, proposals, recent, series, tasks
from exday.web.guard import backend, caller

routes = router()

LATEST = 10
"""Settled actions among which an undone adjustment is pointed out."""


@routes.get("/")
async def today(request: Request) -> Response:
    def read(view: View) -> dict[str, object]:
        reader = view.reader
        states, waiting = actions.action_states(reader), tasks.with_open_tasks(reader)
        unsettled = {state.id for state, _ in waiting}
        latest = islice((state for state in recent.actions(reader) if state.id not in unsettled), LATEST)
        return {
            "undone": [state for state in latest if state.can_be_applied_anew],
            "coming": [(state, found) for state, found in waiting if state.status == "announced"],
            "touched_by": partial(ahead.touched_by, reader),
            "open": [(state, tasks.factors(state), found) for state, found in waiting if state.status != "announced"],
            "settled": ((s, tasks.factors(s), []) for s in recent.actions(reader) if s.id not in unsettled),
            "today": reader.as_of or datetime.now(UTC).date(),
            "announced": [state for state in states.open if not state.fixed],
            "proposals": proposals.still_open(reader),
            "breaks": breaks.still_open(reader),
            "verified": view.exday.last_verification(),
        }

    return await page(request, "today", "/", read)


@routes.get("/find")
async def find(request: Request, q: str = "") -> Response:
    at, text = Address("/", dict(request.query_params)), q.strip()

    def place(exday: Exday) -> str:
        reader, code = exday.reader(**at.moment), text.upper()
        if series.by_id(reader, [code]):
            return at.to("/series/", code)
        if code and next(series.products(reader, code), None) == code:
            return at.to("/products/", code)
        if text and next(positions.accounts(reader, text), None) == text:
            return at.to("/account", name=text)
        if fits := actions.action_states(reader).fitting(text):
            return at.to("/actions/", max(fits, key=lambda state: state.sequence).id)
        if text and any(
            text.casefold() in (each.name or "").casefold() or code in (each.code, each.isin)
            for each in catalogue.select(reader)
        ):
            return at.to("/products", **{"products.filter": text})
        raise NotFound(f"Nothing fits {text!r}.", "Give a company, an ISIN, a product, a series' id or an account.")

    return go(await backend(request).query(caller(request), place))
