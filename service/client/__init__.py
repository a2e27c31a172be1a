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
    """One store, with every command and query as a method.

    A command is one transaction, and is safe to repeat. If it is refused, it raises a `Refusal` and stores nothing. A
    query only reads. Use an instance from one thread at a time, and close it, or open it in a `with` block.

    After a command, the attribute `changed` says whether it stored anything. `found_empty` says whether the last call
    met a store with nothing in it, as a mistyped name gives.

    These arguments mean the same in every method, unless the method says otherwise:

    - `action`: an action's id, or any unique part of its company, ISIN or product codes.
    - `file`, `files`: a path, or a `File`. A day is a `datetime.date`, or text such as `"2026-03-26"`.
    - `prices`: any of the keywords `close` (the share's, on the cum day), `other_close` (that of the share which is
      distributed or offered), `vwap_cum` and `vwap_ex` (a spin-off's), and `fx_rate` (units of the share's currency for
      one unit of the terms'). Each is text, an `int` or a `Decimal`, or a mapping of those by ISIN. A float is refused.
    - `cum_day`: the cum day, in place of the one that the calendars give.
    - `isin`, `ex_date`: the share, or a list of shares, and the ex-date, for a notice that does not state them.
    - `fair_values`: the table of fair values for a cash takeover.
    - `reason`: why you do it, for the record.
    - `dry_run`: work out the answer, and store nothing.
    - `expect`: the `digest` of a dry run. The command is refused if it would now come out otherwise.
    - `account`, `product`: only that account, or that product code.
    - `as_of`: the business date to answer for. Without it you get the latest state, including what takes effect later.
    - `known_at`: use only what was recorded by then. It is a position in the log, or a time as a `datetime` or as text.
      A time is UTC unless it names a zone, and a bare date means its end.
    - `after`: only what the log has after that position. 0 is its start.
    """


def read_notice(file: FileLike, *, isin: Isins | None = None, ex_date: Day | None = None) -> NoticeReading:
    """Read a notice or action file, and return each value beside the words that it came from. It needs no store.

    `isin` and `ex_date` complete a page that does not state them.
    """
    from exday.infrastructure.readers import notices

    return notices.read_notice(opened(file), *supplied(isin, ex_date))
