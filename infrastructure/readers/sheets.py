"""Which sheets of a workbook are read, and what their names may mean."""

import re
from collections.abc import Sequence
from contextlib import suppress

from msgspec.structs import replace

from exday.domain.errors import BadInput
from exday.domain.inputs import DataFile, PositionsFile, SeriesFile
from exday.infrastructure.readers import misfits, price_lists, values
from exday.infrastructure.readers.faults import BadColumns, quoted
from exday.infrastructure.readers.grids import Grid
from exday.infrastructure.readers.headers import Header, find_header, nearest_header
from exday.infrastructure.readers.layouts import Layout, Part
from exday.infrastructure.readers.naming import IGNORE, SHEET, Naming, typable
from exday.infrastructure.readers.positions_table import POSITIONS
from exday.infrastructure.readers.tables import Table

_OUR_REPORTS = ["summary", "series", "positions", "cash"], ["summary", "series", "positions", "cash", "bookings"]
_RIGHTS = re.compile("calls?|puts?")
_SORTS = re.compile("calls?|puts?|options?|optionen|futures?")
_OF_TRADES = re.compile("trades|transa[ck]tion|executions|fills|orders|auftraege|umsaetze|geschaefte|histor|closed")
_OF_A_DAY = re.compile(
    r"\d[-./ _]\d|\d{4}|\d\W*(jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])|\bt ?[-+] ?\d|"
    r"(jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)\w*\W*\d|day\b|tag\b|mittwoch|heute|gestern|"
    r"\b(old|new|alt|neu|prev\w*|before|after|vorher|nachher|cum|ex)\b",
    re.IGNORECASE,
)


