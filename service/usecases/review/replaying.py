"""Making the projections anew, and comparing two points of view."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from exday.domain.errors import NotFound
from exday.domain.views import Changed
from exday.infrastructure.store.database import Database
from exday.infrastructure.writers.tables import cell_text
from exday.projections import cash, follower, positions, series, trail
from exday.projections.reader import Reader
from exday.usecases.work import Progress

_Key = tuple[Literal["series", "positions", "cash"], str, str]


def rebuild(database: Database, progress: Progress | None) -> int:
    """In one transaction: readers keep the old rows until the commit swaps in the new, and grants stay as they are."""
    if not database.exists():
        raise NotFound("There is no store to rebuild.", "Check --db.")
    with database.transaction(follower.STORE_TABLES):
        for table in follower.TABLES:
            database.empty(table)
        end: int = database.query("SELECT coalesce(max(position), 0) FROM log")[0][0]
        for rows in trail.pages(Reader(database, end)):
            follower.write(database, follower.rows_of_stored(rows))
            if progress and rows:
                progress("Rebuilding", rows[-1][0], end)
    return end


def diff(before: Reader, after: Reader, product: str | None, account: str | None) -> list[Changed]:
    old, new = (dict(_figures(reader, product, account)) for reader in (before, after))
    return [Changed(*key, old.get(key), new.get(key)) for key in sorted(old | new) if old.get(key) != new.get(key)]


def _figures(reader: Reader, product: str | None, account: str | None) -> Iterator[tuple[_Key, str]]:
    """With an account, the series are those that it holds."""
    held = positions.select(reader, account, product)
    ids = {position.series for position in held}
    codes = [product] if account is None else sorted({position.product for position in held})
    for s in (
        s for code in codes for s in series.select(reader, code, delisted=True) if account is None or s.id in ids
    ):
        for field in ("strike", "version", "size", "status", "underlying_isin", "deliverable"):
            if (value := getattr(s, field)) is not None:
                yield ("series", s.id, field), cell_text(value)
    for position in held:
        for field in ("long", "short"):
            yield ("positions", f"{position.account} in {position.series}", field), str(getattr(position, field))
    totals: dict[_Key, Decimal] = defaultdict(Decimal)
    for row in cash.select(reader, account=account, product=product):
        totals["cash", f"{row.account} in {row.series}", f"{row.kind} {row.currency}"] += row.amount
    yield from ((key, cell_text(total)) for key, total in totals.items())
