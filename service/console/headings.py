"""A file's headings that were not understood, as questions in the form, and the answers as the user's own headings."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count, takewhile
from typing import NamedTuple

from exday.console.forms import Sent, each_of
from exday.domain.errors import BadInput
from exday.infrastructure.readers import typed
from exday.infrastructure.readers.data import COLUMNS
from exday.infrastructure.readers.faults import BadColumns
from exday.infrastructure.readers.misfits import PLACEHOLDER
from exday.infrastructure.readers.naming import IGNORE, typable
from exday.infrastructure.readers.values import folded

_OFFERED = re.compile(r"\b[a-z_]+=([\w/.+-]*\w)")


class Questions(NamedTuple):
    """`meanings` has, for each heading, the column that was chosen or that its values suggest."""

    meanings: dict[str, str]
    lacking: list[str]
    others: list[str]


def _answers(values: Mapping[str, str]) -> dict[str, str]:
    numbers = takewhile(lambda number: f"heading.{number}" in values, count())
    return {values[f"heading.{number}"]: values.get(f"column.{number}", "") for number in numbers}


def _pairs(columns: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for column, headings in columns.items():
        yield from ((heading, column) for heading in (headings.split("+") if column == IGNORE else [headings]))


def own_headings(values: Mapping[str, str]) -> list[str]:
    """What was chosen for a heading goes before what was typed for it, or for its column."""
    given, answers = values.get("columns", "").strip(), _answers(values)
    asked, chosen = set(map(folded, answers)), set(answers.values()) - {IGNORE}
    pairs = [
        pair for pair in _pairs(typed.columns(given or {})) if folded(pair[0]) not in asked and pair[1] not in chosen
    ]
    pairs += [(typable(heading), column) for heading, column in answers.items() if column]
    return [f"{column}={heading}" for heading, column in pairs]


def questions(sent: Sent) -> Questions:
    """Those of an earlier round stay, with their answers, since the next round needs them again."""
    misfits = [each for each in each_of(sent.refusal) if isinstance(each, BadColumns)] if sent.refusal else []
    headings, meanings = {}, {}
    with suppress(BadInput):
        meanings = {folded(heading): column for heading, column in _pairs(typed.columns(own_headings(sent.values)))}
    for heading, column in _answers(sent.values).items():
        headings[folded(heading)], meanings[folded(heading)] = heading, column
    for misfit in misfits:
        offered = (part for heading in _OFFERED.findall(misfit.remedy) for part in heading.split("+"))
        for heading in (*misfit.unknown, *offered):
            if heading != PLACEHOLDER and folded(heading):
                headings.setdefault(folded(heading), heading)
        for heading, column in _pairs(misfit.columns) if misfit.lacking else ():
            meanings.setdefault(folded(heading), column)
    lacking = list(dict.fromkeys(name for misfit in misfits for name in misfit.lacking if name in COLUMNS))
    return Questions(
        meanings={heading: meanings.get(name, "") for name, heading in headings.items()},
        lacking=lacking,
        others=sorted(set(COLUMNS) - set(lacking)),
    )
