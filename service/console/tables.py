"""Paging, sorting, filtering and downloading, for every table alike.

A template draws a row's cells, and all else is made from those: what is sorted, found and downloaded is shown.
Only the rows of one page are drawn, unless the user asks for more.
"""

import html
import io
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from decimal import Decimal
from itertools import islice
from typing import Any, Literal, NamedTuple

from markupsafe import Markup, escape

from exday.console.address import Address
from exday.domain.errors import BadInput
from exday.domain.wording import unaccented
from exday.infrastructure.writers.tables import Table, write_csv

MOST_READ = 50_000
"""Rows of a list of unknown length, such as the log, that are read for one answer."""

FILTER = ".filter"

Way = Literal["link", "form", "none"]
"""How a page is asked for again: by its address, by sending a preview's form again, or, as a receipt, not at all."""
Value = Decimal | str
_Read = tuple[str, list[Value]]
"""A row as it was drawn, and its values."""

_CELL = re.compile(r'<td(?: class="([^"]*)")?([^>]*)>(.*?)</td>', re.S)
_STATED = re.compile(r'data-value="([^"]*)"')
_BREAK = re.compile(r"\s*(?:(?:<br>|</li>|\n)\s*)+")
_TAG = re.compile("<[^>]*>")
_NUMBER = re.compile(r"-?[0-9][0-9,]*(?:\.([0-9]+))?")
_DIGITS = re.compile("([0-9]+)")


def slug(title: str) -> str:
    return re.sub("[^a-z0-9]+", "-", title.lower()).strip("-")


class Column(NamedTuple):
    """A heading with `>` before it is of figures. On a phone they keep their heading, as does one that ends in `:`.

    An empty heading is of buttons, which are neither sorted nor downloaded.
    """

    title: str
    name: str
    of_figures: bool
    labelled: bool

    @classmethod
    def of(cls, heading: str) -> "Column":
        title = heading.lstrip(">").rstrip(":")
        return cls(title, slug(title), heading.startswith(">"), title != heading)


class Arranged(NamedTuple):
    """One page of a table. `total` is None where only reading all rows would tell."""

    key: str
    columns: list[Column]
    rows: list[Markup]
    first: int
    total: int | None
    previous: str | None
    next: str | None
    sort: str
    filter: str
    inline: str = ""
    """A receipt's CSV, in base64."""


class Tables:
    """The tables of one page. Each has a `key`, and in the address `key` (its first row), `key.sort` and `key.filter`.

    With `csv=key` there, the answer is that table's `download` instead of the page.
    """

    def __init__(self, at: Address, way: Way, page_size: int) -> None:
        self.at, self.way, self._page_size = at, way, page_size
        self.download: tuple[str, bytes] | None = None

    def link(self, key: str, part: str, value: str) -> str:
        """Another order or filter begins on the first page."""
        return self.at.but(**{key: None, f"{key}.{part}": value})

    def in_use(self, keys: Sequence[str]) -> bool:
        return any(value and name.partition(".")[0] in keys for name, value in self.at.query.items())

    def arrange(
        self, rows: Iterable[Any], head: Sequence[str], label: str, key: str, draw: Callable[[Any], str], size: int = 0
    ) -> Arranged:
        """`size` is for a table that should leave room for what follows it."""
        size = min(size or self._page_size, self._page_size)
        key, columns = key or slug(label), [Column.of(heading) for heading in head]
        if self.way == "none":
            every = list(map(draw, rows))
            inline = b64encode(_csv(columns, (_values(row, columns) for row in every))).decode()
            return Arranged(key, columns, _aligned(every, columns), 0, len(every), None, None, "", "", inline)
        sort, words = (self.at.query.get(f"{key}.{part}", "").strip() for part in ("sort", "filter"))
        by = next((at for at, column in enumerate(columns) if column.name == sort.removeprefix("-") != ""), None)
        first, is_asked_for = self.at.number(key), self.at.query.get("csv") == key
        if is_narrowed := by is not None or bool(words) or is_asked_for:
            read: Iterable[_Read] = ((row, _values(row, columns)) for row in map(draw, _bounded(rows)))
            read = _fitting(read, words) if words else read
            found = read if by is None else _in_order(read, by, descending=sort.startswith("-"))
            if is_asked_for:
                self.download = f"{slug(label)}.csv", _csv(columns, (values for _, values in found))
            drawn = (row for row, _ in found)
            rows = list(drawn) if by is not None or isinstance(rows, Sized) else drawn
        total = len(rows) if isinstance(rows, Sized) else None
        first = first if total is None else min(first, max(total - 1, 0))
        shown = list(islice(rows, first, first + size + 1))
        has_more, shown = len(shown) > size, shown[:size]
        return Arranged(
            key=key,
            columns=columns,
            rows=_aligned(shown if is_narrowed else list(map(draw, shown)), columns),
            first=first,
            total=first + len(shown) if total is None and not has_more and (shown or not first) else total,
            previous=self.at.but(**{key: max(first - size, 0) or None}) if first else None,
            next=self.at.but(**{key: first + size}) if has_more else None,
            sort=sort,
            filter=words,
        )


