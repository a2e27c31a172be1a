"""Where the strikes of a result lie on its plot. Floats here are only ever pixels."""

from decimal import Decimal
from typing import NamedTuple

from exday.domain.views import Result

LEFT, RIGHT = 84, 612
DIGIT_WIDTH = 6.6
MOST_RUNGS = 400


class Mark(NamedTuple):
    strike: Decimal
    x: float
    labelled: bool


class Plot(NamedTuple):
    """`before` and `after` pair up. `new` are the new standard series' strikes."""

    product: str
    currency: str
    before: list[Mark]
    after: list[Mark]
    new: list[Mark]


def plots(result: Result) -> list[Plot]:
    """One for each option whose strikes move. A LEPO's stays, and would squeeze the others into a corner."""
    found = []
    for code, method in result.methods.items():
        moved = (s for s in result.series if s.product == code and not s.lepo)
        pairs = sorted({(s.before.strike, s.after.strike) for s in moved if s.before.strike and s.after.strike})
        if any(old != new for old, new in pairs):
            new = sorted({s.strike for s in result.listed if s.product == code and s.strike and not s.lepo})
            rows = [_thinned(row) for row in ([old for old, _ in pairs], [after for _, after in pairs], new)]
            low, high = min(min(row) for row in rows if row), max(max(row) for row in rows if row)
            found.append(Plot(code, method.currency, *(_marks(row, low, high) for row in rows)))
    return found


def _thinned(strikes: list[Decimal]) -> list[Decimal]:
    return strikes[:: len(strikes) // MOST_RUNGS + 1]


def _marks(strikes: list[Decimal], low: Decimal, high: Decimal) -> list[Mark]:
    marks, free = [], 0.0
    for strike in strikes:
        x = round(LEFT + float((strike - low) / (high - low or 1)) * (RIGHT - LEFT), 1)
        half = len(f"{strike:f}") * DIGIT_WIDTH / 2
        marks.append(Mark(strike, x, x - half >= free))
        free = x + half + 5 if marks[-1].labelled else free
    return marks
