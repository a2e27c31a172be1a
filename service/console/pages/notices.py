"""A new action: the notice is read, shown beside its text, mended and recorded."""

from base64 import b64decode, b64encode
from functools import partial
from typing import get_args

from fastapi import Request, Response

from exday.client import Exday, read_notice
from exday.console import mending
from exday.console.forms import BadField, each_of
from exday.console.mending import Draft, Sheet
from exday.console.rendering import page
from exday.console.routing import field, file, go, or_back, page_fields, router, run
from exday.domain.contracts import ProductType
from exday.domain.errors import BadInput, BadRows, Refusal
from exday.domain.kinds import KINDS
from exday.domain.views import Action
from exday.infrastructure.readers.files import File
from exday.usecases.actions.announcement import same_facts
from exday.web.files import named
from exday.web.guard import needs

routes = router()


@routes.get("/new", openapi_extra=needs("operator"))
async def new(request: Request) -> Response:
    return await page(request, "new", "/new", lambda _: {})


@routes.get("/new/typed", openapi_extra=needs("operator"))
async def typed_in(request: Request) -> Response:
    return await _check_page(request, None, Sheet(), {"terms": {"kind": "special_dividend"}})


@routes.post("/new")
@or_back(new)
async def read(request: Request) -> Response:
    if not (dropped := file(request, "notice")):
        raise BadField("notice", "No notice was chosen.", "Drop one file.")
    sheet: Sheet = (await run(request, mending.read, dropped, **page_fields(request))).answer
    return await _check_page(request, dropped, sheet, sheet.draft)


@routes.post("/new/record")
async def record(request: Request) -> Response:
    original = _original(request)
    given = field(request, "isins"), field(request, "ex_date")
    sheet: Sheet = (await run(request, mending.read_again, original, *given)).answer if original else Sheet()
    draft = mending.typed(sheet, partial(field, request))
    if not field(request, "more"):
        try:
            mended = mending.action_file(
                _checked(draft, settled=bool(field(request, "settled") or not sheet.doubts)), original
            )
            done = await run(request, _announce, mended, original, sheet.whole)
            return go(f"/actions/{done.answer.id}", "announced" if done.changed else "known")
        except Refusal as refusal:
            request.state.refusal = refusal
    return await _check_page(request, original, sheet, draft)


def _checked(draft: Draft, *, settled: bool) -> Draft:
    remedy = "Settle them in the form, and tick the box."
    faults: list[Refusal] = [] if settled else [BadField("settled", "The notice leaves points open.", remedy)]
    try:
        draft = mending.checked(draft)
    except BadRows as refusal:
        faults += each_of(refusal)
    if faults:
        raise BadRows(faults)
    return draft


def _original(request: Request) -> File | None:
    try:
        content = b64decode(field(request, "content"))
    except ValueError:
        raise BadInput("The form is not whole.", "Drop the notice again.") from None
    return named(field(request, "name"), content) if content else None


def _announce(exday: Exday, mended: File, original: File | None, whole: bool) -> Action:
    """A notice that needed no mending is recorded as it came. Otherwise both files are kept."""
    try:
        notice = read_notice(mended).notice
    except Refusal as refusal:
        raise BadInput(refusal.cause, "Mend it in the form.") from None
    if original and whole:
        read = read_notice(original).notice
        if same_facts(notice, read) and (notice.id, notice.issued, notice.cum_day) == (
            read.id,
            read.issued,
            read.cum_day,
        ):
            return exday.announce(original)
    return exday.announce(mended, original=original)


async def _check_page(request: Request, original: File | None, sheet: Sheet, draft: Draft) -> Response:
    values = {
        "name": original.name if original else "",
        "content": b64encode(original.content).decode() if original else "",
        "sheet": sheet,
        "draft": draft,
        "lines": list(enumerate(sheet.text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)),
        "read_from": {finding.line for finding in sheet.findings},
        "kinds": [kind for kind in KINDS if kind != "size_conversion"],
        "terms": mending.terms_of(draft.get("terms", {}).get("kind", "")),
        "types": get_args(ProductType),
    }
    return await page(request, "check", "/new", lambda _: values, tables="none")
