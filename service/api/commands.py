"""Routes that record and apply."""

from typing import Annotated, Any, Literal

from fastapi import File, Request, Response, UploadFile
from pydantic import Field

from exday.api.inputs import Attachment, Day, Input, KnownAt, Name, Price, Reason, Text
from exday.api.routing import command, gives, router
from exday.client import Exday, read_notice
from exday.domain import views
from exday.infrastructure.readers import files
from exday.infrastructure.writers.readings import as_action
from exday.usecases.actions import typed_prices
from exday.web.files import uploaded

routes = router("Record and apply")
ATTACHMENTS = {"x-attachments": True}
FormPrice = Annotated[list[Name], Field(description="A decimal; or ISIN=PRICE, once for each share.")]


def prices_in(form: Input) -> dict[str, str | dict[str, str] | None]:
    """Of one that has each price as a list, like `FormPrice`."""
    return {name: typed_prices.one_or_by_isin(name, getattr(form, name)) for name in typed_prices.NAMES}


class OneFile(Input):
    file: UploadFile


class Page(Input):
    isin: list[Name] = Field([], description="The shares, for a page that names none.")
    ex_date: Day | None = Field(None, description="For a page that does not state it.")


class Read(OneFile, Page):
    pass


class Announce(Read):
    cum_day: Day | None = None
    original: UploadFile | None = Field(None, description="The notice that this action file was written from.")


class Compare(OneFile, KnownAt):
    pass


class Amend(Reason, Page):
    file: UploadFile | None = None
    cum_day: Day | None = None


class DryRun(Input):
    dry_run: bool = False


class Load(DryRun):
    files: list[UploadFile]
    date: Day | None = None
    account: Name | None = None
    partial: bool = False
    keys: Literal["old", "new"] | None = None
    columns: list[Name] = Field([], description="Your own headings for exday's columns: account=Mappe,net=Bestand.")


class Run(Load, Page):
    cum_day: Day | None = None
    close: FormPrice = Field([])
    other_close: FormPrice = Field([])
    vwap_cum: FormPrice = Field([])
    vwap_ex: FormPrice = Field([])
    fx_rate: FormPrice = Field([])


class Previewed(DryRun):
    expect: Name | None = Field(None, description="A dry run's `digest`: refuse unless the figures are those.")


class Adjust(Previewed):
    close: Price | None = None
    other_close: Price | None = None
    vwap_cum: Price | None = None
    vwap_ex: Price | None = None
    fx_rate: Price | None = None
    cum_day: Day | None = None
    fair_values: Attachment | None = None


class Correct(Adjust, Page):
    reason: Text
    withdraw: bool = False
    file: Attachment | None = Field(None, description="The corrected notice.")


class CloseDay(Previewed):
    date: Day
    confirm: list[Name] = Field([], description="Actions that are held back, and whose inputs are right after all.")


class ConvertSizes(DryRun):
    ex_date: Day


class Successor(Input):
    products: list[Name]
    code: Name
    on: Day


class Accept(Input):
    note: Text
    adopt: bool = False


def _read(_: Exday, file: files.File, **given: Any) -> dict[str, object]:
    reading = read_notice(file, **given)
    return as_action(reading) | {"warnings": reading.warnings}


@routes.post("/notice", responses=gives(dict))
async def notice(request: Request, body: Annotated[Read, File()]) -> Response:
    """Read a notice and store nothing. Where a value is missing, the problem's `draft` is a prefilled action file."""
    return await command(request, _read, await uploaded(body.file), **body.given("file"))


@routes.post("/announce", responses=gives(views.Action))
async def announce(request: Request, body: Annotated[Announce, File()]) -> Response:
    """Record a notice or an action file."""
    original = await uploaded(body.original) if body.original else None
    options = body.given("file", "original")
    return await command(request, "announce", await uploaded(body.file), original=original, **options)


@routes.post("/load", responses=gives(list[views.Loaded]))
async def load(request: Request, body: Annotated[Load, File()]) -> Response:
    """Record prices, products, positions, open interest, orders or fair values. Files are known by their content."""
    return await command(request, "load", *[await uploaded(file) for file in body.files], **body.given("files"))


@routes.post("/run", responses=gives(views.Result))
async def run(request: Request, body: Annotated[Run, File()]) -> Response:
    """Load, announce and adjust one action in one transaction. One of the files is the notice."""
    options = body.given("files") | prices_in(body)
    return await command(request, "run", *[await uploaded(file) for file in body.files], **options)


@routes.post("/actions/{action}/amend", responses=gives(views.Action))
async def amend(request: Request, action: str, body: Annotated[Amend, File()]) -> Response:
    """Replace the notice or the cum day of an action that is not applied yet."""
    file = await uploaded(body.file) if body.file else None
    return await command(request, "amend", action, file, **body.given("file"))


@routes.post("/actions/{action}/cancel", responses=gives(views.Action))
async def cancel(request: Request, action: str, body: Reason | None = None) -> Response:
    """Call off an action that is not applied yet."""
    return await command(request, "cancel", action, **(body or Reason()).given())


@routes.post("/actions/{action}/adjust", responses=gives(views.Result), openapi_extra=ATTACHMENTS)
async def adjust(request: Request, action: str, body: Adjust | None = None) -> Response:
    """Apply an announced action. Under four eyes the result's status is `proposed`, and nothing is applied yet."""
    return await command(request, "adjust", action, **(body or Adjust.model_validate({})).given())


@routes.post("/actions/{action}/correct", responses=gives(views.Result), openapi_extra=ATTACHMENTS)
async def correct(request: Request, action: str, body: Correct) -> Response:
    """Make an applied action again, or withdraw it. Prices that are not given stay."""
    return await command(request, "correct", action, **body.given())


@routes.post("/actions/{action}/reconcile", responses=gives(views.Reconciliation))
async def reconcile(request: Request, action: str, body: Annotated[Compare, File()]) -> Response:
    """Compare an applied action with Eurex's result text or a later settlement file. Nothing is stored."""
    return await command(request, "reconcile", action, await uploaded(body.file), known_at=body.known_at)


@routes.post("/close-day", responses=gives(views.DayClosed))
async def close_day(request: Request, body: CloseDay) -> Response:
    """Apply what is due, book variation margin, expire, delist, and list what waits."""
    return await command(request, "close_day", body.date, **body.given("date"))


@routes.post("/convert-sizes", responses=gives(views.Result))
async def convert_sizes(request: Request, body: ConvertSizes) -> Response:
    """Round fractional option sizes to whole shares."""
    return await command(request, "convert_sizes", **body.given())


@routes.post("/successor", responses=gives(list[views.Series]))
async def successor(request: Request, body: Successor) -> Response:
    """Record the circular that names the successor of adjusted futures."""
    return await command(request, "successor", *body.products, **body.given("products"))


@routes.post("/breaks/{id}/accept", responses=gives(views.Break))
async def accept(request: Request, id: str, body: Accept) -> Response:
    """Clear a break with a note. With `adopt`, the series take the file's figures."""
    return await command(request, "accept", id, **body.given())
