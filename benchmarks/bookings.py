"""Whether a large book's bookings and advices take time in proportion to it."""

import shutil
from collections.abc import Iterator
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
        runs = (partial(bench.on_a_copy, db, "run", action) for db in (large, small))
        yield times_as_long("`run`, with its bookings", bench.in_turns(*runs), IN_PROPORTION)
        for db in large, small:
            exday(db, "run", action)
        lists = (partial(exday, db, "bookings", "--action", "booked") for db in (large, small))
        yield times_as_long("`bookings`", bench.in_turns(*lists), IN_PROPORTION)
        advising = [partial(_advice, db, bench.folder / "advices") for db in (large, small)]
        yield times_as_long("`advice`", bench.in_turns(*advising), IN_PROPORTION)
        for db in large, small:
            exday(db, "correct", "booked", "--close", "360.00", "--reason", "a trial")
        yield times_as_long("`advice` after a correction", bench.in_turns(*advising), IN_PROPORTION)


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
