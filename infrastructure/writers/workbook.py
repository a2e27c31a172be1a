"""An action, or other tables, as an xlsx workbook in which numbers are numbers and text is never a formula."""

import io
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

import xlsxwriter

from exday.domain.errors import BadInput
from exday.domain.factors import MARKS
from exday.domain.views import AdjustedSeries, Booking, Cash, Position, Result
from exday.infrastructure.writers.headings import heading
from exday.infrastructure.writers.tables import Table, cell_text, table_of
from exday.infrastructure.writers.visible import visible

MAX_ROWS = 1_048_576
MAX_WIDTH = 100
FILTER_BUTTON = 3
"""In characters."""
_RIGHT = {"align": "right", "indent": 2}
"""Clear of the filter's button."""
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#DDE5F0"}
_TEXT = 49
"""The number of the built-in format for text."""


class _Name(str):
    """A field's name. Its cell holds just that, for scripts, and has a number format that shows a heading instead."""


def workbook(result: Result, positions: Sequence[Position], account: str | None = None) -> bytes:
    """Positions in series that the action left alone stay out. `account` is the one that all is limited to."""
    adjusted = {series.id for series in result.series}
    sheets = {
        "summary": Table(("item", "value", "detail"), _summary(result, account)),
        "series": table_of(AdjustedSeries, result.series),
        "positions": table_of(Position, (p for p in positions if p.series in adjusted)),
        "cash": table_of(Cash, result.cash),
        "bookings": table_of(Booking, result.bookings),
    }
    return workbook_of({name: Table([*map(_Name, table.header)], table.rows) for name, table in sheets.items()})


def workbook_of(sheets: Mapping[str, Table], as_text: Sequence[str] = ()) -> bytes:
    """In the columns named `as_text`, whatever is typed later stays as it is typed."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _add_sheet(book, name, table, as_text)
    return out.getvalue()


def _summary(result: Result, account: str | None) -> Iterator[tuple[object, ...]]:
    for name in ("action", "company", "kind", "status", "cum_day", "ex_date"):
        yield _Name(name), getattr(result, name)
    if account is not None:
        yield _Name("account"), account
    for share in result.shares:
        if r := share.factor:
            yield f"R {share.isin}", r.value, f"{r.formula} = {r.arithmetic} ({r.mark}: {MARKS[r.mark]})"
    for given in result.inputs:
        number = given.value.removeprefix("-").replace(".", "", 1).isdecimal()
        yield given.name, Decimal(given.value) if number else given.value, given.origin
    yield _Name("series adjusted"), len(result.series)
    if account is None:
        yield _Name("series listed"), len(result.listed)
    yield from ((_Name("skipped"), skipped.product, skipped.reason) for skipped in result.skipped)
    yield from ((_Name("order deleted"), order) for order in result.orders_deleted)
    for label, notes in ("assumption", result.assumptions), ("warning", result.warnings), ("to do", result.tasks):
        yield from ((_Name(label), None, note) for note in notes)


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: Table, as_text: Sequence[str]) -> None:
    style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
    sheet = book.add_worksheet(name)
    widths = [len(heading(title) if isinstance(title, _Name) else title) + FILTER_BUTTON for title in table.header]
    line, with_numbers, with_text = 0, set(), set()
    for line, row in enumerate(table.rows, start=1):
        if line >= MAX_ROWS:
            raise BadInput(f"The sheet {name} would have more than {MAX_ROWS:,} rows.", "Use --format csv instead.")
        for column, value in enumerate(row):
            words = visible(cell_text(value))
            widths[column] = max(widths[column], len(words))
            if isinstance(value, Decimal | int) and not isinstance(value, bool):
                places = len(words.partition(".")[2])
                sheet.write_number(line, column, value, style(num_format=f"0.{'0' * places}".rstrip("."), **_RIGHT))
                with_numbers.add(column)
            elif isinstance(value, date):
                sheet.write_datetime(line, column, value, style(num_format="yyyy-mm-dd", align="left"))
            elif words:
                with_text.add(column)
                sheet.write_string(
                    line, column, words, style(text_wrap=len(words) > MAX_WIDTH, **_shown_as_heading(value))
                )
    for column, (title, width) in enumerate(zip(table.header, widths, strict=True)):
        aligned = _RIGHT if column in with_numbers - with_text else {}
        sheet.write_string(0, column, title, style(**_HEADING, **aligned, **_shown_as_heading(title)))
        typed = style(num_format=_TEXT) if title in as_text else None
        sheet.set_column(column, column, min(width + FILTER_BUTTON, MAX_WIDTH), typed)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, line, len(widths) - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)


def _shown_as_heading(value: object) -> dict[str, str]:
    """A format's fourth section is for text."""
    return {"num_format": f'General;General;General;"{heading(value)}"'} if isinstance(value, _Name) else {}
