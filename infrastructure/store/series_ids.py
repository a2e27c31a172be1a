"""Asking for some of one product's series, whose ids are numbered in the order of listing."""

from collections.abc import Iterable, Iterator

from exday.domain.contracts import number_of

AT_ONCE = 500
DENSE = 1.25
"""A range that has at most so many times the wanted ids is cheaper than a list of them."""


def conditions(column: str, ids: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """SQL and its parameters. Together they find these ids in order, and perhaps a few between them."""
    wanted = sorted(ids)
    for start in range(0, len(wanted), AT_ONCE):
        rest = wanted[start:]
        if number_of(rest[-1]) - number_of(rest[0]) < DENSE * len(rest):
            yield f"{column} >= ? AND {column} <= ?", [rest[0], rest[-1]]
            return
        yield f"{column} IN ({', '.join('?' * len(rest[:AT_ONCE]))})", rest[:AT_ONCE]
