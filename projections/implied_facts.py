"""The facts that decisions imply: a row's key is its series' key as of the row's day, known at the event's position.

An ordinary day of the exchange is stored in this way alone, and so is all that earlier releases loaded.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, cast

from msgspec.structs import asdict

from exday.domain import events as ev
from exday.domain.contracts import Figures, ProductDetails, Right, Settlement, Style, id_range
from exday.domain.deciding.case import Fact
from exday.domain.inputs import HeldRow, SeriesRow, ValuedRow
from exday.domain.notice import Source
from exday.domain.numbers import ZERO, trimmed
from exday.domain.views import Series
from exday.projections import breaks, daily, series
from exday.projections.reader import Reader
from exday.projections.series import Life

Placed = tuple[int, ev.Event]
_Key = tuple[int, date, Right | None, Decimal | None, int, bool, Style | None, Settlement | None, None, str | None]


def _then(reader: Reader, position: int, day: date) -> Reader:
    return Reader(reader.database, position, day)


def _lives(reader: Reader, position: int, event: ev.ProductEvent) -> dict[str, Life]:
    return {life.series.id: life for life in series.lives(_then(reader, position, event.effective), event.product)}


def _disputed(reader: Reader, position: int, event: ev.ProductEvent, lives: dict[str, Life]) -> dict[str, Figures]:
    """The figures that files had given the series, where a break showed them to differ from ours."""
    return {
        d.series: d.theirs
        for found in breaks.select(_then(reader, position, event.effective), event.product)
        for d in (found.differences if found.status in ("open", "accepted") else ())
        if Figures((s := lives[d.series].series).strike, s.version, s.size or ZERO) == d.ours
    }


def _row(line: int, s: Series, price: Decimal | None, figures: Figures | Series | None = None) -> SeriesRow:
    strike, version, size = (shown := figures or s).strike, shown.version, shown.size
    return SeriesRow(
        line=line,
        expiry=s.expiry,
        right=s.right,
        strike=strike and trimmed(strike, 2),
        version=version,
        flex=s.flex,
        style=s.style,
        settlement=s.settlement,
        size=size and trimmed(size),
        price=price,
    )


class PlainDays:
    """The exchange's rows behind a product's `stated` prices. Days with one layout have the same rows but for those."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._layout: str | None = None
        self._rows: list[SeriesRow] = []
        self._currency: str | None = None

    def fact(self, position: int, event: ev.PricesRecorded) -> Fact:
        if event.layout is None or event.layout != self._layout:
            then = _then(self._reader, position, event.effective)
            by_id = {life.series.id: life.series for life in series.by_id(then, event.prices)}
            found = [by_id[id] for id in event.prices]
            self._layout, self._currency = event.layout, found[0].currency
            self._rows = [_row(line, s, None) for line, s in enumerate(found)]
        rows = [
            SeriesRow(r.line, r.expiry, r.right, r.strike, r.version, r.flex, r.style, r.settlement, r.size, price)
            for r, price in zip(self._rows, event.prices.values(), strict=True)
        ]
        stated = ev.SeriesStated(
            event.effective, event.product, event.source, "settlement", self._currency, event.close, rows
        )
        return Fact(position, stated)


def of_days(reader: Reader, code: str, since: date, events: Sequence[Placed], until: int) -> Iterator[Fact]:
    """From the daily `events` that an earlier release wrote, up to position `until`, for the days from `since` on."""
    before: dict[tuple[type, date], ev.Event] = {}
    seen: set[tuple[date, str]] = set()
    for position, event in events:
        earlier = before.get((type(event), event.effective))
        before[type(event), event.effective] = event
        match event:
            case ev.PricesRecorded():
                yield from _of_prices(reader, position, event, cast(ev.PricesRecorded | None, earlier), seen, until)
            case ev.PositionsRecorded():
                yield Fact(position, _of_positions(reader, position, event))
            case ev.OpenInterestRecorded():
                yield Fact(
                    position,
                    ev.OpenInterestStated(event.effective, code, event.source, event.total, event.by_expiry, {}),
                )
            case ev.OrdersRecorded():
                yield Fact(position, ev.OrdersStated(event.effective, code, event.source, event.orders))
            case ev.FairValuesRecorded():
                lives, known = _lives(reader, position, event), getattr(earlier, "values", {})
                rows = [
                    ValuedRow(*_key(lives, id), value) for id, value in event.values.items() if known.get(id) != value
                ]
                yield Fact(position, ev.FairValuesStated(event.effective, code, event.source, rows))
    yield from _of_rows_without_prices(reader, code, since, until, seen)


def _of_prices(
    reader: Reader,
    position: int,
    event: ev.PricesRecorded,
    earlier: ev.PricesRecorded | None,
    seen: set[tuple[date, str]],
    until: int,
) -> Iterator[Fact]:
    """An earlier release merged each file into the day's prices, so a further file's rows are those that changed."""
    day, lives, known = event.effective, _lives(reader, position, event), earlier.prices if earlier else {}
    living = [id for id, life in lives.items() if life.listed_on <= day and life.series.status != "delisted"]
    whole = event.complete and not (earlier and earlier.complete and known.keys() <= {*living})
    if whole:
        kept = (
            id for id, price in event.prices.items() if known.get(id) != price or lives[id].series.status != "delisted"
        )
        ids = list(dict.fromkeys([*kept, *living]))
    else:
        ids = [id for id, price in event.prices.items() if known.get(id) != price] or ([] if earlier else living)
    replaced = _gone_the_same_day(reader, position, event, until)
    seen |= {(day, id) for id in replaced}
    ids = [id for id in ids if id not in replaced]
    theirs = _disputed(reader, position, event, lives)
    by_day: dict[date, list[SeriesRow]] = defaultdict(list)
    for line, id in enumerate(ids):
        listed = max(day, lives[id].listed_on)  # a reply of the next day gave this day's price
        by_day[listed].append(_row(line, lives[id].series, event.prices.get(id), theirs.get(id)))
        seen.add((listed, id))
    currency = next((lives[id].series.currency for id in ids), None)
    for listed, rows in by_day.items():
        head = listed, event.product, event.source
        if listed == day:
            yield Fact(
                position, ev.SeriesStated(*head, "settlement" if whole else "table", currency, event.close, rows)
            )
        else:
            yield Fact(position, ev.SeriesStated(*head, "api", currency, None, rows, day, fills=True))
    if not ids and earlier and event.close != earlier.close and known:
        rows = [_row(0, lives[id].series, price, theirs.get(id)) for id, price in list(known.items())[:1]]
        yield Fact(position, ev.SeriesStated(day, event.product, event.source, "table", None, event.close, rows))


