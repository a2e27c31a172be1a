"""Products, series and accounts, each with its history."""

from datetime import date, timedelta
from functools import partial
from itertools import chain, islice

from fastapi import Request, Response
from msgspec import to_builtins

from exday.console.rendering import View, page
from exday.console.routing import router
from exday.domain import product as product_stream
from exday.domain.errors import NotFound
from exday.domain.events import PricesRecorded, ProductDefined
from exday.domain.views import Position
from exday.projections import actions, cash, catalogue, daily, positions, product_streams, recent, series, trail

routes = router()

ADDED_UP = 1000
"""An account with more payments has its totals only when they are asked for."""
A_YEAR = timedelta(366)
LATEST = 20
"""Files in a history."""


@routes.get("/products")
async def products(request: Request, start: str = "") -> Response:
    def read(view: View) -> dict[str, object]:
        found = [product for product in catalogue.select(view.reader) if product.code >= start.upper()]
        return {
            "products": found,
            "holders": catalogue.Holders(view.reader),
            "completed": partial(catalogue.completed, view.reader),
        }

    return await page(request, "products", "/products", read)


@routes.get("/products/{code}")
async def product(request: Request, code: str, expiry: str = "", all: str = "") -> Response:
    """With `all`, also the series that expired within a year of its last prices. "As of" shows older ones."""

    def read(view: View) -> dict[str, object]:
        reader = view.reader
        placed = product_streams.read(reader, code).placed
        defined = [event.details for _, event in placed if isinstance(event, ProductDefined)]
        has_actions, has_breaks = any(recent.actions(reader, code)), any(recent.breaks(reader, code))
        if not (has_actions or has_breaks or catalogue.is_known(reader, code)):
            raise NotFound(f"There is no product {code}.", "Its series are not loaded.")
        priced = daily.last_priced_day(reader, code) if all else None
        listed = series.select(reader, code, delisted=bool(all), since=priced - A_YEAR if priced else date.min)
        return {
            "code": code,
            "details": to_builtins(defined[-1]) if defined else {},
            "expiries": sorted({str(s.expiry) for s in listed}),
            "series": [s for s in listed if expiry in ("", str(s.expiry))],
            "actions": has_actions and recent.actions(reader, code),
            "breaks": has_breaks and recent.breaks(reader, code),
            "held": positions.held(reader, product=code),
            "history": bool(placed) and recent.events(reader, product_stream.PREFIX + code),
            "days": [trail.at(reader, position) for *_, position in daily.last_days(reader, code, LATEST)],
        }

    return await page(request, "product", f"/products/{code}", read)


@routes.get("/series/{id}")
async def one_series(request: Request, id: str) -> Response:
    def read(view: View) -> dict[str, object]:
        reader = view.reader
        if (found := series.one(reader, id)) is None:
            raise NotFound(f"There is no series {id} at this point in time.", "Its product's page lists the series.")
        history, code = trail.history(reader, id), found.product
        states = actions.action_states(reader)  # inside a command, a series may be ahead of its action
        steps = [step for life in series.by_id(reader, [id]) for step in life.adjustments(reader.as_of)]
        adjusted = bool(steps) and all(states[step.action].applied for step in steps)
        moved = [step.product for step in steps if found.price_date and step.effective > found.price_date]
        priced = found.price_date and daily.position_of(reader, [*moved, code][0], PricesRecorded, found.price_date)
        return {
            "s": found,
            "history": history,
            "explained": view.exday.explain(id, **view.when) if adjusted else None,
            "priced": trail.at(reader, priced) if priced else None,
            "held": [each for each in positions.held(reader, product=code) if id in each.contracts],
            "cash": [row for event in history for row in cash.of_event(reader, event.position)],
        }

    return await page(request, "series", f"/series/{id}", read)


@routes.get("/accounts")
async def accounts(request: Request, start: str = "") -> Response:
    def read(view: View) -> dict[str, object]:
        def book_of(name: str) -> tuple[list[Position], str]:
            """What the account holds, and the day of its latest statement."""
            days = (day for day, _ in positions.statements(view.reader, name, 1))
            return positions.select(view.reader, name), next(days, "")

        return {"names": positions.accounts(view.reader, start), "book_of": book_of}

    return await page(request, "accounts", "/accounts", read)


@routes.get("/account")
async def account(request: Request, name: str = "", product: str = "", totals: str = "") -> Response:
    """The name is a parameter, since it may hold a slash or be two dots."""

    def read(view: View) -> dict[str, object]:
        reader = view.reader
        if not (statements := positions.statements(reader, name, LATEST)):
            raise NotFound(f"No positions of {name!r} are on record at this point in time.", "See Accounts.")
        paid = list(islice(recent.payments(reader, name), None if totals else ADDED_UP + 1))
        held = (each for each in positions.held(reader, name) if each.product >= product)
        return {
            "name": name,
            "positions": islice(
                chain.from_iterable(positions.of_holdings(reader, list(held))), view.at.number("skip"), None
            ),
            "payments": recent.payments(reader, name),
            "paid": paid if len(paid) <= ADDED_UP or totals else None,
            "statements": [trail.at(reader, position) for _, position in statements],
        }

    return await page(request, "account", "/account", read)
