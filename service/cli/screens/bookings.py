"""Bookings, and their legs."""

from collections.abc import Sequence
from itertools import groupby

from exday.cli.screens.screen import Move, Screen
from exday.domain.views import Booking, Leg, Result
from exday.infrastructure.writers.tables import counted

SHOWN_IN_A_RESULT = 50
_HEADER = "Account", "Product", "Expiry", "C/P", "Strike", "Ver", "Size", "Net", "Cash", "Ccy", "Cost/share", "Note"


def _row(row: Booking) -> tuple[object, ...]:
    product, *figures = (
        Move.of(getattr(row.before, name), getattr(row.after, name, None))
        for name in ("product", "strike", "version", "size")
    )
    cost = Move.of(row.cost_per_share_before, row.cost_per_share_after)
    key = row.account, "".join(product), row.expiry, row.right
    return *key, *figures, row.long - row.short, row.cash, row.currency, cost, _note(row)


def _note(row: Booking) -> str:
    notes = {
        f"reverses {row.reverses}": row.reversal,
        f"{row.long} long and {row.short} short": row.long and row.short,
        "closed out": row.closed_out,
        "flexible": row.flex,
        "basket": row.deliverable,
        "no price": row.cash is None,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def show_of_result(screen: Screen, result: Result) -> None:
    if not result.bookings:
        return
    screen.heading("Bookings")
    shown = sorted(result.bookings, key=lambda row: row.account)[:SHOWN_IN_A_RESULT]
    screen.table(_HEADER, map(_row, shown))
    if more := len(result.bookings) - len(shown):
        where = f": exday bookings --action {result.action}" if shown[0].reference else " --format json."
        screen.prose(f"And {more:,} more. See all with{where}")


def show_bookings(screen: Screen, bookings: Sequence[Booking]) -> None:
    for (action, day), rows in groupby(bookings, lambda row: (row.action, row.date)):
        screen.heading(f"{action}, ex-date {day}")
        screen.table(("Reference", *_HEADER), [(row.reference, *_row(row)) for row in rows], indent="")
    _count(screen, bookings, "booking")


def show_legs(screen: Screen, legs: Sequence[Leg]) -> None:
    header = "Reference", "Date", "Account", "Leg", "Product", "Expiry", "C/P", "Strike", "Ver", "Size", "Change"
    rows = [
        (g.reference, g.date, g.account, g.leg, g.product, g.expiry, g.right, g.strike, g.version, g.size,
         g.net_change, g.cash, g.currency, g.cost_change)
        for g in legs
    ]  # fmt: skip
    screen.table((*header, "Cash", "Ccy", "Cost"), rows, indent="")
    _count(screen, legs, "leg")


def _count(screen: Screen, rows: Sequence[Booking | Leg], noun: str) -> None:
    screen.gap()
    screen.line(f"{counted(len(rows), noun)}. Positive cash is received." if rows else "No bookings match.")
