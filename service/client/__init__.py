"""The Python API: every command and query, on one store.

Use cases are imported where they are called, so that a query starts without pydantic and the file readers.
"""

from exday.client.access import Access
from exday.client.advices import Advices
from exday.client.arguments import (
    Columns,
    Day,
    FileLike,
    GivenPrices,
    Isins,
    Keys,
    Moment,
    Price,
    Progress,
    SharePrice,
    opened,
    supplied,
)
from exday.client.bookings import Bookings
from exday.client.commands import Commands
from exday.client.forecasts import Forecasts
from exday.client.log import Log
from exday.client.queries import Queries
from exday.client.review import Review
from exday.domain.inputs import NoticeReading

__all__ = [
    "Columns", "Day", "Exday", "FileLike", "GivenPrices", "Isins", "Keys", "Moment", "Price", "Progress", "SharePrice",
    "read_notice",
]  # fmt: skip


class Exday(Commands, Queries, Advices, Forecasts, Bookings, Log, Review, Access):
    """One store. Each command is one transaction, can be repeated, and raises a `Refusal` with nothing stored.

    Queries take `as_of`, the business date, and `known_at`, the point up to which the log is read.
    They go to `read_db`, a replica, if there is one. An instance belongs to one thread at a time.
    With a `token`, commands are recorded under its name and held to its role.
    """


def read_notice(file: FileLike, *, isin: Isins | None = None, ex_date: Day | None = None) -> NoticeReading:
    """Read a notice or action file. It needs no store. `isin` and `ex_date` are for a page that lacks them."""
    from exday.infrastructure.readers import notices

    return notices.read_notice(opened(file), *supplied(isin, ex_date))
