"""Runs the cases on both stores, and prints the manual's table."""

import os
import platform
import sqlite3
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import click

from benchmarks import age, aged, cases, market, release, report
from benchmarks.bench import Bench, Setting
from benchmarks.bookings import bookings
from benchmarks.market import Market
from benchmarks.service import service
from benchmarks.stores import PostgresStores, SQLiteStores, Stores
from tests.servers import PostgresServer

Case = Callable[[Bench], Iterator[report.Line]]

USUAL: list[Case] = [age.age, age.memory, age.growth, cases.market]
CASES: dict[str, Case] = {case.__name__: case for case in (*USUAL, cases.size, bookings, service)}
"""They run in this order, since each of the first three changes the aged store."""
ON_THE_AGED_STORE, NOT_TIMED = USUAL[:3], (age.memory, age.growth)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*CASES, "all", "build"]))
@click.option("--store", type=click.Choice(["sqlite", "postgresql"]), help="Only this one.")
@click.option("--postgres", metavar="URL", help="A server on which databases may be made. Default: one of its own.")
@click.option("--keep", type=Path, metavar="FOLDER", help="Build the aged store there, or use the one that is there.")
@click.option("--years", default=aged.YEARS, show_default=True, help="Of the aged store.")
@click.option("--products", default=aged.PRODUCTS, show_default=True, help="In it. Half are options, half futures.")
@click.option("--actions", type=int, help=f"In all its years. Default: {aged.ACTIONS_A_YEAR} a year.")
@click.option("--rounds", default=3, show_default=True, help="Each ratio is the median of so many, or more.")
@click.option("--scale", default=1.0, help="Below 1, the whole market is smaller and made up: for a trial.")
@click.option("--against", metavar="EXDAY", help="Compare with this other installed exday, in place of the cases.")
def main(
    *,
    names: tuple[str, ...],
    store: str | None,
    postgres: str | None,
    keep: Path | None,
    years: float,
    products: int,
    actions: int | None,
    rounds: int,
    scale: float,
    against: str | None,
) -> None:
    """Time whole commands. Without names, age, memory, growth and market run. `build` only builds the aged store."""
    plan = aged.Plan(years, products, round(aged.ACTIONS_A_YEAR * years) if actions is None else actions)
    chosen = [case for name, case in CASES.items() if {name, "all"} & set(names)] if names else USUAL
    chosen = [partial(release.against, other=against)] if against else chosen
    real = market.REAL.exists() and scale == 1
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="exday-benchmark-")))
        is_aged = "build" in names or any(case in ON_THE_AGED_STORE for case in chosen)
        built = aged.built(plan, keep or folder) if is_aged else ()
        if not chosen:
            return
        setting = Setting(Market.real() if real else Market.made_up(int(194_703 * scale)), plan, rounds, scale)
        benches = []
        for kind in [store] if store else ["sqlite", "postgresql"]:
            (folder / kind).mkdir()
            stores: Stores = SQLiteStores(folder / kind)
            if kind == "postgresql":
                stores = PostgresStores(postgres or stack.enter_context(PostgresServer(durable=True)).url)
            benches.append(Bench(stores, setting, folder / kind, stack))
        print(
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()},",
            f"SQLite {sqlite3.sqlite_version}; {'the real' if real else 'an illustrative'} market of",
            f"{setting.market.size:,} series" + (f"; an aged store of {plan}." if built else "."),
        )
        _run(benches, built, chosen)


def _run(benches: list[Bench], built: tuple[Path, ...], chosen: list[Case]) -> None:
    """What is not timed runs on both stores at once."""
    began = perf_counter()
    with ThreadPoolExecutor() as pool:
        for path in built:
            list(pool.map(partial(Bench.copy, built=path), benches))
        print(f"\n{report.head([bench.stores.name for bench in benches])}")
        for case in chosen:
            print(f"{perf_counter() - began:,.0f} s so far", file=sys.stderr)
            begun = [case(bench) for bench in benches]
            lines = pool.map(list, begun) if case in NOT_TIMED else map(list, begun)
            print(*report.rows(list(lines)), sep="\n", flush=True)
    print(f"{perf_counter() - began:,.0f} s in all", file=sys.stderr)


if __name__ == "__main__":
    main()
