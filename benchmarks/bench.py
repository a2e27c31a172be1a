"""What the cases work with on one kind of store: the sizes, a scratch folder, and stores that several of them share."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from benchmarks.aged import Plan
from benchmarks.market import Market
from benchmarks.report import Pair
from benchmarks.stores import Stores
from benchmarks.timing import Cost, exday


class Setting(NamedTuple):
    """`scale` is 1 for the real sizes, and less for a trial. The `plan` is the aged store's."""

    market: Market
    plan: Plan
    rounds: int
    scale: float


class Copy(NamedTuple):
    db: str
    cost: Cost


class Bench:
    def __init__(self, stores: Stores, setting: Setting, folder: Path, kept: ExitStack) -> None:
        self.stores, self.folder, self._kept = stores, folder, kept
        self.market, self.plan, self.rounds, self.scale = setting
        self.series, self.book = int(20_000 * self.scale), int(100_000 * self.scale)
        self.copies: dict[str, Copy] = {}
        """Of the `aged` store and the `young` one. The cases change them, so the built ones stay as they are."""

    def copy(self, built: Path) -> None:
        db = self._kept.enter_context(self.stores.new())
        self.copies[built.stem] = Copy(db, exday(str(built), "copy", db))
        self.stores.settle(db)

    def store_of(self, market: Market) -> str:
        db = self._kept.enter_context(self.stores.new())
        exday(db, "load", market.settlement_file(self.folder / "day.txt"))
        return db

    @cached_property
    def whole(self) -> str:
        return self.store_of(self.market)

    def on_a_copy(self, like: str | None, *arguments: object) -> Cost:
        with self.stores.new(like) as db:
            return exday(db, *arguments)

    def in_turns(self, one: Callable[[], Cost], other: Callable[[], Cost], often: int = 1) -> list[Pair]:
        return [(one(), other()) for _ in range(self.rounds * often)]
