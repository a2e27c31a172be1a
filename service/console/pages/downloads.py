"""What leaves the console for an action: bookings, advices, the workbook and the evidence pack."""

import io
from typing import Any

from fastapi import Request, Response

from exday.client import Exday
from exday.console.address import Address
from exday.console.pages.actions import action_page
from exday.console.routing import or_back, router, run, typed_prices_in
from exday.domain.views import Booking, Leg
from exday.infrastructure.writers.tables import table_of, write_csv
from exday.web.files import XLSX, ZIP, advice_archive, download

routes = router()


def _moment(request: Request) -> dict[str, str]:
    return Address("", dict(request.query_params)).moment


@routes.get("/actions/{id}/workbook")
async def workbook(request: Request, id: str) -> Response:
    return download((await run(request, "export", id, **_moment(request))).answer, f"{id}.xlsx", XLSX)


@routes.get("/actions/{id}/evidence")
async def evidence(request: Request, id: str) -> Response:
    return download((await run(request, "evidence", id)).answer, f"{id}-evidence.zip", ZIP)


@routes.get("/actions/{id}/bookings")
async def bookings(request: Request, id: str, legs: str = "", reversals: str = "") -> Response:
    done = await run(request, _csv, bool(legs), action=id, after=0 if reversals else None, **_moment(request))
    name = f"{id}-{'legs' if legs else 'bookings'}{'-with-reversals' * bool(reversals)}.csv"
    return download(done.answer, name, "text/csv")


def _csv(exday: Exday, legs: bool, **options: Any) -> bytes:
    """As the command writes it, since a program reads it."""
    text = io.StringIO()
    if legs:
        write_csv(table_of(Leg, exday.bookings(legs=True, **options)), text)
    else:
        write_csv(table_of(Booking, exday.bookings(legs=False, **options)), text)
    return text.getvalue().encode()


@routes.get("/actions/{id}/advices")
@or_back(action_page)
async def advices(request: Request, id: str) -> Response:
    """One account's page, or all as a zip."""
    asked = request.query_params
    options = {name: asked[name] for name in ("account", "language", "firm") if asked.get(name)}
    given = {**options, **typed_prices_in(asked), **_moment(request), "since": asked.get("last_advice") or None}
    if "account" in options:
        [page] = (await run(request, "advice_batch", id, **given)).answer.advices
        return download(page.html.encode(), page.file, "text/html")
    name, archive, _ = (await run(request, advice_archive, id, **given)).answer
    return download(archive, name, ZIP)
