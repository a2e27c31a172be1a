"""Comparing two points of view."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec.structs import astuple

from exday.domain.deciding.case import BEGINNING, END, Start
from exday.domain.events import PricesRecorded, ProductEvent
from exday.domain.views import Changed, DatedChange
from exday.infrastructure.writers.tables import cell_text
from exday.projections import cash, commands, positions, recodings, series
from exday.projections.reader import Reader

_Key = tuple[Literal["series", "positions", "cash"], str, str]
TERMS = "strike", "version", "size", "status", "underlying_isin", "deliverable"
SHOWN, DAYS_SHOWN = 500, 10


class _Extent(NamedTuple):
    """What is compared: these fields, of the series that expire `since` a day, and their cash."""

    fields: tuple[str, ...] = TERMS
    since: date = date.min
    cash: bool = True


def diff(before: Reader, after: Reader, product: str | None, account: str | None) -> list[Changed]:
    return _diff(before, after, [product], account, _Extent())


def _diff(
    before: Reader, after: Reader, products: Sequence[str | None], account: str | None, extent: _Extent
) -> list[Changed]:
    old, new = (
        dict(figure for product in products for figure in _figures(reader, product, account, extent))
        for reader in (before, after)
    )
    keys = (key for key in sorted(old | new) if key[2] != "product" or (key in old and key in new))  # a new code
    return [Changed(*key, old.get(key), new.get(key)) for key in keys if old.get(key) != new.get(key)]


def first_changes(before: Reader, after: Reader, products: Mapping[str, Start]) -> tuple[list[DatedChange], bool]:
    """What the running command has changed in these products, and whether there is more than is shown.

    That is how the latest state differs, and then what else differs on the first days that its events are of.
    """
    days: dict[str, set[date]] = defaultdict(set)
    streams: dict[str, set[str]] = defaultdict(set)
    for _, stream, event in commands.events(after, before.position + 1, after.position):
        if isinstance(event, ProductEvent):
            days[event.product].add(event.effective)
            streams[event.product].update(event.prices if type(event) is PricesRecorded else [stream])
    found: dict[tuple[object, ...], DatedChange] = {}
    paid = {row.product for row in cash.select(after, after=before.position)}
    for code, start in sorted(products.items()):
        codes = recodings.family(after, code)
        changed = series.by_id(after, (id for each in codes for id in streams[each]))
        since = min(
            [date.max, *(life.series.expiry for life in changed), *(day for each in codes for day in days[each])]
        )
        extent = _Extent((*TERMS, "currency", "settlement_price"), since, cash=not paid.isdisjoint(codes))
        for day in (None, *sorted(days[code] | ({start.day} - {BEGINNING.day, END.day}))[:DAYS_SHOWN]):
            changes = _diff(before.on(day), after.on(day), codes, None, extent)
            ids = [c.subject.rpartition(" in ")[2] for c in changes]
            keys = {life.series.id: str(life.series.key) for life in series.by_id(after, ids)}
            for c, key in zip(changes, map(keys.__getitem__, ids), strict=True):
                found.setdefault(astuple(c), DatedChange(c.table, c.subject, c.field, c.before, c.after, key, day))
        if len(found) > SHOWN:
            break
    return list(found.values())[:SHOWN], len(found) > SHOWN


def _figures(reader: Reader, product: str | None, account: str | None, extent: _Extent) -> Iterator[tuple[_Key, str]]:
    """With an account, the series are those that it holds."""
    held = positions.select(reader, account, product)
    ids = {position.series for position in held}
    codes = [product] if account is None else sorted({position.product for position in held})
    listed = [s for code in codes for s in series.select(reader, code, delisted=True, since=extent.since)]
    for s in (s for s in listed if account is None or s.id in ids):
        for field in (*extent.fields, "product"):
            if (value := getattr(s, field)) is not None:
                yield ("series", s.id, field), cell_text(value)
    for position in held:
        for field in ("long", "short"):
            yield ("positions", f"{position.account} in {position.series}", field), str(getattr(position, field))
    totals: dict[_Key, Decimal] = defaultdict(Decimal)
    for row in cash.select(reader, account=account, product=product) if extent.cash else ():
        totals["cash", f"{row.account} in {row.series}", f"{row.kind} {row.currency}"] += row.amount
    yield from ((key, cell_text(total)) for key, total in totals.items())
