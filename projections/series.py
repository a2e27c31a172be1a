"""The series as of any day: each one's listing, and the changes that its later events make."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from heapq import merge
from itertools import groupby

import msgspec

from exday.domain import baskets
from exday.domain import events as ev
from exday.domain.contracts import Figures, Underlying, id_range, product_of
from exday.domain.numbers import ZERO
from exday.domain.series_state import SeriesState, Step, underlying_after
from exday.domain.views import Series, deliverable
from exday.infrastructure.store import series_ids
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import encode
from exday.projections import daily, journal_days, living, recodings
from exday.projections.reader import Feed, Reader

LISTINGS = Table(
    "series",
    "id position listed expiry call_put strike version size currency flex style settlement lepo provisional action",
    "id",
    "position version flex lepo provisional",
    (living.BY_EXPIRY,),
)
CHANGES = Table(
    "series_changes",
    "id position day type action data",
    "id, position",
    indexes=(f"{living.PRODUCT} WHERE {living.LANDMARKS}",),
)

_IS_AN_ID = re.compile(r".*-[0-9]{6}").fullmatch
_iso = lru_cache(4096)(date.isoformat)
_date = lru_cache(4096)(date.fromisoformat)
_decimal = lru_cache(65536)(Decimal)
_WHOLE = ev.SeriesAdjusted, ev.SeriesRestated, ev.ListingRevised, ev.SeriesReinstated
_READERS: dict[str, Callable[[str], ev.Event]] = {k.__name__: msgspec.json.Decoder(k).decode for k in _WHOLE}


def _listing(position: int, stream: str, e: ev.NewSeriesListed) -> tuple[Row]:
    strike, size = None if e.strike is None else str(e.strike), None if e.size is None else str(e.size)
    return (
        (stream, position, _iso(e.effective), _iso(e.expiry), e.right, strike, e.version, size, e.currency, +e.flex,
         e.style, e.settlement, +e.lepo, +e.provisional, e.action),
    )  # fmt: skip


def _step(position: int, stream: str, e: ev.SeriesAdjusted | ev.SeriesRestated) -> tuple[Row]:
    return ((stream, position, _iso(e.effective), type(e).__name__, getattr(e, "action", None), encode(e).decode()),)


def _change(position: int, stream: str, e: ev.ProductEvent) -> tuple[Row]:
    data: str | None = e.reason if type(e) is ev.ContractDelisted else None
    if type(e) is ev.ListingRevised or (type(e) is ev.SeriesReinstated and (e.after_gap or e.entirely)):
        data = encode(e).decode()
    return ((stream, position, _iso(e.effective), type(e).__name__, getattr(e, "action", None), data),)


_CHANGING = (
    ev.AdjustmentReversed, ev.SeriesSuspended, ev.TradingResumed, ev.AnnouncementWithdrawn, ev.SeriesConfirmed,
    ev.ListingBackdated, ev.SeriesReinstated, ev.ContractDelisted, ev.DelistingReversed, ev.ListingRevised,
    ev.RestatementsReversed,
)  # fmt: skip
FEEDS: list[Feed] = [
    (LISTINGS, (ev.NewSeriesListed,), _listing),
    (CHANGES, (ev.SeriesAdjusted, ev.SeriesRestated), _step),
    (CHANGES, _CHANGING, _change),
]


class Life(msgspec.Struct, gc=False):
    """A series on the reader's day. Its `steps` are all that stand, in order, also those after that day."""

    series: Series
    listed_on: date
    steps: Sequence[Step] = ()
    never_existed: bool = False

    def adjustments(self, until: date | None = None) -> list[ev.SeriesAdjusted]:
        return [s for s in self.steps if isinstance(s, ev.SeriesAdjusted) and s.effective <= (until or date.max)]


def by_id(reader: Reader, ids: Iterable[str]) -> list[Life]:
    """Those of these series that exist, without prices."""
    wanted = set(ids)
    homes = groupby(sorted(filter(_IS_AN_ID, wanted)), product_of)
    return [life for code, some in homes for life in _with_ids(reader, code, some) if life.series.id in wanted]