def _gone_the_same_day(reader: Reader, position: int, event: ev.PricesRecorded, until: int) -> set[str]:
    """There, a whole file replaced the day's rows that it lacked. It may have left no prices, only their delisting."""
    sql = (
        "SELECT id, type FROM series_changes WHERE id > ? AND id < ? AND day = ? AND position > ? AND position <= ?"
        " AND (data = 'gone' OR type = 'SeriesReinstated') ORDER BY position"
    )
    last: dict[str, str] = dict(reader.query(sql, *id_range(event.product), str(event.effective), position, until))
    return {id for id, kind in last.items() if kind == "ContractDelisted"}


def _of_rows_without_prices(
    reader: Reader, code: str, since: date, until: int, seen: set[tuple[date, str]]
) -> Iterator[Fact]:
    """A row that gave no price shows only in what it did to its series."""
    bounds = *id_range(code), since.isoformat(), until
    done = reader.query(
        "SELECT position, listed, 'NewSeriesListed', id, NULL FROM series WHERE id > ? AND id < ? AND listed >= ?"
        " AND position <= ? AND action IS NULL UNION ALL SELECT position, day, type, id, data FROM series_changes"
        " WHERE id > ? AND id < ? AND day >= ? AND position <= ?"
        " AND type IN ('ListingBackdated', 'SeriesConfirmed', 'SeriesRestated')",
        *bounds,
        *bounds,
    )
    whole = (
        {
            event.effective
            for _, event in daily.since(_then(reader, until, date.max), code, since)
            if getattr(event, "complete", False)
        }
        if done
        else ()
    )
    groups: dict[tuple[int, date, Literal["api", "table"]], dict[str, int]] = defaultdict(dict)
    end = Reader(reader.database, 0)
    for position, when, kind, id, data in sorted(done):
        day = date.fromisoformat(when)
        if kind == "SeriesConfirmed":
            shown = day in whole
        else:
            shown = f'"reason":"{code}-B' in data if data else (day, id) in seen
        if not shown:
            end = end if position <= end.position else Reader(reader.database, position).at_command_end(later=True)
            groups[end.position, day, "api" if kind == "SeriesConfirmed" else "table"][id] = position
    for (last, day, origin), ids in groups.items():
        if cast(ev.CommandCompleted, reader.event(last)).name != "successor":
            found = [life.series for life in series.lives(_then(reader, last, day), code) if life.series.id in ids]
            rows = [_row(line, s, None) for line, s in enumerate(found)]
            source = Source("a file that an earlier release loaded", "")
            stated = ev.SeriesStated(
                day, code, source, origin, found[0].currency, None, rows, price_day=day, fills=True
            )
            yield Fact(max(ids.values()), stated)


def _key(lives: dict[str, Life], id: str) -> _Key:
    """A row's fields up to its figures. It names the id only where the key alone was ambiguous."""
    s = lives[id].series
    twins = s.version and any(life.series.key == s.key and other != id for other, life in lives.items())
    return 0, s.expiry, s.right, s.strike, s.version, s.flex, s.style, s.settlement, None, id if twins else None


def _of_positions(reader: Reader, position: int, event: ev.PositionsRecorded) -> ev.PositionsStated:
    """Where files showed a series under its key from before an adjustment, the book will have had that key too."""
    lives = _lives(reader, position, event)
    for id, theirs in _disputed(reader, position, event, lives).items():
        if any((s.before.strike, s.before.version) == (theirs.strike, theirs.version) for s in lives[id].adjustments()):
            lives[id].series.strike, lives[id].series.version = theirs.strike, theirs.version
    keys = {id: _key(lives, id) for id in {id for contracts in event.holdings.values() for id in contracts}}
    holdings = {
        account: [HeldRow(*keys[id], *held) for id, held in contracts.items()]
        for account, contracts in event.holdings.items()
    }
    return ev.PositionsStated(event.effective, event.product, event.source, event.statement, holdings, "new")


def of_product(reader: Reader, events: Sequence[Placed]) -> Iterator[Fact]:
    """From what an earlier release wrote to a product's own stream. It used product data whatever their day."""
    known: dict[str, object] = {}
    for position, event in events:
        if isinstance(event, ev.ProductDefined):
            code, now = event.product, asdict(event.details)
            details = ProductDetails(**{n: value for n, value in now.items() if n == "code" or known.get(n) != value})
            day = daily.last_priced_day(Reader(reader.database, position), code) if known else None
            holds: Literal["undated", "always"] = "undated" if day else "always"
            yield Fact(position, ev.ProductStated(day or event.effective, code, details, event.source, holds))
            known = now
        elif isinstance(event, ev.SuccessorIntroduced):
            yield Fact(position, ev.SuccessorStated(event.effective, event.product, event.code))
