"""The series as of any day: each one's listing, and the changes that its later events make."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache

import msgspec

from exday.domain import events as ev
from exday.domain.contracts import Key, Underlying, id_range, product_of
from exday.domain.views import Series, deliverable
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import encode
from exday.projections import daily
from exday.projections.reader import Feed, Reader

LISTINGS = Table(
    "series",
    "id position listed expiry call_put strike version size currency flex style settlement lepo provisional action",
    "id",
    "position version flex lepo provisional",
)
CHANGES = Table("series_changes", "id position day type action data", "id, position")

_iso = lru_cache(4096)(date.isoformat)
_date = lru_cache(4096)(date.fromisoformat)
_decimal = lru_cache(65536)(Decimal)
_read_adjusted = msgspec.json.Decoder(ev.SeriesAdjusted).decode
_read_restated = msgspec.json.Decoder(ev.SeriesRestated).decode


def _listing(position: int, stream: str, e: ev.NewSeriesListed) -> tuple[Row]:
    strike, size = None if e.strike is None else str(e.strike), None if e.size is None else str(e.size)
    return (
        (stream, position, _iso(e.effective), _iso(e.expiry), e.right, strike, e.version, size, e.currency, +e.flex,
         e.style, e.settlement, +e.lepo, +e.provisional, e.action),
    )  # fmt: skip


def _step(position: int, stream: str, e: ev.SeriesAdjusted | ev.SeriesRestated) -> tuple[Row]:
    return ((stream, position, _iso(e.effective), type(e).__name__, getattr(e, "action", None), encode(e).decode()),)


def _change(position: int, stream: str, e: ev.ProductEvent) -> tuple[Row]:
    reason = e.reason if type(e) is ev.ContractDelisted else None
    return ((stream, position, _iso(e.effective), type(e).__name__, getattr(e, "action", None), reason),)


_CHANGING = (
    ev.AdjustmentReversed, ev.SeriesSuspended, ev.TradingResumed, ev.AnnouncementWithdrawn, ev.SeriesConfirmed,
    ev.ListingBackdated, ev.SeriesReinstated, ev.ContractDelisted, ev.DelistingReversed,
)  # fmt: skip
FEEDS: list[Feed] = [
    (LISTINGS, (ev.NewSeriesListed,), _listing),
    (CHANGES, (ev.SeriesAdjusted, ev.SeriesRestated), _step),
    (CHANGES, _CHANGING, _change),
]


class Life(msgspec.Struct, gc=False):
    """A series on the reader's day, with what is known of its other days."""

    series: Series
    listed_on: date
    listed_by: str | None
    """The action for which exday listed it."""
    provisional: bool
    steps: tuple[ev.SeriesAdjusted | ev.SeriesRestated, ...] = ()
    """All that stand, in order, also those after the reader's day."""
    end: tuple[date, str] | None = None
    """The first day without it, and why; also after the reader's day."""

    def adjustments(self, until: date | None = None) -> list[ev.SeriesAdjusted]:
        return [s for s in self.steps if isinstance(s, ev.SeriesAdjusted) and s.effective <= (until or date.max)]

    def old_keys(self, day: date) -> list[Key]:
        key = self.series.key
        return [
            msgspec.structs.replace(key, strike=s.before.strike, version=s.before.version)
            for s in self.adjustments(day)
        ]

    def lives_on(self, day: date) -> bool:
        return self.listed_on <= day and (self.end is None or day < self.end[0])


def lives(reader: Reader, product: str, only: Collection[str] = ()) -> list[Life]:
    """All series that the product ever has, without prices; or at least those of them that are in `only`."""
    ids = only if 0 < len(only) <= 200 else id_range(product)
    among = f"id IN ({', '.join('?' * len(ids))})" if ids is only else "id > ? AND id < ?"
    where, bounds = f"WHERE {among} AND position <= ?", (*ids, reader.position)
    changes: dict[str, list[Row]] = defaultdict(list)
    for row in reader.query(
        f"SELECT id, day, type, action, data FROM series_changes {where} ORDER BY id, position", *bounds
    ):
        changes[row[0]].append(row)
    found = []
    columns = (
        "id, listed, expiry, call_put, strike, version, size, currency, flex, style, settlement, lepo, provisional"
    )
    for row in reader.query(f"SELECT {columns}, action FROM series {where} ORDER BY id", *bounds):
        id, listed, expiry, right, strike, version, size, currency, flex, style, settlement, lepo, provisional, by = row
        series = Series(
            id, product, _date(expiry), right, strike and _decimal(strike), version, size and _decimal(size), None,
            currency, flex == 1, "provisional" if provisional else "active", style, settlement, lepo == 1,
        )  # fmt: skip
        found.append(life := Life(series, _date(listed), by, provisional == 1))
        if id in changes:
            _fold(life, changes[id], reader.as_of or date.max)
    return found


