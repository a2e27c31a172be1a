"""Where the strikes of a result lie on its plot. Floats here are only ever pixels."""

from collections.abc import Container
from decimal import Decimal
from typing import NamedTuple

from exday.domain.views import Result

LEFT, RIGHT = 76, 24
"""The margins."""
DIGIT_WIDTH = 7.4
MOST_RUNGS = 400
Rung = tuple[Decimal, ...]
"""A strike before and after, or a new one alone."""


class Mark(NamedTuple):
    strike: Decimal
    x: float
    labelled: bool
    held: bool


class Plot(NamedTuple):
    """`before` and `after` pair up. `new` are the new standard series' strikes."""

    product: str
    currency: str
    before: list[Mark]
    after: list[Mark]
    new: list[Mark]


def plots(result: Result, width: int) -> list[Plot]:
    """One for each option whose strikes move. A LEPO's stays, and would squeeze the others into a corner."""
    found, ours = [], {row.series for row in result.bookings}
    for code, method in result.methods.items():
        moved = [s for s in result.series if s.product == code and not s.lepo]
        pairs = _thinned({(s.before.strike, s.after.strike) for s in moved if s.before.strike and s.after.strike})
        held = _thinned(
            {(s.before.strike, s.after.strike) for s in moved if s.id in ours and s.before.strike and s.after.strike}
        )
        if any(old != new for old, new in pairs):
            new = _thinned({(s.strike,) for s in result.listed if s.product == code and s.strike and not s.lepo})
            strikes = [strike for rung in pairs + held + new for strike in rung]
            scale = min(strikes), max(strikes)
            standard = {s.after.strike for s in moved if s.after.strike and not s.flex} or set(strikes)
            rungs = _marks(sorted({*pairs, *held}), scale, width, standard, held)
            listed = _marks(new, scale, width, set(strikes), ())
            before, after = [old for old, _ in rungs], [after for _, after in rungs]
            found.append(Plot(code, method.currency, before, after, [mark for (mark,) in listed]))
    return found


def _thinned(rungs: set[Rung]) -> list[Rung]:
    return sorted(rungs)[:: len(rungs) // MOST_RUNGS + 1]


def _marks(
    rungs: list[Rung], scale: Rung, width: int, worth_a_label: Container[Decimal], held: Container[Rung]
) -> list[list[Mark]]:
    """A rung is labelled at both ends or at neither, so that no label is read as another's partner. Held ones first."""
    low, high = scale
    marks, taken = {}, list[tuple[list[float], float]]()
    for rung in sorted(rungs, key=lambda rung: (rung not in held, rung[-1] not in worth_a_label)):
        places = [round(LEFT + float((strike - low) / (high - low)) * (width - LEFT - RIGHT), 1) for strike in rung]
        half = max(len(f"{strike:f}") for strike in rung) * DIGIT_WIDTH / 2
        gaps = (abs(x - other) - half - its for others, its in taken for x, other in zip(places, others, strict=True))
        if labelled := (rung in held or rung[-1] in worth_a_label) and all(gap >= 5 for gap in gaps):
            taken.append((places, half))
        marks[rung] = [Mark(strike, x, labelled, rung in held) for strike, x in zip(rung, places, strict=True)]
    return [marks[rung] for rung in rungs]
