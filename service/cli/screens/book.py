"""Series, positions, cash and loaded files."""

from collections.abc import Sequence

from exday.cli.screens.screen import Screen, in_words
from exday.domain.contracts import product_of
from exday.domain.views import AdjustedSeries, Cash, Loaded, Position, Series
from exday.infrastructure.writers.tables import counted, tallied
from exday.projections.cash import totals


def _key(s: Series | Position) -> tuple[object, ...]:
    return s.expiry, s.right, s.strike, s.version, s.size


_KEY = ("Expiry", "C/P", "Strike", "Ver", "Size")


def _named(id: str, product: str) -> str:
    """An id shows the product, unless the series has gone on under a new code."""
    return id if product_of(id) == product else f"{id} in {product}"


def show_series(screen: Screen, series: Sequence[Series]) -> None:
    rows = [(_named(s.id, s.product), *_key(s), s.settlement_price, s.currency, _note(s)) for s in series]
    screen.table(("Series", *_KEY, "Price", "Ccy", "Note"), rows, indent="")
    screen.line(counted(len(series), "series") if series else "No series match. `exday load FILE` records them.")


def _note(s: Series) -> str:
    return ", ".join([s.status] * (s.status != "active") + traits(s))


def traits(s: Series | AdjustedSeries) -> list[str]:
    found = ["LEPO"] * s.lepo + ["flexible"] * s.flex
    if s.deliverable:
        found.append("delivers " + " + ".join(f"{count:f} {isin}" for isin, count in s.deliverable.items()))
    return found


def show_positions(screen: Screen, positions: Sequence[Position]) -> None:
    rows = [(p.account, _named(p.series, p.product), *_key(p), p.long, p.short, "Y" * p.flex) for p in positions]
    screen.table(("Account", "Series", *_KEY, "Long", "Short", "Flex"), rows, indent="")
    screen.line(counted(len(positions), "position") if positions else "No positions match.")


def show_cash(screen: Screen, cash: Sequence[Cash]) -> None:
    rows = [
        (c.date, c.account, c.series, in_words(c.kind), c.amount, c.currency, c.position, "reversal" * c.reversal)
        for c in cash
    ]
    screen.table(("Date", "Account", "Series", "Kind", "Amount", "Ccy", "Position", "Note"), rows, indent="")
    cash_by_account(screen, "Total by account", cash)


def cash_by_account(screen: Screen, title: str, cash: Sequence[Cash]) -> None:
    if not cash:
        screen.heading("Cash: no payments")
        return
    screen.heading(f"{title} (a positive amount is received)")
    rows = [(account, in_words(kind), total, currency) for account, kind, total, currency in totals(cash)]
    screen.table(("Account", "Kind", "Amount", "Ccy"), rows)


def show_loaded(screen: Screen, files: Sequence[Loaded]) -> None:
    for file in files:
        counts = "".join(f", {tallied(count, in_words(name))}" for name, count in file.counts.items() if count)
        repeat = "" if file.changed else " (nothing new)"
        screen.prose(f"{file.file}: {in_words(file.kind)}, {counted(file.rows, 'row')}{counts}{repeat}", "")
