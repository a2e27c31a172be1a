"""What the years cost. The aged store and the young one go on for some more evenings, with the same files."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from functools import partial
from math import ceil
from random import Random
from typing import NamedTuple

from benchmarks import aged
from benchmarks.bench import Bench
from benchmarks.market import PRICE, Market
from benchmarks.report import Line, Pair, heading, times_as_long, times_the_memory
from benchmarks.service import Client, serving
from benchmarks.stores import PostgresStores
from benchmarks.timing import Cost, exday
from benchmarks.years import Action
from exday import Exday
from exday.infrastructure.writers.json_text import to_json

WEEK = timedelta(7)
MEMORY_AT_MOST = 1.2


class Side(NamedTuple):
    """One store, with its Python API for what is not timed, and its console."""

    db: str
    store: Exday
    console: Callable[[], Client]


class Evenings:
    """`by_age` has pairs of the aged store and the young one, and `within` pairs of commands in the aged one."""

    def __init__(self, bench: Bench, old: Side, young: Side, week: timedelta) -> None:
        self._folder, self._old, self._young, self._week = bench.folder, old, young, week
        self._market = bench.plan.market_on(aged.LAST_DAY)
        self._halfway = bench.plan.first_day + (aged.LAST_DAY - bench.plan.first_day) / 2
        commands = old.store.commands()
        self._known_halfway = commands[len(commands) // 2].position
        self._adjusted: list[tuple[Action, Cost]] = []
        self.corrections = 0
        self.by_age: dict[str, list[Pair]] = defaultdict(list)
        self.within: dict[tuple[str, float], list[Pair]] = defaultdict(list)

    def next(self) -> None:
        """The next evening on which as many actions are due as ever are, so that `close-day` has some to apply."""
        market, folder, old, sides = self._market, self._folder, self._old, (self._old, self._young)
        market.advance()
        while len(market.due) < ceil(market.actions_a_day):
            for side in sides:
                aged.evening(side.store, market)
            market.advance()
        for side in sides:
            aged.follow_up(side.store, market, folder)
        starts, action = {side: side.store.reader().position for side in sides}, market.due[0]
        (checkpoint := folder / "checkpoint.json").write_bytes(to_json(old.store.checkpoint(key=str(folder / "key"))))

        files = market.settlement_file(folder), market.book_file(folder)
        load = self._on_both("`load` of the day's prices and book", "load", *files)
        for side in sides:
            aged.announce(side.store, market.announced, folder)
        self._on_both("`forecast` of all open actions", "forecast")
        self._adjusted.append((action, self._on_both("`adjust`", "adjust", action.id)))
        self._on_both("`close-day`", "close-day", market.day)
        self._on_both("`series` of all products", "series")
        self._on_both("`positions` of all accounts", "positions")
        self._on_both("`bookings` of one action", "bookings", "--action", action.id)
        self._in_turns("`bookings --after` yesterday's", lambda s: exday(s.db, "bookings", "--after", starts[s]))
        self._in_turns("The console's Today", lambda side: Cost(side.console().ask("GET", "/")))
        self._in_turns("An action's page", lambda side: Cost(side.console().ask("GET", f"/actions/{action.id}")))

        self._look_back()
        verify = exday(old.db, "verify", "--since", checkpoint)
        self.within["`verify --since` yesterday, over the day's `load`", 2].append((verify, load))
        self._undo(starts[old], load)
        if last_week_s := [each for each in self._adjusted if each[0].ex_date <= action.ex_date - self._week]:
            self._correct(*last_week_s[-1])
            self.corrections += 1

    def _on_both(self, work: str, *arguments: object) -> Cost:
        return self._in_turns(work, lambda side: exday(side.db, *arguments))

    def _in_turns(self, work: str, run: Callable[[Side], Cost]) -> Cost:
        """Each store goes first on every other evening. The answer is the aged store's."""
        costs = {side: run(side) for side in (self._old, self._young)[:: -1 if len(self.by_age[work]) % 2 else 1]}
        self.by_age[work].append((costs[self._old], costs[self._young]))
        return costs[self._old]

    def _look_back(self) -> None:
        series = partial(exday, self._old.db, "series")
        as_of, latest, known_at = series("--as-of", self._halfway), series(), series("--known-at", self._known_halfway)
        self.within["`series --as-of` half its years back, over the latest", 2].append((as_of, latest))
        self.within["`series --known-at` half its years back, over the latest", 2].append((known_at, latest))

    def _undo(self, start: int, load: Cost) -> None:
        """On the next morning, so the day's actions and its closing rest on the load. The undo is then undone."""
        db, store = self._old.db, self._old.store
        end = store.reader().position
        undo = exday(db, "undo", next(store.events(after=start)).command, "--reason", "It was the wrong file.")
        self.within["`undo` of yesterday's `load`, over that `load`", 3].append((undo, load))
        store.undo(next(store.events(after=end)).command, reason="It was the right file after all.")

    def _correct(self, action: Action, adjust: Cost) -> None:
        """It is first given wrong terms, so that the timed correction changes every figure and resolves the breaks."""
        self._old.store.correct(action.id, action.file(self._folder, mistyped=True), reason="To be mended.")
        correct = exday(self._old.db, "correct", action.id, action.file(self._folder), "--reason", "Mistyped terms.")
        self.within["`correct` of last week's action, over its `adjust`", 3].append((correct, adjust))


