"""A user's file, whether it comes from a path or an upload."""

from msgspec import Struct


class File(Struct, frozen=True):
    """`name` is for messages and the record only: a file is known by its content."""

    name: str
    content: bytes
