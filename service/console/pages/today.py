"""The first page, and the search box."""

from fastapi import Request, Response

from exday.client import Exday
from exday.console.rendering import Address, View, page
from exday.console.routing import go, router
from exday.domain.errors import NotFound
from exday.projections import actions, positions, series, tasks
from exday.web.guard import backend, caller

routes = router()


@routes.get("/")
async def today(request: Request) -> Response:
    def read(view: View) -> dict[str, object]:
        states = {state.id: state for state in actions.on_record(actions.action_states(view.reader))}
        rows = [(state, tasks.factors(state), tasks.open_tasks(view.reader, state)) for state in states.values()]
        return {
            "states": states,
            "open": view.at.slice([row for row in rows if row[2]]),
            "settled": view.at.slice([row for row in reversed(rows) if not row[2]], "settled"),
            "announced": sum(state.status == "announced" and not state.fixed for state in states.values()),
            "proposals": view.exday.proposals(**view.when),
            "breaks": view.at.slice(view.exday.breaks(**view.when), "break"),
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
        raise NotFound(f"Nothing fits {text!r}.", "Give a company, an ISIN, a product, a series' id or an account.")

    return go(await backend(request).query(caller(request), place))