def age(bench: Bench) -> Iterator[Line]:
    week, corrections = (WEEK, bench.rounds + 2) if bench.scale == 1 else (timedelta(0), bench.rounds)
    with ExitStack() as stack:
        dbs = bench.copies["aged"].db, bench.copies["young"].db
        old, young = (Side(db, stack.enter_context(Exday(db)), stack.enter_context(serving(db))) for db in dbs)
        evenings = Evenings(bench, old, young, week)
        while evenings.corrections < corrections:
            evenings.next()
        for side in old, young:
            aged.require_no_breaks(side.store)
    yield heading("Time in the aged store, over that in the young one")
    yield from (times_as_long(work, pairs, 1.5) for work, pairs in evenings.by_age.items())
    yield _steepest_memory(evenings.by_age)
    yield heading("Time in the aged store")
    yield from (times_as_long(work, pairs, at_most) for (work, at_most), pairs in evenings.within.items())


def _steepest_memory(by_age: dict[str, list[Pair]]) -> Line:
    lines = []
    for work, pairs in by_age.items():
        old, young = (max(costs, key=lambda cost: cost.megabytes) for costs in zip(*pairs, strict=True))
        if old.megabytes:
            lines.append(times_the_memory(work, old, young, MEMORY_AT_MOST))
            print(f"Peak memory of {work}: {lines[-1].result}", file=sys.stderr)
    steepest = max(lines, key=lambda line: line.ratio or 0)
    figures = f"{steepest.figures}, `{steepest.work.split('`')[1]}`"
    return steepest._replace(work="Peak memory, of the command among these where it grows most", figures=figures)


def memory(bench: Bench) -> Iterator[Line]:
    """These commands read all the years, so only their memory is compared."""
    old, young = bench.copies["aged"], bench.copies["young"]
    yield heading("Peak memory in the aged store, over that in the young one")
    yield times_the_memory("`copy` from SQLite", old.cost, young.cost, MEMORY_AT_MOST)
    for command in "rebuild", "verify":
        costs = exday(old.db, command), exday(young.db, command)
        print(f"{command} of the aged store on {bench.stores.name}: {costs[0]}", file=sys.stderr)
        yield times_the_memory(f"`{command}`", *costs, MEMORY_AT_MOST)


def growth(bench: Bench) -> Iterator[Line]:
    """Each step is made on a large option, so that a page more or less does not count."""
    db, folder, count = bench.copies["aged"].db, bench.folder, bench.series
    if isinstance(bench.stores, PostgresStores):
        bench.stores.compact(db)
    yield heading("Growth of the aged store")
    yield Line("All of it", f"{bench.stores.bytes(db) / 1e6:,.0f} MB")
    yield Line("A trading day, on average", f"{bench.stores.bytes(db) / bench.plan.trading_days / 1e3:,.0f} kB")

    def each(*arguments: object) -> str:
        before = bench.stores.bytes(db)
        exday(db, *arguments)
        return f"{(bench.stores.bytes(db) - before) / count:,.0f} bytes"

    def on(day: int, market: Market) -> str:
        return each("load", market._replace(day=date(2026, 6, day)).settlement_file(folder / "day.txt"))

    option = Market.of_one_option(count)
    passing, lone = (Market(option.day, {f"N{n}": Market.of_one_option(n).products["OPT"]}) for n in (count, 1))
    chance = Random(1)
    for line in passing.products[f"N{count}"][1][0].series:
        line[PRICE] = f"{chance.expovariate(0.1):.2f}"  # PostgreSQL would compress equal prices to nothing
    on(1, lone)  # all else is delisted
    yield Line("A series listed", on(2, passing))
    yield Line("A series' price, each day", on(3, passing))
    yield Line("A series delisted", on(4, lone))
    option = option._replace(day=date(2026, 6, 5))
    on(5, option)
    yield Line("A position, each day", each("load", option.positions_file(folder / "book.csv", count)))
    yield Line("A held series, for each action", each("run", option.action_file(folder / "large.json", "OPT")))
