"""Builds an aged store and a young one by real commands: `python -m benchmarks.aged --keep FOLDER`.

The young store has only the last month of the aged one's market. So the same series, positions and actions live in
both, and the same files can go into both from then on.
"""

import gc
import json
import sys
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import NamedTuple

import click

from benchmarks.years import AgingMarket
from exday import Exday
from exday.cli.main import RARELY

LAST_DAY = date(2026, 3, 31)
YEARS, PRODUCTS, ACTIONS_A_YEAR = 10.0, 20, 400
MONTH = timedelta(30)
RUN_UP = timedelta(120)
"""The market runs for so long before the first load, so that it has its lasting size by then."""


class Plan(NamedTuple):
    """`products` counts the options and the futures that get new expiries. `actions` are those of all the years."""

    years: float
    products: int
    actions: int

    @property
    def first_day(self) -> date:
        return LAST_DAY - timedelta(round(self.years * 365.25))

    def market_on(self, day: date) -> AgingMarket:
        market = AgingMarket(self.first_day - RUN_UP, products=self.products, actions_a_year=self.actions / self.years)
        while market.day < day:
            market.advance()
        return market


def built(plan: Plan, folder: Path) -> tuple[Path, Path]:
    """The aged store and the young one. Those that the folder has from the same plan are used again."""
    stores, note = (folder / "aged.db", folder / "young.db"), folder / "plan.json"
    if note.exists() and json.loads(note.read_text()) == plan._asdict():
        return stores
    if any(store.exists() for store in stores):
        raise SystemExit(f"{folder} has stores of another plan, or unfinished ones. Empty it, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    gc.set_threshold(*RARELY)  # as the command line does
    for store, first_day in zip(stores, (plan.first_day, max(plan.first_day, LAST_DAY - MONTH)), strict=True):
        _build(store, plan.market_on(first_day))
    note.write_text(json.dumps(plan._asdict()))
    return stores


def _build(path: Path, market: AgingMarket) -> None:
    with Exday(path, actor="benchmark") as store:
        began, used, days = perf_counter(), process_time(), 0
        evening(store, market, first=True)
        store.reader().database.query("PRAGMA synchronous=OFF")  # for building only: each measured command syncs
        while market.day < LAST_DAY:
            month = f"{market.day:%Y-%m}"
            market.advance()
            evening(store, market)
            days += 1
            if month != f"{market.day:%Y-%m}" or market.day == LAST_DAY:
                each, living = (process_time() - used) / days * 1000, sum(1 for _ in market.series())
                print(
                    f"{path.name} {month}: {each:,.0f} ms of processor time an evening, {living:,} living series,",
                    f"{store.reader().position:,} events, {perf_counter() - began:,.0f} s so far",
                    file=sys.stderr,
                )
                used, days = process_time(), 0
        if breaks := store.breaks():
            raise SystemExit(f"The store and the market disagree: {breaks[0].detail}")


def evening(store: Exday, market: AgingMarket, *, first: bool = False) -> None:
    """Mend and complete yesterday's actions, load the day, announce the news, and close the day."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if not first:
            follow_up(store, market, folder)
        loaded = store.load(market.settlement_file(folder), market.book_file(folder))
        for action in market.open if first else market.announced:
            store.announce(action.file(folder, mistyped=action.mistyped))
        closed = store.close_day(market.day)
    if trouble := [*(warning for file in loaded for warning in file.warnings), *closed.waiting]:
        raise SystemExit(f"The evening of {market.day} did not go smoothly: {trouble[0]}")


def follow_up(store: Exday, market: AgingMarket, folder: Path) -> None:
    """On the ex-date, mistyped terms are corrected and the successors of adjusted futures are named."""
    for action in market.gone_ex:
        if action.mistyped:
            store.correct(action.id, action.file(folder), reason="The terms were mistyped.")
        if action.future:
            store.successor(action.future, code=action.successor, on=market.day)


@click.command()
@click.option("--keep", required=True, type=Path, metavar="FOLDER", help="Where aged.db and young.db go.")
@click.option("--years", default=YEARS, show_default=True)
@click.option("--products", default=PRODUCTS, show_default=True, help="Half are options and half are futures.")
@click.option("--actions", type=int, help=f"In all the years. Default: {ACTIONS_A_YEAR} a year.")
def main(keep: Path, years: float, products: int, actions: int | None) -> None:
    """Build an aged store and a young one, and print how long an evening takes in each month."""
    built(Plan(years, products, round(ACTIONS_A_YEAR * years) if actions is None else actions), keep)


if __name__ == "__main__":
    main()
