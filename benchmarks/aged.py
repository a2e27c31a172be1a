"""Builds an aged store and a young one, by real commands: `python -m benchmarks build --keep FOLDER`.

The young store has only the last weeks of the aged one's market. So the same series, positions and actions live in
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
from zlib import crc32

from benchmarks import years
from benchmarks.years import DAYS_A_YEAR, Action, AgingMarket
from exday import Exday
from exday.cli.main import RARELY

LAST_DAY = date(2026, 3, 31)
YEARS, PRODUCTS, ACTIONS_A_YEAR = 10.0, 20, 400
YOUNG = timedelta(11)
"""So that the young store is still in its first month after the evenings that are timed."""
RUN_UP = timedelta(120)
"""The market runs for so long before the first load, so that it has its lasting size by then."""


class Plan(NamedTuple):
    """`products` counts the options and the futures that get new expiries. `actions` are those of all the years."""

    years: float
    products: int
    actions: int

    def __str__(self) -> str:
        return f"{self.years:g} years, {self.products} products and {self.actions:,} actions"

    @property
    def first_day(self) -> date:
        return LAST_DAY - timedelta(round(self.years * 365.25))

    @property
    def trading_days(self) -> float:
        return self.years * DAYS_A_YEAR

    def market_on(self, day: date) -> AgingMarket:
        market = AgingMarket(self.first_day - RUN_UP, products=self.products, actions_a_year=self.actions / self.years)
        while market.day < day:
            market.advance()
        return market


def built(plan: Plan, folder: Path) -> tuple[Path, Path]:
    """The aged store and the young one. Those that the folder has from the same plan are used again."""
    stores, note = (folder / "aged.db", folder / "young.db"), folder / "plan.json"
    wanted = {**plan._asdict(), "market": crc32(Path(years.__file__).read_bytes())}
    if note.exists() and json.loads(note.read_text()) == wanted:
        return stores
    if any(store.exists() for store in stores):
        raise SystemExit(f"{folder} has stores of another plan, or unfinished ones. Empty it, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    usual = gc.get_threshold()
    gc.set_threshold(*RARELY)  # as the command line does
    for store, first_day in zip(stores, (plan.first_day, max(plan.first_day, LAST_DAY - YOUNG)), strict=True):
        _build(store, plan.market_on(first_day))
    gc.set_threshold(*usual)
    note.write_text(json.dumps(wanted))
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
        require_no_breaks(store)


def require_no_breaks(store: Exday) -> None:
    if breaks := store.breaks():
        raise SystemExit(f"The store and the market disagree: {breaks[0].detail}")


def evening(store: Exday, market: AgingMarket, *, first: bool = False) -> None:
    """Mend and complete yesterday's actions, load the day, announce the news, and close the day."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if not first:
            follow_up(store, market, folder)
        loaded = store.load(market.settlement_file(folder), market.book_file(folder))
        announce(store, market.open if first else market.announced, folder)
        closed = store.close_day(market.day)
    if trouble := [*(warning for file in loaded for warning in file.warnings), *closed.waiting]:
        raise SystemExit(f"The evening of {market.day} did not go smoothly: {trouble[0]}")


def announce(store: Exday, actions: list[Action], folder: Path) -> None:
    for action in actions:
        store.announce(action.file(folder, mistyped=action.mistyped))


def follow_up(store: Exday, market: AgingMarket, folder: Path) -> None:
    """On the ex-date, mistyped terms are corrected and the successors of adjusted futures are named."""
    for action in market.gone_ex:
        if action.mistyped:
            store.correct(action.id, action.file(folder), reason="The terms were mistyped.")
        if action.future:
            store.successor(action.future, code=action.successor, on=market.day)
