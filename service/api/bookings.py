"""What a position-keeping system books."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from exday.api.inputs import Name, Position
from exday.api.pages import Page, Paged, paged
from exday.api.routing import gives, router
from exday.client import Exday
from exday.domain.views import Booking, Leg
from exday.projections import paging
from exday.projections.bookings import wanted
from exday.projections.reader import Reader

routes = router("Bookings")


class OfBookings(Paged):
    action: Name | None = None
    account: Name | None = None
    after: Position | None = Field(None, description="All that was booked or reversed since this position.")
    legs: bool = Field(False, description="Each booking as the contracts that close, and those that open.")


@routes.get("/bookings", responses=gives(Page[Booking], Page[Leg]))
async def bookings(request: Request, asked: Annotated[OfBookings, Query()]) -> Response:
    """Each holding's old contract, new contract and cash.

    With `after`, a page never ends among the rows of one position, even if they alone exceed `limit`.
    """

    def page(exday: Exday, reader: Reader, start: paging.Place) -> paging.Page[Booking | Leg]:
        exday.require_position(asked.after or 0)
        rows = wanted(reader, asked.action, asked.account, asked.after)
        return paging.of_bookings(reader, rows, asked.legs, start, asked.size)

    return await paged(request, asked, page)
