"""Files that come with a request, and files that go with an answer."""

import re
from typing import Any

from fastapi import Response
from starlette.datastructures import UploadFile

from exday.client import Exday
from exday.infrastructure.readers.files import File
from exday.infrastructure.writers.advices.files import zipped
from exday.infrastructure.writers.templates import template

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = "application/zip"
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": XLSX,
    "toml": "application/toml",
    "json": "application/json",
    "html": "text/html",
}


def named(name: str | None, content: bytes) -> File:
    """A sender's name for a file is only ever shown. It is never a path."""
    last = re.split(r"[/\\]", name or "")[-1]
    return File("".join(filter(str.isprintable, last))[:200] or "upload", content)


async def uploaded(upload: UploadFile) -> File:
    return named(upload.filename, await upload.read())


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{re.sub(r"[^A-Za-z0-9._-]", "_", name)}"'}


def template_download(kind: str, format: str | None) -> Response:
    name, content = template(kind, format)
    return download(content, name, MEDIA_TYPES[name.rpartition(".")[2]])


def advice_archive(exday: Exday, action: str, **options: Any) -> tuple[str, bytes, list[str]]:
    """The zip's name and content, and the warnings for whoever sends its advices."""
    batch = exday.advice_batch(action, **options)
    return f"{batch.action}-{'pre-' * batch.pre_advice}advices.zip", zipped(batch.advices), batch.warnings


def download(content: bytes, name: str, media_type: str) -> Response:
    return Response(content, headers=attachment(name), media_type=media_type)
