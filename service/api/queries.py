"""Routes that show the state."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from exday.api.inputs import Input, Name, Viewpoint
from exday.api.pages import Page, Paged, listed, paged
from exday.api.routing import gives, query, router, run
from exday.domain import views
from exday.domain.errors import BadInput
from exday.infrastructure.writers.estimator import estimator_csv, estimator_warnings
from exday.projections import paging
from exday.web.files import XLSX, download, template_download

routes = router("Look up")


class WithAll(Paged):
    all: bool = False


class OfSeries(WithAll):
    product: Name | None = None


class Book(Viewpoint):
    account: Name | None = None
    product: Name | None = None

    @property
    def keys(self) -> tuple[str | None, str | None]:
        return self.account, self.product and self.product.upper()


class OfBook(Paged, Book):
    pass


class OfOneAccount(Viewpoint):
    account: Name | None = None


class OfOneSeries(Viewpoint):
    series: Name | None = None


class Format(Input):
    format: Name | None = Field(None, description="A table: csv, the default, or xlsx. An action: toml or json.")


@routes.get("/template/{kind}", responses=gives(media_type="*/*"))
async def template(kind: str, asked: Annotated[Format, Query()]) -> Response:
    """A file to fill in: positions, series, products, open-interest, orders, fair-values, action or advice."""
    return template_download(kind, asked.format)


@routes.get("/actions", responses=gives(Page[views.Action]))
async def actions(request: Request, asked: Annotated[Paged, Query()]) -> Response:
    """Each action with its status and open tasks, by ex-date."""
    return await listed(request, asked, lambda exday, at: exday.actions(as_of=at.as_of, known_at=at.position))


@routes.get("/actions/{action}", responses=gives(views.Action))
async def action(request: Request, action: str, asked: Annotated[Viewpoint, Query()]) -> Response:
    """`action` is an id, or any unique part of the company, an ISIN or a product code."""
    return await query(request, lambda exday: exday.action(action, **asked.given()))


@routes.get("/actions/{action}/result", responses=gives(views.Result))
async def result(request: Request, action: str, asked: Annotated[Viewpoint, Query()]) -> Response:
    """What an applied action did."""
    return await query(request, lambda exday: exday.result(action, **asked.given()))


@routes.get("/actions/{action}/export", responses=gives(media_type=XLSX))
async def export(request: Request, action: str, asked: Annotated[OfOneAccount, Query()]) -> Response:
    """The same, as a workbook. With `account`, it has nothing of any other."""
    if asked.account is None and "account" in request.state.named:  # or a client would get everyone's rows
        raise BadInput("The parameter account is empty.", "Name the account, or leave it out for all accounts.")
    return download((await run(request, "export", action, **asked.given())).answer, f"{action}.xlsx", XLSX)


@routes.get("/explain/{subject}", responses=gives(views.Explanation))
async def explain(request: Request, subject: str, asked: Annotated[OfOneSeries, Query()]) -> Response:
    """Each figure's formula, inputs, rounding and rule. `subject` is an action, a series, or a cash row's position."""
    return await query(request, lambda exday: exday.explain(subject, **asked.given()))


@routes.get("/series", responses=gives(Page[views.Series]))
async def series(request: Request, asked: Annotated[OfSeries, Query()]) -> Response:
    """`all` includes the delisted."""
    code = asked.product and asked.product.upper()
    return await paged(request, asked, lambda _, at, start: paging.of_series(at, code, asked.all, start, asked.size))


@routes.get("/series/{series}/history", responses=gives(Page[views.LoggedEvent]))
async def history(request: Request, series: str, asked: Annotated[Paged, Query()]) -> Response:
    """One series' audit trail."""
    return await listed(request, asked, lambda exday, at: exday.history(series, as_of=at.as_of, known_at=at.position))


@routes.get("/positions", responses=gives(Page[views.Position]))
async def positions(request: Request, asked: Annotated[OfBook, Query()]) -> Response:
    """Holdings, under their series' keys of that day."""
    return await paged(request, asked, lambda _, at, start: paging.of_positions(at, *asked.keys, start, asked.size))


@routes.get("/positions/estimator", responses=gives(media_type="text/csv"))
async def estimator(request: Request, asked: Annotated[Book, Query()]) -> Response:
    """The CSV that Eurex's margin estimator reads. What it cannot say is in the header `Exday-Warning`."""
    found = (await run(request, "positions", **asked.given())).answer
    response = download(estimator_csv(found).encode(), "portfolio.csv", "text/csv")
    for warning in estimator_warnings(found):
        response.headers.append("Exday-Warning", warning[:1000])
    return response


@routes.get("/cash", responses=gives(Page[views.Cash]))
async def cash(request: Request, asked: Annotated[OfBook, Query()]) -> Response:
    """Payments. A positive amount is received."""
    return await paged(request, asked, lambda _, at, start: paging.of_cash(at, *asked.keys, start, asked.size))


@routes.get("/breaks", responses=gives(Page[views.Break]))
async def breaks(request: Request, asked: Annotated[WithAll, Query()]) -> Response:
    """Where loaded files and the record disagree. `all` includes the cleared."""
    return await listed(request, asked, lambda x, at: x.breaks(all=asked.all, as_of=at.as_of, known_at=at.position))
