"""What an action would do."""

from typing import Annotated, Any, Literal

from fastapi import File, Query, Request, Response, UploadFile
from pydantic import Field

from exday.api.commands import FormPrice, prices_in
from exday.api.commands import Page as NoticePage
from exday.api.inputs import Day, Input, Name, Viewpoint
from exday.api.pages import Page, Paged, listed
from exday.api.routing import answer, gives, query, router
from exday.domain.forecasts import Forecast
from exday.web.backend import Call
from exday.web.files import uploaded
from exday.web.guard import backend, caller

routes = router("Forecasts")


class Asked(Input):
    close: FormPrice = Field([])
    other_close: FormPrice = Field([])
    vwap_cum: FormPrice = Field([])
    vwap_ex: FormPrice = Field([])
    fx_rate: FormPrice = Field([])
    at: list[Name] = Field([], description="Other closes at which to give the cash: a price, or a move such as -5%.")
    account: Name | None = Field(None, description="Only this account. It is also that of rows that have none.")

    def options(self, *without: str) -> dict[str, Any]:
        return self.given(*without) | prices_in(self)


class OfAll(Asked, Paged):
    pass


class OfOne(Asked, Viewpoint):
    cum_day: Day | None = None


class WithFiles(Asked, NoticePage):
    files: list[UploadFile]
    action: Name | None = Field(None, description="A stored action, in place of a notice among the files.")
    date: Day | None = None
    partial: bool = False
    keys: Literal["old", "new"] | None = None
    columns: list[Name] = Field([], description="Your own headings for exday's columns: account=Mappe,net=Bestand.")
    cum_day: Day | None = None
    as_of: Day | None = None


@routes.get("/forecast", responses=gives(Page[Forecast]))
async def forecasts(request: Request, asked: Annotated[OfAll, Query()]) -> Response:
    """What each open action would do, by ex-date."""
    options = asked.options("cursor", "limit", "known_at")
    return await listed(request, asked, lambda exday, at: exday.forecasts(known_at=at.position, **options))


@routes.get("/actions/{action}/forecast", responses=gives(Forecast))
async def forecast(request: Request, action: str, asked: Annotated[OfOne, Query()]) -> Response:
    """What an open action would do, on the latest prices and positions. It is an estimate."""
    return await query(request, lambda exday: exday.forecast(action=action, **asked.options()))


@routes.post("/forecast", responses=gives(Forecast | list[Forecast]))
async def forecast_with_files(request: Request, body: Annotated[WithFiles, File()]) -> Response:
    """The same, with files beside the store. Nothing is stored. For several actions, the answer is a list."""
    files = tuple([await uploaded(file) for file in body.files])
    found = (await backend(request).command(caller(request), Call("forecasts", files, body.options("files")))).answer
    return answer(found[0] if len(found) == 1 else found)
