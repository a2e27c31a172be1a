"""What the Python API takes."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, TypedDict, TypeVar

from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File, open_file
from exday.projections.reader import to_date
from exday.usecases import Progress as Progress

T = TypeVar("T")

FileLike = str | os.PathLike[str] | File
Day = date | str
Moment = datetime | int | str
"""A log position, or a time: UTC unless it names a zone, and a bare date means its end."""
Price = Decimal | int | str
SharePrice = Price | Mapping[str, Price] | None
Keys = Literal["old", "new"]
Isins = str | Sequence[str]
Columns = Mapping[str, str] | str | Sequence[str]
"""The user's own headings by exday's names for the columns, or the same as text: `account=Mappe,net=Bestand`."""


class GivenPrices(TypedDict, total=False):
    """Each is one price, or prices by ISIN. A float is refused."""

    close: SharePrice
    other_close: SharePrice
    vwap_cum: SharePrice
    vwap_ex: SharePrice
    fx_rate: SharePrice


def opened(file: FileLike) -> File:
    return file if isinstance(file, File) else open_file(file)


def to_day(day: Day) -> date:
    """Also as people write it, where that has one reading. Queries seldom need the readers, and start without them."""
    try:
        return to_date(day)
    except BadInput:
        from exday.infrastructure.readers import typed

        if isinstance(day, str) and (written := typed.day(day)):
            return written
        raise


def day_if_any(day: Day | None) -> date | None:
    return to_day(day) if day else None


def to_moment(moment: T) -> T | str:
    """A bare date may be written like any other."""
    if isinstance(moment, str) and re.fullmatch(r"[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}", moment):
        return to_day(moment).isoformat()
    return moment


def supplied(isin: Isins | None, ex_date: Day | None) -> tuple[tuple[str, ...], date | None]:
    """What the user gives for a page that does not state it."""
    from exday.infrastructure.readers import typed

    return typed.isins(isin or ()), day_if_any(ex_date)


def headings(columns: Columns | None) -> dict[str, str]:
    from exday.infrastructure.readers import typed

    return typed.columns(columns or {})
