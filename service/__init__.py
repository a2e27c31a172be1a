"""Corporate action adjustments for Eurex equity options and futures, event-sourced."""

from importlib import import_module
from typing import TYPE_CHECKING

from exday.client import Exday, read_notice
from exday.domain.errors import Refusal
from exday.domain.views import LoggedEvent
from exday.infrastructure.readers.files import File

__all__ = ["Exday", "File", "LoggedEvent", "Projection", "Refusal", "read_notice"]

if TYPE_CHECKING:
    from exday.projections.downstream import Projection
else:

    def __getattr__(name: str) -> object:
        if name == "Projection":
            return import_module("exday.projections.downstream").Projection
        raise AttributeError(f"module 'exday' has no attribute {name!r}")