def _bounded(rows: Iterable[Any]) -> Iterator[Any]:
    """To sort or download only a part would look like the whole."""
    for count, row in enumerate(rows):
        if count == MOST_READ and not isinstance(rows, Sized):
            cause = f"This list has more than {MOST_READ:,} rows, which is too many to sort, filter or download."
            raise BadInput(cause, "Go back, and narrow the search.")
        yield row


def _values(row: str, columns: list[Column]) -> list[Value]:
    """A cell that shows only a part of its value gives the whole as `data-value`."""
    values: list[Value] = []
    for column, (_, attributes, content) in zip(columns, _CELL.findall(row), strict=True):
        stated = attributes and _STATED.search(attributes)
        text = html.unescape(stated[1] if stated else _TAG.sub("", _BREAK.sub(" ", content)).strip())
        is_number = column.of_figures and _NUMBER.fullmatch(text)
        values.append(Decimal(text.replace(",", "")) if is_number else text if column.title else "")
    return values


def _folded(text: str) -> str:
    return unaccented(text).casefold()


def _fitting(rows: Iterable[_Read], words: str) -> Iterator[_Read]:
    wanted = _folded(words).split()
    for row, values in rows:
        text = _folded(" ".join(each if isinstance(each, str) else f"{each:f} {each:,f}" for each in values))
        if all(word in text for word in wanted):
            yield row, values


def _in_order(rows: Iterable[_Read], by: int, *, descending: bool) -> list[_Read]:
    """Empty cells come last either way. In text, A2 comes before A10, which also puts dates and times in order."""

    def rank(row: _Read) -> tuple[bool, object]:
        if not isinstance(value := row[1][by], str):
            return False, value
        return True, [part.zfill(30) if at % 2 else part for at, part in enumerate(_DIGITS.split(_folded(value)))]

    every = list(rows)
    filled = sorted((row for row in every if row[1][by] != ""), key=rank, reverse=descending)
    return filled + [row for row in every if row[1][by] == ""]


def _csv(columns: list[Column], rows: Iterable[list[Value]]) -> bytes:
    """With a byte order mark, without which Excel misreads an umlaut."""
    kept, text = [at for at, column in enumerate(columns) if column.title], io.StringIO()
    write_csv(Table([columns[at].title for at in kept], ([row[at] for at in kept] for row in rows)), text)
    return text.getvalue().encode("utf-8-sig")


def _aligned(rows: list[str], columns: list[Column]) -> list[Markup]:
    """Cells get their headings, for a phone, and padding that puts the points of a column under each other."""
    cells = [_CELL.findall(row) for row in rows]
    decimals = [
        [_decimals(content) if column.of_figures else None for column, (*_, content) in zip(columns, row, strict=True)]
        for row in cells
    ]
    widths = [max(places or 0 for places in column) for column in zip(*decimals, strict=True)]
    labels = [f' data-label="{escape(column.title)}"' if column.labelled else "" for column in columns]

    def cell(at: int, places: int | None, classes: str, attributes: str, content: str) -> str:
        classes += " n" if columns[at].of_figures else ""
        if places is not None and places < widths[at]:
            classes += f" p{min(widths[at] - places, 8)}{'' if places else ' whole'}"
        styled = f' class="{classes.strip()}"' if classes else ""
        return f"<td{styled}{labels[at]}{attributes}>{content.strip()}</td>"

    return [
        Markup("<tr>" + "".join(cell(at, places[at], *each) for at, each in enumerate(row)) + "</tr>")
        for row, places in zip(cells, decimals, strict=True)
    ]


def _decimals(content: str) -> int | None:
    number = _NUMBER.fullmatch(_TAG.sub("", content).strip())
    return len(number[1] or "") if number else None