def _fold(life: Life, changes: list[Row], day: date) -> None:
    series = life.series
    steps: list[ev.SeriesAdjusted | ev.SeriesRestated] = []
    ends: list[tuple[date, str, str | None]] = []
    suspended: dict[str, tuple[date, date]] = {}
    for _, when, kind, action, data in changes:
        effective = _date(when)
        match kind:
            case "SeriesAdjusted":
                steps.append(_read_adjusted(data))
            case "SeriesRestated":
                steps.append(_read_restated(data))
            case "AdjustmentReversed":
                steps = [step for step in steps if getattr(step, "action", None) != action]
                ends = [end for end in ends if end[2] != action]
            case "SeriesSuspended":
                suspended[action] = effective, date.max
            case "TradingResumed":
                suspended[action] = suspended[action][0], effective
            case "AnnouncementWithdrawn":
                suspended.pop(action, None)
            case "SeriesConfirmed":
                life.provisional = False
                if effective <= day:
                    series.status = "active"
            case "ListingBackdated":
                life.listed_on = effective
            case "SeriesReinstated":
                ends = [end for end in ends if end[1] not in ("gone", "withdrawn")]
            case "DelistingReversed":
                ends = [end for end in ends if end[1] != "no_open_interest"]
            case "ContractDelisted":
                ends.append((effective, data, action))
    life.steps = tuple(sorted(steps, key=lambda step: (step.effective, isinstance(step, ev.SeriesRestated))))
    life.end = min(end[:2] for end in ends) if ends else None
    underlying: Underlying | None = None
    for step in life.steps:
        if step.effective <= day:
            series.strike, series.version, series.size = step.after.strike, step.after.version, step.after.size
            underlying = getattr(step, "underlying", None) or underlying
    if underlying and series.size:
        series.underlying_isin, series.underlying_company = underlying.isin, underlying.company
        series.deliverable = deliverable(underlying.basket, series.size) or None
    if life.end and life.end[0] <= day:
        series.status = "delisted"
    elif any(start <= day and (day < end or end == date.max) for start, end in suspended.values()):
        series.status = "suspended"


def products(reader: Reader, since: str = "") -> Iterator[str]:
    """Every product that has series, from one on. It hops along the index, from each product's first id to the next."""
    sql = (
        "WITH RECURSIVE p(first) AS (SELECT min(id) FROM series WHERE id > ? UNION ALL"
        " SELECT (SELECT min(id) FROM series WHERE id > substr(first, 1, length(first) - 7) || '.') FROM p"
        " WHERE first IS NOT NULL)"
        " SELECT first, (SELECT position FROM series WHERE id = first) FROM p WHERE first IS NOT NULL LIMIT ?"
    )
    after, count = id_range(since)[0] if since else "", 8
    while rows := reader.query(sql, after, count):
        yield from (product_of(id) for id, position in rows if position <= reader.position)
        after, count = id_range(product_of(rows[-1][0]))[1], count * 8


def products_with_expiries(reader: Reader, until: date) -> list[str]:
    """Those with a series that has expired and is not delisted yet."""
    sql = (
        "SELECT id FROM series s WHERE expiry <= ? AND coalesce((SELECT type FROM series_changes c WHERE c.id = s.id"
        " AND type IN ('ContractDelisted', 'SeriesReinstated', 'AdjustmentReversed', 'DelistingReversed')"
        " ORDER BY position DESC LIMIT 1), '') <> 'ContractDelisted'"
    )
    return sorted({product_of(id) for (id,) in reader.query(sql, until.isoformat())})


def select(
    reader: Reader, product: str | None = None, delisted: bool = False, only: Collection[str] = ()
) -> list[Series]:
    found: list[Series] = []
    for code in [product] if product else products(reader):
        shown = [
            life
            for life in lives(reader, code, only)
            if life.listed_on <= (reader.as_of or date.max) and (delisted or life.series.status != "delisted")
        ]
        _price(reader, code, shown)
        found += sorted((life.series for life in shown), key=order)
    return found


def order(series: Series) -> tuple[object, ...]:
    return series.product, series.expiry, series.right or "", series.strike or 0, series.version, series.id


def _price(reader: Reader, product: str, shown: list[Life]) -> None:
    """Give each series its latest price. One from before an adjustment is replaced by the adjusted price, if any."""
    unpriced = {life.series.id: life for life in shown}
    for day in daily.backwards(reader, product, ev.PricesRecorded):
        for id in unpriced.keys() & day.prices.keys():
            life = unpriced.pop(id)
            life.series.settlement_price, life.series.price_date = day.prices[id], day.effective
            for step in life.adjustments(reader.as_of) if life.steps else ():
                if step.effective > day.effective and (step.r != 1 or step.after.strike is None):
                    life.series.settlement_price = step.after.settlement_price
        if day.complete or all(life.listed_on > day.effective for life in unpriced.values()):
            break


def currency(reader: Reader, product: str) -> str | None:
    sql = "SELECT currency FROM series WHERE id > ? AND id < ? AND currency IS NOT NULL AND position <= ? LIMIT 1"
    rows = reader.query(sql, *id_range(product), reader.position)
    return str(rows[0][0]) if rows else None
