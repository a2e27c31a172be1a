"""What a user types into an option, a field of the API or a form. No other cell shows what a doubtful value means."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from exday.domain.errors import BadInput
from exday.infrastructure.readers import values
from exday.infrastructure.readers.dates import Dates
from exday.infrastructure.readers.faults import Fault, quoted
from exday.infrastructure.readers.naming import IGNORE
from exday.infrastructure.readers.numerals import Numerals

_NEXT_COLUMN = re.compile(r",(?=[A-Za-z_ -]+=)")


@contextmanager
def _refusing(what: str = "") -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise BadInput(f"{what} {fault.cause}".lstrip(), fault.remedy) from None


def with_a_point(text: str, what: str) -> str:
    """`142,35` and `1.362,30` as plain decimals. `1,234` is refused; any other text stays, for its reader to judge."""
    if not re.fullmatch(r"[0-9][0-9.'’ ]*,[0-9.,]*[0-9]", text.strip()):
        return text
    with _refusing(what):
        return f"{Decimal(Numerals(tuple).read(text.strip(), what)):f}"


def day(text: str) -> date | None:
    """A date with its whole year and no time, such as `25.03.2026`. `03/04/2026` is refused."""
    if ":" in text or not re.search("[0-9]{4}", text):
        return None
    with _refusing():
        return Dates(tuple).read(text.strip())


def isins(given: str | Iterable[str]) -> tuple[str, ...]:
    """Each text may hold several."""
    codes = re.findall(r"[^\s,;]+", given if isinstance(given, str) else " ".join(given))
    with _refusing():
        return tuple(dict.fromkeys(map(values.isin, codes)))


def columns(given: str | Iterable[str] | Mapping[str, str]) -> dict[str, str]:
    """`account=Mappe,net=Bestand, netto`: a comma belongs to the heading, unless the next `name=` follows it."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        parts = (part for text in ([given] if isinstance(given, str) else given) for part in _NEXT_COLUMN.split(text))
        pairs = [(name, heading) for name, _, heading in (part.partition("=") for part in parts)]
    headings: dict[str, str] = {}
    for name, heading in pairs:
        if not (name.strip() and heading.strip()):
            raise BadInput(
                f"{quoted(name or heading)} does not pair one of exday's columns with a heading.",
                "Write them like account=Mappe,net=Bestand.",
            )
        if (column := "_".join(name.lower().split())) == IGNORE and column in headings:
            headings[column] += f"+{heading.strip()}"
        elif headings.setdefault(column, heading.strip()) != heading.strip():
            raise BadInput(f"The column {quoted(column)} is given two headings.", "Keep the one that is right.")
    return headings
