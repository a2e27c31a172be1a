"""What a whole market and a large action cost, in a new store."""

import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks import baseline
from benchmarks.bench import Bench
from benchmarks.market import HERMES, Market
from benchmarks.report import Line, heading, times_as_fast, times_as_long, times_the_memory
from benchmarks.stores import PostgresStores, rows_in
from benchmarks.timing import Cost, exday, timed

QUERY_ROUNDS = 3
"""A short command is run this many times as often as a long one."""

Costs = dict[str, Cost]


def market(bench: Bench) -> Iterator[Line]:
    """In each round, the loads run just before the baseline, and the action just after it."""
    first, option, size = bench.market, Market.of_one_option(bench.series), bench.market.size
    days = first, first.next_day(), first.next_day().next_day(percent_changing=90)
    files = [day.settlement_file(bench.folder / f"{day.day}.txt") for day in days]
    listed, rounds, grown = bench.store_of(option), defaultdict(list), list[int]()
    for _ in range(bench.rounds):
        loads, grown = _three_days(bench, *files)
        for name, cost in (loads | _baseline(bench) | _large_action(bench, option, listed)).items():
            rounds[name].append(cost)

    def pairs(one: str, other: str) -> Iterator[tuple[Cost, Cost]]:
        return zip(rounds[one], rounds[other], strict=True)

    on_postgres = isinstance(bench.stores, PostgresStores)
    yield heading("The baseline's time over exday's")
    yield times_as_fast(f"First `load` of {size:,} series", pairs("first", "baseline load"), 6)
    work = f"`run`: announcing and adjusting {bench.series:,} series"
    yield times_as_fast(work, pairs("run", "baseline adjust"), 8 if on_postgres else 6)
    yield times_as_fast("The same by `announce` and `adjust`", pairs("two", "baseline adjust"), 6 if on_postgres else 4)
    yield times_as_fast("The same by `run`, with every series held", pairs("held", "baseline adjust"))
    yield times_as_fast("`rebuild` after that action", pairs("rebuild", "baseline rebuild"), 1.5)
    yield heading("A whole market")
    yield times_as_long("A day on which 9 in 10 products change, over the first `load`", pairs("busy", "first"), 1 / 2)
    yield times_as_long("A day on which 1 in 100 changes, over the first `load`", pairs("quiet", "first"), 1 / 3)
    figures = f"{grown[1] / 1e6:.1f} / {grown[0] / 1e6:.1f} MB"
    yield Line("The bytes of that quiet day, over the first day's", figures, grown[1] / grown[0], at_most=0.1)
    yield Line("Peak memory of the first `load`", f"{max(cost.megabytes for cost in rounds['first']):.0f} MB")
    yield times_as_long("The first `load`, over inserting as many rows raw", pairs("first", "load floor"))
    yield times_as_long("That `run`, over inserting as many rows raw", pairs("run", "run floor"))


def _three_days(bench: Bench, first: Path, quiet: Path, busy: Path) -> tuple[Costs, list[int]]:
    """With the bytes that the first two add."""
    with bench.stores.new() as db:
        costs = {"first": exday(db, "load", first)}
        size, costs["load floor"] = bench.stores.bytes(db), bench.stores.floor(rows_in(db))
        costs["quiet"] = exday(db, "load", quiet)
        grown = bench.stores.bytes(db) - size
        return costs | {"busy": exday(db, "load", busy)}, [size, grown]


def _baseline(bench: Bench) -> Costs:
    """Its time for listing is scaled up to the market's size."""
    with bench.stores.new() as db:
        url = [db] if isinstance(bench.stores, PostgresStores) else []
        seconds = json.loads(subprocess.check_output([sys.executable, baseline.__file__, str(bench.series), *url]))
    seconds["load"] *= bench.market.size / bench.series
    return {f"baseline {phase}": Cost(each) for phase, each in seconds.items()}


def _large_action(bench: Bench, option: Market, listed: str) -> Costs:
    action = option.action_file(bench.folder / "large.json", "OPT")
    with bench.stores.new(listed) as db:
        costs = {"run": exday(db, "run", action), "run floor": bench.stores.floor(rows_in(db) - rows_in(listed))}
        costs["rebuild"] = exday(db, "rebuild")
    with bench.stores.new(listed) as db:
        costs["two"] = Cost(exday(db, "announce", action).seconds + exday(db, "adjust", "large").seconds)
    with bench.stores.new(listed) as db:
        exday(db, "load", option.positions_file(bench.folder / "book.csv", bench.series))
        return costs | {"held": exday(db, "run", action)}


def size(bench: Bench) -> Iterator[Line]:
    yield heading("Size")
    yield from _neighbours(bench)
    yield from _tenfold(bench)
    query = partial(exday, bench.whole, "series", "--product", "HMIH")
    imports = partial(timed, sys.executable, "-c", "import pydantic, eventsourcing, typer")
    work = "A small query, over importing pydantic, eventsourcing and typer"
    yield times_as_long(work, bench.in_turns(query, imports, often=2 * QUERY_ROUNDS), 1.5)


def _neighbours(bench: Bench) -> Iterator[Line]:
    action = bench.market.action_file(bench.folder / "hermes.json", *HERMES)
    with ExitStack() as stack:
        whole, alone = (stack.enter_context(bench.stores.new(like)) for like in (bench.whole, None))
        exday(alone, "load", bench.market.only(*HERMES).settlement_file(bench.folder / "day.txt"))
        for db in whole, alone:
            exday(db, "announce", action)
        adjust = (
            partial(bench.on_a_copy, whole, "adjust", "hermes"),
            partial(bench.on_a_copy, alone, "adjust", "hermes"),
        )
        work = "`adjust` of one share in the whole market, over that share alone"
        yield times_as_long(work, bench.in_turns(*adjust), 1.3)
        query = "series", "--product", "HMI", "--as-of", bench.market.day
        pairs = bench.in_turns(partial(exday, whole, *query), partial(exday, alone, *query), often=QUERY_ROUNDS)
        yield times_as_long("`series --as-of` of it in the whole market, over that share alone", pairs, 1.3)


def _tenfold(bench: Bench) -> Iterator[Line]:
    """These run once."""
    markets = bench.market.times(10), bench.market
    large, small = (market.settlement_file(bench.folder / f"{market.size}.txt") for market in markets)
    with bench.stores.new() as db:
        pair = exday(db, "load", large), bench.on_a_copy(None, "load", small)
        yield times_as_long(f"`load` of {markets[0].size:,} series, over a tenth of them", [pair], 12)
        for command in "rebuild", "verify":
            pair = exday(db, command), bench.on_a_copy(bench.whole, command)
            yield times_the_memory(f"Peak memory of their `{command}`, over that of a tenth", *pair, 1.1)
    many, few = (bench.market.positions_file(bench.folder / f"{n}.csv", bench.book * n) for n in (10, 1))
    pair = bench.on_a_copy(bench.whole, "load", many), bench.on_a_copy(bench.whole, "load", few)
    yield times_as_long(f"`load` of {bench.book * 10:,} positions, over a tenth of them", [pair], 12)
