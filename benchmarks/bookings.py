"""Whether a large book's bookings and advices take time in proportion to it."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.market import Market
from benchmarks.report import Line, heading, times_as_long
from benchmarks.timing import Cost, exday

SERIES, OF_ONE_ACCOUNT = 500, 20
IN_PROPORTION = 12


def bookings(bench: Bench) -> Iterator[Line]:
    market, accounts = Market.of_one_option(SERIES), max(bench.book // OF_ONE_ACCOUNT, 10)
    action = market.action_file(bench.folder / "booked.json", "OPT")
    listed = bench.store_of(market)
    yield heading(f"{accounts * OF_ONE_ACCOUNT:,} positions in {accounts:,} accounts, against a tenth")
    with ExitStack() as stack:
        large, small = (stack.enter_context(bench.stores.new(listed)) for _ in range(2))
        for db, count in (large, accounts), (small, accounts // 10):
            exday(db, "load", _book(bench.folder / "accounts.csv", market, count))

        def compared(work: str, run: Callable[..., Cost], *arguments: object) -> Line:
            pairs = bench.in_turns(partial(run, large, *arguments), partial(run, small, *arguments))
            return times_as_long(work, pairs, IN_PROPORTION)

        yield compared("`run`, with its bookings", bench.on_a_copy, "run", action)
        for db in large, small:
            exday(db, "run", action)
        yield compared("`bookings`", exday, "bookings", "--action", "booked")
        yield compared("`advice`", _advice, bench.folder / "advices")
        for db in large, small:
            exday(db, "correct", "booked", "--close", "360.00", "--reason", "a trial")
        yield compared("`advice` after a correction", _advice, bench.folder / "advices")


def _advice(db: str, folder: Path) -> Cost:
    cost = exday(db, "advice", "booked", "-o", folder)
    shutil.rmtree(folder)
    return cost


def _book(path: Path, market: Market, accounts: int) -> Path:
    """Every series is held, so the accounts of one series grow with the book."""
    [expiry] = market.products["OPT"][1]
    with path.open("w") as out:
        out.write("date,account,product,expiry,right,strike,version,long,short\n")
        for n in range(accounts * OF_ONE_ACCOUNT):
            out.write(f"{market.day},A{n // OF_ONE_ACCOUNT},OPT,{expiry.day},C,{n % SERIES + 1},0,{n % 47 + 1},0\n")
    return path
