"""What all routes of the console do alike: the session's cookie, the check of a form, and carrying a form out."""

import hmac
from collections.abc import Awaitable, Callable, Mapping
from functools import wraps
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData, UploadFile

from exday.console.carrying import Files, unpacked
from exday.console.forms import Sent
from exday.domain.access import Identity
from exday.domain.errors import NotAllowed, NotAuthenticated, Refusal
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.limits import MB
from exday.usecases.actions import typed_prices
from exday.web.backend import Call, Done
from exday.web.files import uploaded
from exday.web.guard import GuardedRoute, backend, caller, check_text

Handler = Callable[..., Awaitable[Response]]

SESSION = "exday_session"
LONGEST_FIELD = 48 * MB
"""A notice travels through the mending form as base64."""
SEVERAL = "files"
"""The one field that takes more than one file."""


def form_token(cookie: str) -> str:
    """Only a page that was sent to the cookie's holder can know it."""
    return hmac.new(cookie.encode(errors="replace"), b"form", "sha256").hexdigest()


async def read_form(request: Request, cookie: str) -> None:
    form = request.state.form = await request.form(max_part_size=LONGEST_FIELD)
    check_text(*(value for _, value in form.multi_items() if isinstance(value, str)))
    foreign = request.headers.get("sec-fetch-site", "same-origin") != "same-origin"
    if foreign or not cookie or not hmac.compare_digest(field(request, "csrf").encode(), form_token(cookie).encode()):
        raise NotAllowed("The form is not from this session's pages.", "Load the page again, and send it anew.")


class ConsoleRoute(GuardedRoute):
    @classmethod
    async def identify(cls, request: Request) -> Identity:
        if SESSION not in request.cookies:
            raise NotAuthenticated("")
        return await backend(request).authenticate("session", request.cookies[SESSION])

    def takes_files(self, request: Request) -> bool:
        return request.headers.get("content-type", "").startswith("multipart/form-data")

    async def check(self, request: Request) -> None:
        if request.method == "POST":
            await read_form(request, request.cookies[SESSION])
            request.state.files = await _chosen(form_of(request))


def router() -> APIRouter:
    return APIRouter(route_class=ConsoleRoute, include_in_schema=False)


def form_of(request: Request) -> FormData:
    return getattr(request.state, "form", None) or FormData()


def field(request: Request, name: str) -> str:
    value = form_of(request).get(name)
    return value.strip() if isinstance(value, str) else ""


def page_fields(request: Request) -> dict[str, str]:
    """What the user gives for a page that does not state it."""
    return {name: field(request, name) for name in ("isin", "ex_date")}


def typed_prices_in(values: Mapping[str, object]) -> dict[str, dict[str, str]]:
    """By name and ISIN, from the fields that are called like `close:ISIN`."""
    prices: dict[str, dict[str, str]] = {}
    for key, value in values.items():
        name, _, isin = key.partition(":")
        if name in typed_prices.NAMES and isinstance(value, str) and value.strip():
            prices.setdefault(name, {})[isin] = value.strip()
    return prices


async def _chosen(form: FormData) -> Files:
    """Those that the page carried, but for any that are left out or chosen anew under their name; and the new ones."""
    carried, left_out = form.get("carried"), form.getlist("leave_out")
    found = unpacked(carried) if carried and isinstance(carried, str) else {}
    for name in {*found, *form}:
        uploads = (each for each in form.getlist(name) if isinstance(each, UploadFile))
        new = [await uploaded(each) for each in uploads if each.filename]  # one without a name is: none was chosen
        gone = {*left_out, *(f"{name}/{file.name}" for file in new)}
        found[name] = [file for file in found.get(name, ()) if f"{name}/{file.name}" not in gone] + new
    return {name: some if name == SEVERAL else some[-1:] for name, some in sorted(found.items()) if some}


def files(request: Request) -> list[File]:
    return sent(request).files.get(SEVERAL, [])


def file(request: Request, name: str) -> File | None:
    return next(iter(sent(request).files.get(name, ())), None)


def sent(request: Request) -> Sent:
    given = form_of(request) if request.method == "POST" else request.query_params
    values = {name: value.strip() for name, value in given.items() if isinstance(value, str)}
    return Sent(request.url.path, values, getattr(request.state, "files", {}), getattr(request.state, "refusal", None))


async def run(request: Request, target: str | Callable[..., Any], /, *arguments: object, **options: object) -> Done:
    return await backend(request).command(caller(request), Call(target, arguments, options))


def go(path: str, done: str = "") -> Response:
    """`done` names one of the sentences in the page frame."""
    return RedirectResponse(f"{path}?done={done}" if done else path, 303)


def or_back(back: Callable[..., Awaitable[Response]]) -> Callable[[Handler], Handler]:
    """On a refusal, the page that the form was on is shown again, with its faults and all that was sent.

    `back` takes the request and the path's parameters.
    """

    def decorate(handle: Handler) -> Handler:
        @wraps(handle)
        async def attempt(request: Request, **path: str) -> Response:
            try:
                return await handle(request, **path)
            except Refusal as refusal:
                request.state.refusal = refusal
                return await back(request, **path)

        return attempt

    return decorate
