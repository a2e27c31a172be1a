"""A user's file, whether it comes from a path or an upload."""

import os
from hashlib import sha256

from msgspec import Struct

from exday.domain.errors import BadInput
from exday.domain.notice import Document
from exday.infrastructure.readers import limits


class File(Struct, frozen=True):
    """A file that you have in memory, to give wherever a path is taken: `File("book.csv", data)`."""

    name: str
    """It serves only for messages and the record. exday knows a file by its content."""
    content: bytes

    def document(self) -> Document:
        return Document(self.name, sha256(self.content).hexdigest(), self.content)


def open_file(path: str | os.PathLike[str]) -> File:
    """The file at a path, named by its last part. One that is too large is refused unread."""
    shown = os.fspath(path)
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            limits.check_size(size, limits.FILE_BYTES, shown)
            content = stream.read(size or limits.FILE_BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        raise BadInput("There is no such file.", "Check the path.", file=shown) from None
    except (OSError, ValueError) as error:
        if os.path.isdir(path):
            raise BadInput("This is a directory.", "Name the files in it.", file=shown) from None
        cause = f"The file cannot be read: {getattr(error, 'strerror', error)}."
        raise BadInput(cause, "Check the path and its permissions.", file=shown) from None
    limits.check_size(len(content), limits.FILE_BYTES, shown)
    return File(os.path.basename(shown).encode(errors="replace").decode(), content)
