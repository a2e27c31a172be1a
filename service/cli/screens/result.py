"""What an adjustment did, from the factor down to what is left to do."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from exday.cli.screens.book import cash_by_account, traits
from exday.cli.screens.bookings import show_of_result
from exday.cli.screens.screen import Move, Screen, in_words
from exday.domain.contracts import Figures, product_of
from exday.domain.factors import MARKS
from exday.domain.views import AdjustedSeries, DayClosed, Result
from exday.infrastructure.writers.tables import cell_text, counted

ORDERS_SHOWN = 40


def show_result(screen: Screen, result: Result, condition: str | None = None) -> None:
    state = f"proposed as {result.proposal}, not applied" if result.proposal else result.status
    state = "dry run, not stored" if result.dry_run else state
    screen.heading(f"{result.company}: {in_words(result.kind)} ({state})")
    screen.prose(f"Action {result.action}")
    screen.prose(f"Cum day {result.cum_day}, ex-date {result.ex_date}")
    if condition:
        screen.prose(f"Condition: {condition}")
    show_factors(screen, result)
    for product, series in groupby(result.series, lambda s: s.product):
        _product(screen, product, result.methods[product].currency, list(series))
    screen.notes("New standard series, provisional until an exchange file lists them", _listed(result))
    screen.notes("Skipped", (f"{skipped.product}: {skipped.reason}" for skipped in result.skipped))
    if result.series:
        show_of_result(screen, result)
        cash_by_account(screen, "Cash by account", result.cash)
        _orders(screen, result.orders_deleted)
    _correction(screen, result)
    screen.notes("Assumptions", result.assumptions)
    screen.notes("Next", ["Repeat the command without --dry-run to store this."] if result.dry_run else result.tasks)


def show_factors(screen: Screen, result: Result) -> None:
    for share in result.shares:
        if r := share.factor:
            screen.heading(f"R = {r.value:f} for {share.isin}")
            screen.prose(f"{r.formula} = {r.arithmetic}")
            screen.prose(f"Mark {r.mark}: {MARKS[r.mark]}")


def _product(screen: Screen, product: str, currency: str, series: Sequence[AdjustedSeries]) -> None:
    """Options that differ only in expiry and right share a row."""
    codes = f"{product}, from now on {series[0].new_code}" if series[0].new_code else product
    screen.heading(f"{codes}: {counted(len(series), 'series')}, in {currency}")
    options = sorted((s for s in series if s.right), key=lambda s: (s.before.strike, s.before.version, s.before.size))
    rows = Counter((*_moves(s.before, s.after, "strike", "version", "size"), _note(s)) for s in options)
    screen.table(("Strike", "Version", "Size", "Series", "Note"), [(*r[:-1], n, r[-1]) for r, n in rows.items()])
    screen.table(
        ("Expiry", "Size", "Settlement price", "Note"),
        [(s.expiry, *_moves(s.before, s.after, "size", "settlement_price"), _note(s)) for s in series if not s.right],
    )


def _moves(before: Figures | None, after: Figures | None, *names: str) -> list[Move]:
    return [Move.of(getattr(before, name, None), getattr(after, name, None)) for name in names]


def _note(series: AdjustedSeries) -> str:
    notes = traits(series)
    if series.fair_value is not None:
        notes.append(f"{series.expiry} {series.right or 'future'} closed out at {series.fair_value:f}")
    return ", ".join(notes)


def _listed(result: Result) -> list[str]:
    lines = []
    for product, group in groupby(result.listed, lambda s: s.product):
        series = list(group)
        strikes = sorted({s.strike for s in series if s.strike is not None})
        span = f", strikes {strikes[0]:f} to {strikes[-1]:f}" if strikes else ""
        lines.append(f"{product}: {counted(len(series), 'series')} of size {cell_text(series[0].size)}{span}")
    return lines


def _orders(screen: Screen, orders: Sequence[str]) -> None:
    screen.heading("Orders and quotes: all in the adjusted products are deleted")
    more = f" and {len(orders) - ORDERS_SHOWN:,} more (--format json has all)" if len(orders) > ORDERS_SHOWN else ""
    screen.prose(f"Yours: {', '.join(orders[:ORDERS_SHOWN])}{more}" if orders else "None of yours is on record.")


def _correction(screen: Screen, result: Result) -> None:
    for action, changes in groupby(result.changes, lambda change: change.action):
        screen.heading(f"Changed by this correction: {action}")
        rows = Counter(
            (product_of(c.series), *_moves(c.was, c.now, "strike", "size", "settlement_price"), _fate(c.was, c.now))
            for c in changes
        )
        screen.table(("Product", "Strike", "Size", "Price", "Note", "Series"), [(*r, n) for r, n in rows.items()])
    if result.booked:
        cash_by_account(screen, "Cash reversed and rebooked, net", result.booked)
    screen.notes("Later actions made again", result.redone)


def _fate(previous: Figures | None, now: Figures | None) -> str:
    if previous is None or now is None:
        return "undone" if now is None else "newly adjusted"
    return "" if previous.version == now.version else f"version {previous.version} -> {now.version}"


def show_day(screen: Screen, day: DayClosed) -> None:
    screen.heading(f"Close of {day.date}")
    screen.prose(
        f"{counted(len(day.applied), 'action')} applied, {len(day.waiting)} waiting, "
        f"{counted(day.expired, 'series')} expired, {counted(len(day.delisted), 'product')} delisted"
    )
    screen.notes(
        "Applied (`exday result ACTION` shows the figures)",
        (", R = ".join([id, *map(cell_text, day.factors[id].values())]) for id in day.applied),
    )
    if day.cash:
        cash_by_account(screen, "Cash by account", day.cash)
    screen.notes("Delisted, with no open interest left", day.delisted)
    screen.notes("Waiting", (f"{waiting.action}: {waiting.reason}" for waiting in day.waiting))
