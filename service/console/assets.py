"""The style sheet, the script and the icon. Their addresses carry a checksum, so a browser may keep them for good."""

from functools import cache
from importlib.resources import files
from zlib import crc32

MEDIA_TYPES = {"console.css": "text/css", "console.js": "text/javascript", "icon.svg": "image/svg+xml"}


@cache
def asset(name: str) -> bytes:
    return (files("exday.console") / "static" / name).read_bytes()


@cache
def asset_url(name: str) -> str:
    return f"/static/{name}?v={crc32(asset(name)):08x}"
