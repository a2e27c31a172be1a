"""Taking back what was delisted, or listed twice, while the record was wrong."""

from datetime import date
from itertools import takewhile

from msgspec.structs import replace

from exday.domain.events import (
    ContractDelisted,
    DelistingReversed,
    OpenInterestRecorded,
    PricesRecorded,
)
from exday.domain.matching import compatible
from exday.domain.product import Product
from exday.domain.views import Series
from exday.projections import daily, positions, series
from exday.usecases.work import Work


def relist(work: Work, product: Product, interest: OpenInterestRecorded | None = None) -> bool:
    """Take back a future's delisting for want of open interest; with `interest`, only if that shows some."""
    all_series = work.series_of(product.code).values() if product.delisted else ()
    ended = [(one, end) for one in all_series for end in one.delistings if end.reason == "no_open_interest"]
    if not ended or (
        interest and not any(interest.by_expiry.get(one.listing.expiry, interest.total) for one, _ in ended)
    ):
        return False
    for aggregate in (product, *(one for one, _ in ended)):
        aggregate.record(DelistingReversed(ended[0][1].effective, product.code))
        work.save(aggregate)
    return True


def merge_doubles(work: Work, code: str, since: date, until: date = date.max) -> list[str]:
    """An older series may now have the key of one that was listed in these days. It takes that one's prices and place.

    Both stay if a file has shown them to be two, or if the book holds the younger: the answer warns of those.
    """
    reader = work.reader
    if not any(day >= since.isoformat() for day, _, _ in daily.last_days(reader, code, 1)):
        return []
    days = list(takewhile(lambda day: day.effective >= since, daily.backwards(reader, code, PricesRecorded)))
    priced, whole = {id for day in days for id in day.prices}, {day.effective for day in days if day.complete}
    lives, held = series.lives(reader, code), positions.by_series(positions.held(reader, product=code))

    def terms(s: Series) -> tuple[object, ...]:
        return s.expiry, s.right, s.strike, s.version, s.size, s.flex

    older = {
        terms(life.series): life.series
        for life in lives
        if life.listed_on < since and (life.end is None or life.end[1] == "expired")
    }
    merged, warnings = {}, []
    for life in lives:
        s, day = life.series, life.listed_on
        if since <= day < until and life.lives_on(day) and day not in whole and (old := older.get(terms(s))):
            if not compatible(old, s.key) or (old.id in priced and not s.version):
                continue
            if s.id in held:
                warnings.append(f"{s.key} is now both {old.id} and {s.id}. The book holds {s.id}, so both stay.")
            else:
                merged[s.id] = old.id
    for id, one in work.series_of(code).items() if merged else ():
        if id in merged:
            one.record(ContractDelisted(one.listed_on, code, "withdrawn"))
            work.save(one)
    for recorded in reversed(days):
        if moved := {merged[id]: price for id, price in recorded.prices.items() if id in merged}:
            kept = {id: price for id, price in recorded.prices.items() if id not in merged}
            work.record_daily(replace(recorded, prices=kept | moved))
    return warnings
