"""What the clients are told. The template is the server's own: no request can name one."""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Query, Request, Response
from pydantic import Field

from exday.api.commands import prices_in
from exday.api.inputs import Moment, Name, Viewpoint
from exday.api.routing import gives, router, run
from exday.web.files import ZIP, advice_archive, download

routes = router("Advices")
MOST_WARNINGS = 5


class OfAll(Viewpoint):
    """The prices are for a pre-advice: each is PRICE, or ISIN=PRICE once for each share."""

    language: Name | None = Field(None, description="en, the default, or de.")
    firm: Name | None = Field(None, description="The sender. Default: the server's EXDAY_FIRM.")
    since: Moment | None = None
    close: list[Name] = Field([])
    other_close: list[Name] = Field([])
    vwap_cum: list[Name] = Field([])
    vwap_ex: list[Name] = Field([])
    fx_rate: list[Name] = Field([])

    def options(self) -> dict[str, Any]:
        return self.given() | prices_in(self)


class OfOne(OfAll):
    account: Name


@routes.get("/actions/{action}/advice", responses=gives(media_type="text/html"))
async def advice(request: Request, action: str, asked: Annotated[OfOne, Query()]) -> Response:
    """One account's page. What its sender should know is in the header `Exday-Warning`."""
    batch = (await run(request, "advice_batch", action, **asked.options())).answer
    [page] = batch.advices
    return _with_warnings(download(page.html.encode(), page.file, "text/html"), batch.warnings)


@routes.get("/actions/{action}/advices", responses=gives(media_type=ZIP))
async def advices(request: Request, action: str, asked: Annotated[OfAll, Query()]) -> Response:
    """The pages of all accounts that are touched. `index.json` lists each `account` with its `file`."""
    name, archive, warnings = (await run(request, advice_archive, action, **asked.options())).answer
    return _with_warnings(download(archive, name, ZIP), warnings)


def _with_warnings(response: Response, warnings: list[str]) -> Response:
    """A header takes only printable ASCII."""
    for warning in warnings[:MOST_WARNINGS]:
        response.headers.append("Exday-Warning", quote(warning, safe=" !\"#$&'()*+,/:;<=>?@[]`")[:600].strip())
    return response