def lives(reader: Reader, product: str, since: date = date.min, listed_by: date = date.max) -> list[Life]:
    """The product's series, without prices: at least those that expire `since` a day and were listed by another."""

    def listed_under(code: str) -> list[Life]:
        if since == date.min:
            return _read(reader, code, "id > ? AND id < ?", id_range(code))
        return _with_ids(reader, code, living.ids(reader, code, since, listed_by))

    others = (life for code in recodings.former_codes(reader, product) for life in listed_under(code))
    return listed_under(product) + [
        life for life in others if any(step.new_code == product for step in life.adjustments())
    ]


def _with_ids(reader: Reader, product: str, ids: Iterable[str]) -> list[Life]:
    return [life for among in series_ids.conditions("id", ids) for life in _read(reader, product, *among)]


def _read(reader: Reader, product: str, among: str, ids: Sequence[str]) -> list[Life]:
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
        found.append(life := Life(series, _date(listed)))
        if id in changes:
            _fold(life, by, changes[id], reader.as_of or date.max)
    return found


def _event(product: str, day: str, kind: str, action: str, data: str | None) -> ev.Event:
    """A row keeps only as much of its event as a query needs."""
    if kind == "ContractDelisted":
        return ev.ContractDelisted(_date(day), product, data, action)  # type: ignore[arg-type]
    if data:
        return _READERS[kind](data)
    if kind == "AdjustmentReversed":
        return ev.AdjustmentReversed(_date(day), product, action, Figures(None, 0, ZERO), ())
    return ev.EVENTS[kind](_date(day), product, *[action] if action else [])  # type: ignore[call-arg]


def _fold(life: Life, listed_by: str | None, changes: list[Row], day: date) -> None:
    s, state = life.series, SeriesState()
    state.begin()
    state.apply(
        ev.NewSeriesListed(
            life.listed_on, s.product, s.expiry, s.right, s.strike, s.version, s.size, s.currency, s.flex, s.style,
            s.settlement, s.lepo, s.status == "provisional", listed_by,
        )
    )  # fmt: skip
    for row in changes:
        state.apply(_event(s.product, *row[1:]))
    first, life.listed_on = state.listing, state.listed_on
    s.currency, s.style, s.settlement, s.lepo = first.currency, first.style, first.settlement, first.lepo
    s.size = first.size
    if state.steps:
        life.steps, s.product = state.steps_in_order(), state.product_on(day)
        if so_far := [step for step in life.steps if step.effective <= day]:
            s.strike, s.version, s.size = (after := so_far[-1].after).strike, after.version, after.size
            if underlying := underlying_after(so_far):
                s.underlying_isin, s.underlying_company = underlying.isin, underlying.company
                s.deliverable = deliverable(underlying.basket, after.size) or None
    s.status, life.never_existed = state.status_on(day), state.never_existed


def products(reader: Reader, since: str = "") -> Iterator[str]:
    """Every product that has series, from one on."""
    new = sorted(each.new_code for each in recodings.standing(reader) if each.new_code >= since)
    return (code for code, _ in groupby(merge(_listing_products(reader, since), new)))


def living_products(reader: Reader, since: date | None = None) -> list[str]:
    """At least those with series that live on the reader's day, or that expire `since` another."""
    expiring = living.products_expiring(reader, (since or _living_since(reader)) - timedelta(1), date.max)
    return sorted(expiring.union(each.new_code for each in recodings.standing(reader)))


def has_series(reader: Reader, code: str) -> bool:
    """Or had."""
    sql = "SELECT 1 FROM series WHERE id > ? AND id < ? AND +position <= ? LIMIT 1"
    is_a_new_code = any(each.new_code == code for each in recodings.standing(reader))
    return is_a_new_code or bool(reader.query(sql, *id_range(code), reader.position))


def _listing_products(reader: Reader, since: str) -> Iterator[str]:
    """It hops along the index, from each product's first id to the next."""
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


