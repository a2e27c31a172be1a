"""exday's own forecasts, which are no input."""

import re

from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File

_HEAD = 2000
_MARKS = re.compile(
    rb'status\W+action\W+date\W+price_date\W|"status": ?"forecast",\s*"cum_day"|\(forecast: an estimate, not stored\)'
)


def refuse_a_forecast(file: File) -> None:
    """Its CSV could pass for a book of the ex-date, and its text for a published result."""
    if _MARKS.search(file.content[:_HEAD]):
        raise BadInput(
            "This is exday's own forecast: an estimate, which no command takes as input.",
            "Give Eurex's file, or your own book.",
            file=file.name,
        )