class Sheets:
    """`nearest` are the layouts that a sheet with unknown headings is held against."""

    def __init__(self, file: str, layouts: Sequence[Layout], nearest: Sequence[Layout], naming: Naming) -> None:
        self._file, self._layouts, self._nearest, self._naming = file, layouts, nearest, naming
        self._warnings: list[str] = []

    def read(self, visible: list[Grid], hidden: list[Grid]) -> list[Part]:
        headers = self._headers(visible)
        for header in headers if len(headers) > 1 else ():
            header.grid = replace(header.grid, file=f"{self._file} ({values.printable(header.grid.sheet)})")
        tables = self._tables(headers)
        for grid in hidden:
            with suppress(BadInput):
                if (found := find_header(grid, self._layouts, Naming())) and not found.lacks():
                    self._leave_out(grid.sheet, "It is hidden.")
        for table in list(tables.values())[:1]:
            table.warnings += [f"{self._file}: {warning}" for warning in self._warnings]
        read: dict[str, DataFile] = {}
        for sheet, table in tables.items():
            try:
                read[sheet] = table.layout.read(table)
            except BadColumns as refusal:
                raise self._or_left_out(refusal, sheet, len(tables)) from None
        books = {sheet: data for sheet, data in read.items() if isinstance(data, PositionsFile) and data.rows}
        for sheet, data in list(read.items()):
            if isinstance(data, SeriesFile) and (lacking := price_lists.lacks(tables[sheet])):
                if not books:
                    raise self._or_left_out(misfits.lacking(tables[sheet], lacking), sheet, len(tables))
                price_lists.complete(list(books.values()), data, tables[sheet])
                first = next(iter(books.values()))
                first.warnings = [*first.warnings, *read.pop(sheet).warnings]
        if books and not self._naming.leaves_out(SHEET):
            self._check_names(books, tables)
        if len(books) > 1 and all("side" in tables[s].from_sheet or _RIGHTS.fullmatch(values.folded(s)) for s in books):
            rest = [(tables[sheet].file, data) for sheet, data in read.items() if sheet not in books]
            return [(self._file, _joined(list(books.values()))), *rest]
        return [(tables[sheet].file if len(read) > 1 else self._file, data) for sheet, data in read.items()]

    def _leave_out(self, sheet: str, reason: str) -> None:
        self._warnings.append(f"The sheet {quoted(sheet)} was left out. {reason}")

    def _or_left_out(self, refusal: BadColumns, sheet: str, among: int) -> BadColumns:
        if among > 1:
            refusal.remedy += f" To leave the sheet out, give {self._naming.flag({IGNORE: typable(sheet)})}."
        return refusal

    def _headers(self, grids: list[Grid]) -> list[Header]:
        if [grid.sheet for grid in grids] in _OUR_REPORTS and list(next(iter(grids[0].rows()))[1][:1]) == ["item"]:
            self._warnings.append(
                "It has only the positions that its action adjusted. Give --partial to keep the rest."
            )
            grids = [grids[2]]
        headers = []
        for grid in grids:
            if values.folded(grid.sheet) != SHEET and self._naming.leaves_out(grid.sheet):
                self._leave_out(grid.sheet, "--columns says so.")
            elif header := find_header(grid, self._layouts, self._naming) or nearest_header(
                grid, self._nearest, self._naming
            ):
                headers.append(header)
        books = [header for header in headers if header.layout is POSITIONS]
        trades = [header for header in books if _OF_TRADES.search(values.folded(header.grid.sheet))]
        if len(trades) == len(books) or (trades and self._naming.leaves_out(SHEET)):
            return headers
        for header in trades:
            self._leave_out(header.grid.sheet, "Its name says that these are no open positions.")
        return [header for header in headers if not any(header is other for other in trades)]

    def _tables(self, headers: list[Header]) -> dict[str, Table]:
        tables: dict[str, Table] = {}
        unfit: list[tuple[Header, BadColumns]] = []
        for header in headers:
            try:
                tables[header.grid.sheet] = header.table()
            except BadColumns as misfit:
                unfit.append((header, misfit))
        for header, refusal in sorted(unfit, key=lambda each: len(each[1].lacking)):
            is_alone = all(table.layout is not header.layout for table in tables.values())
            if not tables or len(refusal.lacking) <= min(len(refusal.unknown), 3 if is_alone else 1):
                raise self._or_left_out(refusal, header.grid.sheet, len(headers))
            self._leave_out(header.grid.sheet, f"As {header.layout.name} it lacks: {', '.join(refusal.lacking)}.")
        return tables

    def _check_names(self, books: dict[str, PositionsFile], tables: dict[str, Table]) -> None:
        """A sheet's name is a column too: it may be all that tells the account, the day or the side."""
        for sheet, book in books.items():
            table, words = tables[sheet], set(re.findall(r"[^\W_]+", sheet.casefold()))
            is_foreign = not table.is_plain or table.has("side")
            if is_foreign and _OF_TRADES.search(values.folded(sheet)):
                raise self._doubt(sheet, "say that these are no open positions", None, len(tables))
            is_short = words & {"short", "shorts"} and "long" not in words
            if is_short and not table.has("short") and not any(row.short for row in book.rows):
                raise self._doubt(sheet, "be the side of its rows", "side", len(tables))
        for sheet, book in books.items() if len(books) > 1 else ():
            table, accounts = tables[sheet], {row.account for row in book.rows}
            is_a_number = not table.has("account") and sheet.isdecimal() and len(sheet) != 8
            others = (row for other in books if other != sheet for row in books[other].rows)
            may_be_a_day = not table.has("date") and _OF_A_DAY.search(sheet) and not is_a_number
            if may_be_a_day and any(row.account in accounts for row in others):
                raise self._doubt(sheet, "be the day of its rows", "date", len(tables))
            if not table.has("account") and not table.from_sheet and not _SORTS.fullmatch(values.folded(sheet)):
                raise self._doubt(sheet, "be the account, and accounts must not be merged", "account", len(tables))

    def _doubt(self, sheet: str, what: str, column: str | None, among: int) -> BadColumns:
        changes, ignore = {column: SHEET} if column else {}, self._naming.flag({IGNORE: SHEET})
        remedy = f"If so, give {self._naming.flag(changes)}." if column else "If so, export those instead."
        if column == "date":
            remedy += f" If it is the account, give {self._naming.flag({'account': SHEET})}."
        cause = f"The name of the sheet {quoted(sheet)} may {what}."
        refusal = BadColumns(cause, f"{remedy} If it means nothing, give {ignore}.", file=self._file)
        refusal.columns = self._naming.amended(changes)
        return self._or_left_out(refusal, sheet, among)


def _joined(books: list[PositionsFile]) -> PositionsFile:
    """Sheets that divide one product's rows between them. As files of their own they would contradict each other."""
    return PositionsFile(
        rows=[row for book in books for row in book.rows],
        marked=any(book.marked for book in books),
        flat=[each for book in books for each in book.flat],
        warnings=[warning for book in books for warning in book.warnings],
    )
