"""Headings, notes and tables. No cell is ever cut or wrapped, and no text is ever taken for markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal

from exday.infrastructure.writers.tables import cell_text

INDENT = "  "
MAX_WIDTH = 100


def printable(text: str) -> str:
    """Control characters from a user's file are shown as escapes, so that they cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c in "\t\n\xa0" else ascii(c)[1:-1] for c in text)


def tell(*lines: str) -> None:
    """Say something on standard error."""
    for line in lines:
        print(printable(line), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 or noun.endswith('s') else 's'}"


def spoken(name: str) -> str:
    return name.replace("_", " ")


class Screen:
    """Standard output. Prose is wrapped only on a terminal, so that a log file can be searched by the line."""

    def __init__(self) -> None:
        self._terminal = sys.stdout.isatty()
        self._blank = True

    def line(self, text: str = "", style: str | None = None) -> None:
        if style and self._terminal:
            from rich.console import Console
            from rich.text import Text

            Console().print(Text(printable(text), style), soft_wrap=True)
        else:
            print(printable(text))
        self._blank = not text

    def gap(self) -> None:
        if not self._blank:
            self.line()

    def heading(self, text: str) -> None:
        self.gap()
        self.line(text, "bold")

    def prose(self, text: str, lead: str = INDENT) -> None:
        """A command at the end of the text gets a line of its own, in one piece, to be copied."""
        words, colon, command = printable(text).partition(": exday ")
        width = min(shutil.get_terminal_size().columns, MAX_WIDTH) if self._terminal else sys.maxsize
        hang = " " * len(lead)
        wrapper = textwrap.TextWrapper(width, lead, hang, break_long_words=False, break_on_hyphens=False)
        for line in wrapper.wrap(words + colon[:1]):
            self.line(line)
        if command:
            self.line(f"{hang}{INDENT}exday {command}", "cyan")

    def notes(self, title: str, notes: Iterable[str]) -> None:
        """A titled list, or nothing if it is empty."""
        for number, note in enumerate(notes):
            if not number:
                self.heading(title)
            self.prose(note, INDENT + "- ")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = INDENT) -> None:
        """Numbers stand to the right, and a column that is empty throughout is left out."""
        from rich.cells import cell_len

        columns = []
        for title, *values in zip(header, *rows, strict=True):
            cells = [title, *(printable(cell_text(value)) for value in values)]
            if any(cells[1:]):
                width = max(map(cell_len, cells))
                right = any(isinstance(value, int | Decimal) for value in values)
                pads = (" " * (width - cell_len(cell)) for cell in cells)
                columns.append([pad + cell if right else cell + pad for cell, pad in zip(cells, pads, strict=True)])
        for number, row in enumerate(zip(*columns, strict=True)):
            self.line((indent + "  ".join(row)).rstrip(), None if number else "dim")