def select(reader: Reader, product: str | None = None, delisted: bool = False, since: date = date.min) -> list[Series]:
    """With `delisted`, also those that are, but for those that expired before `since`."""
    found: list[Series] = []
    day = reader.as_of or date.max
    since = since if delisted else _living_since(reader)
    for code in [product] if product else products(reader) if delisted else living_products(reader):
        every = lives(reader, code, since, day)
        shown = [
            life
            for life in every
            if life.listed_on <= day
            and (life.series.expiry >= since if delisted else life.series.status != "delisted")
            and life.series.product == code
        ]
        _complete(reader, code, shown, every)
        found += sorted((life.series for life in shown), key=order)
    return found


def _living_since(reader: Reader) -> date:
    """A series that lives on the reader's day does not expire before this one."""
    return min(
        reader.as_of or date.max, journal_days.all_delisted_before(reader), reader.remembered(_yet_to_be_delisted)
    )


def _yet_to_be_delisted(reader: Reader) -> date:
    """The first expiry that the rest of the reader's command delists. A late one lists series that are long gone."""
    if (end := reader.at_command_end(later=True).position) <= reader.position:
        return date.max
    sql = (
        "SELECT min(expiry) FROM log CROSS JOIN series"
        " WHERE log.position > ? AND log.position <= ? AND type = 'ContractDelisted' AND id = stream"
    )
    first = reader.query(sql, reader.position, end)[0][0]
    return _date(first) if first else date.max


def one(reader: Reader, id: str) -> Series | None:
    if not (found := [life for life in by_id(reader, [id]) if life.listed_on <= (reader.as_of or date.max)]):
        return None
    _complete(reader, (series := found[0].series).product, found, lives(reader, series.product, date.max))
    return series


def _complete(reader: Reader, code: str, shown: list[Life], every: list[Life]) -> None:
    """With their prices, and with the basket that `every` series' steps show."""
    day = reader.as_of or date.max
    _price(reader, code, shown, day)
    if basket := baskets.of_product(code, (life.adjustments(day) for life in every if life.steps)):
        _deliver(*basket, shown)


def _deliver(since: date, basket: Underlying, shown: list[Life]) -> None:
    """Series that are listed in a basket's product deliver it too."""
    for s in (life.series for life in shown if life.listed_on >= since and not life.never_existed):
        s.underlying_isin, s.underlying_company = basket.isin, basket.company
        s.deliverable = (s.size and deliverable(basket.basket, s.size)) or None


def order(series: Series) -> tuple[object, ...]:
    return series.product, series.expiry, series.right or "", series.strike or 0, series.version, series.id


def _price(reader: Reader, product: str, shown: list[Life], as_of: date) -> None:
    """Give each series its latest price. One from before an adjustment is replaced by the adjusted price, if any."""
    unpriced = {life.series.id: life for life in shown}
    for day in daily.backwards(reader, product, ev.PricesRecorded):
        for id in unpriced.keys() & day.prices.keys():
            life = unpriced.pop(id)
            life.series.settlement_price, life.series.price_date = day.prices[id], day.effective
            for step in life.adjustments(as_of) if life.steps else ():
                if step.effective > day.effective and (step.r != 1 or step.after.strike is None):
                    life.series.settlement_price = step.after.settlement_price
        if day.complete or all(life.listed_on > day.effective for life in unpriced.values()):
            return
    came: dict[tuple[str, date], list[Life]] = defaultdict(list)
    for life in (life for life in unpriced.values() if life.steps):
        if moves := [step for step in life.adjustments(reader.as_of) if step.new_code]:
            first = next(step for step in moves if step.effective == moves[-1].effective)
            came[first.product, first.effective].append(life)
    for (code, ex_date), moved in came.items():
        _price(reader.on(ex_date - timedelta(1)), code, moved, as_of)


def currency(reader: Reader, product: str) -> str | None:
    """That of the product's series which are not delisted."""
    found = (life.series for life in lives(reader, product, _living_since(reader)))
    return next((s.currency for s in found if s.status != "delisted" and s.currency and s.product == product), None)
