"""A book in the short CSV format of Eurex's margin estimator."""

import io
from collections import Counter
from collections.abc import Sequence

from exday.domain.views import Position
from exday.infrastructure.writers.tables import Table, write_csv

HEADER = ("Product ID", "Contract Date", "Call Put Flag", "Exercise Price", "Version Number", "Net LS Balance")
FLEX_HEADER = ("Instrument Type", "Exercise Style Flag")
_STYLES = {"A": "AMERICAN", "E": "EUROPEAN", None: None}


def estimator_table(positions: Sequence[Position]) -> Table:
    """One row for each series with a net position. The format has no account, so all that are given are netted."""
    net: Counter[str] = Counter()
    for position in positions:
        net[position.series] += position.long - position.short
    held = [p for p in {p.series: p for p in positions}.values() if net[p.series]]
    header = HEADER + FLEX_HEADER if any(p.flex for p in held) else HEADER
    return Table(header, [_row(p, net[p.series])[: len(header)] for p in held])


def _row(p: Position, net: int) -> tuple[object, ...]:
    instrument = ("Flex " if p.flex else "") + ("Option" if p.right else "Future")
    style = _STYLES[p.style] if p.right else None
    return p.product, f"{p.expiry:%Y%m%d}", p.right, p.strike, p.version, net, instrument, style


def estimator_csv(positions: Sequence[Position]) -> str:
    """The file's text, for what `Exday.positions` answers."""
    out = io.StringIO()
    write_csv(estimator_table(positions), out)
    return out.getvalue()


def estimator_warnings(positions: Sequence[Position]) -> list[str]:
    """What the format cannot say about this book."""
    found = []
    if (accounts := len({p.account for p in positions})) > 1:
        found.append(
            f"The estimator's format has no account: {accounts} accounts are netted into one portfolio. "
            "For one account's margin, use --account."
        )
    if unstyled := sorted({p.series for p in positions if p.flex and p.right and not p.style}):
        found.append(
            f"The estimator needs a flexible option's exercise style, and none is on record for {', '.join(unstyled)}. "
            "Fill in the Exercise Style Flag."
        )
    return found
