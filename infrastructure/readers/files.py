"""A user's file, whether it comes from a path or an upload."""

from hashlib import sha256

from msgspec import Struct

from exday.domain.notice import Document


class File(Struct, frozen=True):
    """`name` is for messages and the record only: a file is known by its content."""

    name: str
    content: bytes

    def document(self) -> Document:
        return Document(self.name, sha256(self.content).hexdigest(), self.content)
