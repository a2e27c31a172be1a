"""Answers as flat tables, and those as CSV."""

import csv
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TextIO

from msgspec import Struct, structs

from exday.domain.contracts import Figures
from exday.domain.numbers import text
from exday.infrastructure.writers.json_text import to_json

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def table_of(kind: type[Struct], items: Iterable[Struct]) -> Table:
    """One column for each field. A field of `Figures` is spread out: `before_strike`, `before_version` and so on."""
    columns: list[tuple[str, str | None]] = []
    for field in structs.fields(kind):
        spread = field.type in (Figures, Figures | None)
        columns += [(field.name, part) for part in Figures.__struct_fields__] if spread else [(field.name, None)]

    def row(item: Struct) -> list[object]:
        return [getattr(getattr(item, name), part, None) if part else getattr(item, name) for name, part in columns]

    return Table([f"{name}_{part}" if part else name for name, part in columns], map(row, items))


def cell_text(value: object) -> str:
    """Flags are Y or N, as in the tables that exday reads. A list or mapping is JSON."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, Decimal):
        return text(value)
    return value.isoformat() if isinstance(value, date) else to_json(value).decode()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 or noun.endswith('s') else 's'}"


def write_csv(table: Table, out: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. A negative number does not."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(table.header)
    writer.writerows([_inert(v) if isinstance(v, str) else cell_text(v) for v in row] for row in table.rows)


def _inert(value: str) -> str:
    guard = "'" if value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS) else ""
    return guard + value.replace("\r\n", "\n").replace("\r", "\n")  # csv leaves a lone CR unquoted, ending the row
