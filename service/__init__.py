"""Corporate action adjustments for Eurex equity options and futures, event-sourced."""

from exday.client import Exday, read_notice
from exday.domain.errors import Refusal
from exday.infrastructure.readers.files import File

__all__ = ["Exday", "File", "Refusal", "read_notice"]
