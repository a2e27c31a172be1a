"""The form that loads files, wherever it stands."""

from collections.abc import Sequence

from fastapi import Request, Response

from exday.client import Exday
from exday.client.arguments import day_if_any, headings
from exday.console.forms import BadField, each_of
from exday.console.headings import own_headings
from exday.console.rendering import page
from exday.console.routing import field, files, run, sent
from exday.domain.errors import BadInput, BadRows, Refusal
from exday.domain.views import Loaded
from exday.infrastructure.readers.files import File
from exday.infrastructure.writers.changes import lines_by_title
from exday.usecases.loading import read


async def load_files(request: Request, *, dry_run: bool = False) -> list[Loaded]:
    if not (chosen := files(request)):
        raise BadField("files", "No file was chosen.", "Drop the files, and load them.")
    if (keys := field(request, "keys") or None) not in (None, "old", "new"):
        raise BadField("keys", "Keys are old or new.", "Choose one.")
    options = {name: field(request, name) or None for name in ("date", "account")}
    columns, partial = own_headings(sent(request).values), bool(field(request, "partial"))
    try:
        done = await run(
            request, "load", *chosen, partial=partial, keys=keys, columns=columns, dry_run=dry_run, **options
        )
    except BadInput as refusal:
        if refusal.file or isinstance(refusal, BadRows):
            found = (await run(request, _unreadable, chosen, columns, **options)).answer if chosen[1:] else []
            raise BadRows(found) if found else refusal from None
        raise
    loaded: list[Loaded] = done.answer
    return loaded


async def load_preview(request: Request, path: str) -> Response:
    """`path` is that of the page with the form."""
    loaded = await load_files(request, dry_run=True)
    values = {"loaded": loaded, "changes": lines_by_title(loaded[-1].changes)}
    return await page(request, "load_preview", path, lambda _: values, tables="form")


def _unreadable(
    _: Exday, chosen: Sequence[File], columns: list[str], *, date: str | None, account: str | None
) -> list[Refusal]:
    """A load stops at the first file that it cannot read. A heading that one file lacks may be another's."""
    faults: list[Refusal] = []
    for file in chosen:
        try:
            read([file], headings(columns), account, day_if_any(date))
        except BadInput as refusal:
            faults += each_of(refusal) if refusal.file or isinstance(refusal, BadRows) else ()
    return faults
