"""Answers as flat tables, and those as CSV."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TextIO

from msgspec import Struct, structs

from exday.domain.contracts import Figures
from exday.domain.numbers import text
from exday.domain.views import BookedTerms, Changed, Mismatch, Step
from exday.infrastructure.writers.json_text import to_json
from exday.infrastructure.writers.visible import visible

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER_OR_WORDS = {Changed: ("before", "after"), Mismatch: ("ours", "theirs"), Step: ("value",)}
"""Fields that hold a figure of any kind as text."""


class _Number(str):
    """Text that stands for a number."""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def table_of(kind: type[Struct], items: Iterable[Struct]) -> Table:
    """One column for each field. A contract's figures are spread out: `before_strike`, `before_version` and so on."""
    columns: list[tuple[str, str | None]] = []
    for field in structs.fields(kind):
        spread = next((each for each in (Figures, BookedTerms) if field.type in (each, each | None)), None)
        columns += [(field.name, part) for part in spread.__struct_fields__] if spread else [(field.name, None)]

    mixed = [columns.index((name, None)) for name in _NUMBER_OR_WORDS.get(kind, ())]

    def row(item: Struct) -> list[object]:
        cells = [getattr(getattr(item, name), part, None) if part else getattr(item, name) for name, part in columns]
        for at in mixed:
            if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cells[at] or ""):
                cells[at] = _Number(cells[at])
        return cells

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


def tallied(number: int, what: str) -> str:
    """A load's counts are named in the plural, as in `breaks resolved`."""
    return f"{number:,} {re.sub(r's(?= |$)', '', what) if number == 1 else what}"


def write_csv(table: Table, out: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. A negative number does not."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(table.header)
    writer.writerows([visible(_inert(v) if isinstance(v, str) else cell_text(v)) for v in row] for row in table.rows)


def _inert(value: str) -> str:
    if isinstance(value, _Number):
        return value
    guard = "'" if value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS) else ""
    return guard + value.replace("\r\n", "\n").replace("\r", "\n")  # csv leaves a lone CR unquoted, ending the row
