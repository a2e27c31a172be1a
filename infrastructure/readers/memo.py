"""A large file repeats a few values many times, so each is converted once."""

from collections.abc import Callable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Memo(dict[K, V]):
    """`memo[x]` is `convert(x)`. A hit costs one dictionary look-up, and the memory is bounded."""

    CAPACITY = 200_000

    def __init__(self, convert: Callable[[K], V]) -> None:
        self._convert = convert

    def __missing__(self, key: K) -> V:
        if len(self) >= self.CAPACITY:
            self.clear()
        value = self[key] = self._convert(key)
        return value
