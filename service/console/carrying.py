"""Files that were sent travel with the page that answers, so that the server keeps no drafts."""

import zlib
from base64 import b64decode, b64encode

import msgspec

from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.limits import MB

MOST_CARRIED = 16 * MB
Files = dict[str, list[File]]
"""By the name of their field."""


def packed(files: Files) -> str:
    """Empty where there are none, or they are too large."""
    if not files or sum(len(file.content) for some in files.values() for file in some) >= MOST_CARRIED:
        return ""
    return b64encode(zlib.compress(msgspec.msgpack.encode(files), 1)).decode()


def unpacked(text: str) -> Files:
    try:
        content = zlib.decompressobj().decompress(b64decode(text), MOST_CARRIED + MB)
        return msgspec.msgpack.decode(content, type=Files)
    except (ValueError, zlib.error):
        raise BadInput("The form is not whole.", "Choose the files again.") from None
