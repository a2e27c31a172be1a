"""Where a curve of cash against the close lies on its plot. Floats here are only ever pixels."""

from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from exday.console.ladder import DIGIT_WIDTH
from exday.domain.forecasts import Curve, Point

TOP, BOTTOM, MARGIN = 24, 168, 12
Place = tuple[float, float]


class Plot(NamedTuple):
    """`lines` has one for each stretch, and `flips` the two ends of each jump. A tick is a value with its place."""

    left: float
    right: float
    lines: list[list[Place]]
    flips: list[tuple[Place, Place]]
    now: Place
    closes: list[tuple[Decimal, float]]
    amounts: list[tuple[Decimal, float]]


def plot(curve: Curve, width: int) -> Plot:
    points = [curve.now, *(point for stretch in curve.stretches for point in stretch)]
    first, last = min(point.close for point in points), max(point.close for point in points)
    least, most = min(Decimal(0), *(point.cash for point in points)), max(Decimal(0), *(point.cash for point in points))
    amounts = _round_values(least, most, 4)
    left, right = round(max(len(f"{each:,f}") for each in amounts) * DIGIT_WIDTH + MARGIN), width - MARGIN

    def x(close: Decimal) -> float:
        return round(left + float((close - first) / (last - first or 1)) * (right - left), 1)

    def y(cash: Decimal) -> float:
        return round(BOTTOM - float((cash - least) / (most - least or 1)) * (BOTTOM - TOP), 1)

    def place(point: Point) -> Place:
        return x(point.close), y(point.cash)

    lines = [list(map(place, stretch)) for stretch in curve.stretches]
    return Plot(
        left=left,
        right=right,
        lines=lines,
        flips=[(before[-1], after[0]) for before, after in pairwise(lines)],
        now=place(curve.now),
        closes=[(close, x(close)) for close in _round_values(first, last, width // 64)],
        amounts=[(cash, y(cash)) for cash in amounts],
    )


def _round_values(low: Decimal, high: Decimal, most: int) -> list[Decimal]:
    """The multiples between the two of 1, 2 or 5 times a power of ten."""
    least_step = (high - low) / most or Decimal(1)
    steps = (Decimal(digit).scaleb(least_step.adjusted()).normalize() for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least_step)
    return [n * step for n in range(int(low / step) - 1, int(high / step) + 2) if low <= n * step <= high]
