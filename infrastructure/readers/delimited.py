"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
from collections.abc import Iterator
from functools import partial

from exday.domain.errors import BadInput
from exday.infrastructure.readers import limits
from exday.infrastructure.readers.tables import Grid

_HEAD = 4 * limits.LINE_CHARACTERS


def delimited_grids(name: str, text: str) -> list[Grid]:
    """The text as each delimiter would split it, the most frequent first. The header tells which is right."""
    head = text[:_HEAD]
    delimiters = sorted(filter(head.count, ",;\t|"), key=head.count, reverse=True) or [","]
    return [Grid(name, partial(split_rows, name, text, delimiter), delimiter) for delimiter in delimiters]


def split_rows(name: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's cells, with the line that it starts on."""
    reader = csv.reader(_lines(name, text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "A quoted cell does not end where it should, so the file is cut or damaged."
        raise BadInput(cause, "Close the quotation marks, or export the file again.", file=name, line=line) from None


def _lines(name: str, text: str) -> Iterator[str]:
    """Read through bytes, since `StringIO` takes four for each character."""
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline=None)
    while line := stream.readline(limits.LINE_CHARACTERS + 1):
        if len(line) > limits.LINE_CHARACTERS:
            cause = f"A line is longer than {limits.LINE_CHARACTERS:,} characters."
            raise BadInput(cause, "Check that it is the right file.", file=name)
        yield line
