"""From a point of view on the store to a page."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from exday.client import Exday
from exday.console import cash_plot, formats, headings, ladder, saying
from exday.console.address import Address
from exday.console.assets import asset_url
from exday.console.forms import Sent
from exday.console.routing import SESSION, form_token, sent
from exday.console.tables import FILTER, Tables, Way
from exday.demo.playing import is_demo
from exday.domain.factors import MARKS
from exday.projections import access, actions, cash, trail
from exday.projections.reader import Reader
from exday.web.files import download
from exday.web.guard import backend, caller
from exday.web.statuses import status_of

ROWS = 200
"""In a table, before it goes on to the next page."""

_templates = Environment(
    loader=PackageLoader("exday.console"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    finalize=formats.plain,
)
_templates.filters |= (
    formats.FILTERS | saying.FILTERS | {"totals": cash.totals, "ladders": ladder.plots, "cash_plot": cash_plot.plot}
)
_templates.globals |= {"asset": asset_url, "MARKS": MARKS, "questions": headings.questions}


class View(NamedTuple):
    """`when` pins a query of the Python API to the reader's state, so that one page never mixes two."""

    exday: Exday
    reader: Reader
    at: Address

    @property
    def when(self) -> dict[str, Any]:
        return {"as_of": self.reader.as_of, "known_at": self.reader.position}


def render(request: Request, template: str, status: int = 200, way: Way = "link", /, **values: Any) -> Response:
    at = values.get("at") or Address(request.url.path if request.method == "GET" else "/", dict(request.query_params))
    form = sent(request)
    if way == "form" and form.files and not form.carried:
        way = "none"
    tables = Tables(_of_a_preview(request, form) if way == "form" else at, way, ROWS)
    frame = {
        "at": at,
        "who": getattr(request.state, "identity", None),
        "csrf": form_token(request.cookies.get(SESSION, "")),
        "sent": form,
        "tables": tables,
        "known": None,
        "four_eyes": False,
        "illustrative": False,
        "ahead": False,
    }
    page = _templates.get_template(f"{template}.html").render(frame | values)
    if tables.download:
        return download(tables.download[1], tables.download[0], "text/csv")
    return HTMLResponse(page, status_of(form.refusal) if form.refusal else status)


def _of_a_preview(request: Request, form: Sent) -> Address:
    """There, the filters come with the form, and the rest with its address."""
    filters = {name: value for name, value in form.values.items() if name.endswith(FILTER)}
    return Address(request.url.path, dict(request.query_params) | filters)


async def page(
    request: Request, template: str, path: str, read: Callable[[View], Mapping[str, object]], tables: Way = "link"
) -> Response:
    """`path` is the page's own address, also where it answers a form.

    A preview's `tables` are sorted by sending its form again, which must store nothing.
    """
    at = Address(path, dict(request.query_params) if request.method == "GET" else {})

    def build(exday: Exday) -> Response:
        reader = exday.reader(**at.moment)
        known = trail.at(reader, reader.position) if reader.position else None
        frame = {
            "at": at,
            "known": known,
            "four_eyes": access.four_eyes(reader),
            "illustrative": is_demo(reader),
            "ahead": reader.as_of is not None and reader.as_of > datetime.now(UTC).date(),
            "states": actions.action_states(reader),
        }
        return render(request, template, 200, tables, **frame, **read(View(exday, reader, at)))

    return await backend(request).query(caller(request), build)
