"""Ratios from what was measured, and their Markdown.

Two things that are compared take turns, so that a busy machine slows both alike. Each turn gives a pair, and the pair
with the median ratio is reported.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from benchmarks.timing import Cost

Pair = tuple[Cost, Cost]


class Line(NamedTuple):
    """`figures` are those that the ratio is of. It is to be `at_least` or `at_most` the target, where there is one."""

    work: str
    figures: str = ""
    ratio: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        return f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:.2g}" if self.at_most else ""

    @property
    def result(self) -> str:
        if self.ratio is None:
            return self.figures
        met = (self.at_least or 0) <= self.ratio <= (self.at_most or self.ratio)
        return f"{self.ratio:.2f}{'' if met else ' **missed**'} ({self.figures})"


def heading(text: str) -> Line:
    return Line(f"**{text}**")


def median_pair(pairs: Iterable[Pair]) -> Pair:
    ordered = sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)
    return ordered[len(ordered) // 2]


def times_as_long(work: str, pairs: Iterable[Pair], at_most: float | None = None) -> Line:
    cost, other = median_pair(pairs)
    return Line(work, f"{cost} / {other}", cost.seconds / other.seconds, at_most=at_most)


def times_as_fast(work: str, pairs: Iterable[Pair], at_least: float | None = None) -> Line:
    cost, other = median_pair(pairs)
    return Line(work, f"{other} / {cost}", other.seconds / cost.seconds, at_least)


def times_the_memory(work: str, cost: Cost, other: Cost, at_most: float) -> Line:
    figures = f"{cost.megabytes:.0f} / {other.megabytes:.0f} MB"
    return Line(work, figures, cost.megabytes / other.megabytes, at_most=at_most)


def head(stores: Sequence[str]) -> str:
    return f"| Work | Target | {' | '.join(stores)} |\n|---|---|{'---|' * len(stores)}"


def rows(by_store: Sequence[Sequence[Line]]) -> Iterator[str]:
    for lines in zip(*by_store, strict=True):
        targets = "; ".join(dict.fromkeys(line.target for line in lines))
        yield f"| {lines[0].work} | {targets} | {' | '.join(line.result for line in lines)} |"
