"""Eurex's notices and exday's own action files. What a file leaves open is asked for, never guessed."""

from exday.infrastructure.readers.notices.reading import is_notice, read_notice
from exday.infrastructure.readers.notices.worksheet import IncompleteNotice

__all__ = ["IncompleteNotice", "is_notice", "read_notice"]
