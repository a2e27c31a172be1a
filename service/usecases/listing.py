"""The new standard series that an action brings."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import takewhile

from msgspec.structs import replace

from exday.domain.action_state import ActionState
from exday.domain.events import (
    ContractDelisted,
    DelistingReversed,
    NewSeriesListed,
    OpenInterestRecorded,
    PricesRecorded,
    SeriesReinstated,
)
from exday.domain.ladder import ladder
from exday.domain.matching import compatible
from exday.domain.numbers import trimmed
from exday.domain.product import Product
from exday.domain.rules import Method, lepo_strike
from exday.domain.views import Series
from exday.projections import daily, positions, series
from exday.usecases import announcing
from exday.usecases.scope import Notes, Scope
from exday.usecases.work import Work


def standard_size(scope: Scope, notes: Notes) -> Decimal:
    """The notice's or the product's; failing that, the size that its standard series were listed with."""
    if scope.details.standard_size:
        return scope.details.standard_size
    listings = (one.listing for one in scope.all_series.values())
    sizes = Counter(s.size for s in listings if s.size and not s.size % 1 and s.version == 0 and not s.flex)
    if sizes:
        return sizes.most_common(1)[0][0]
    size = Decimal(1000 if scope.details.type == "dividend_future" else 100)
    notes.assumptions.append(f"No file gives the standard size of {scope.code}. It is taken as {size}.")
    return size


def list_standard_series(
    work: Work, state: ActionState, scope: Scope, method: Method, ex_price: Decimal | None, notes: Notes
) -> list[str]:
    standard = [one for one in scope.series if not one.listing.flex]
    if not standard:
        return []
    steps = [step for one in standard if not one.listing.lepo and (step := one.adjustment(state.id))]
    youngest = min((step.before.version for step in steps), default=0)
    grid = [step.before.strike for step in steps if step.before.strike and step.before.version == youngest]
    strikes = sorted(set(state.notice.new_strikes)) or ladder(grid, method.r, ex_price, method.strike_decimals)
    size, like = standard_size(scope, notes), standard[0].listing
    wanted = [
        NewSeriesListed(
            state.ex_date, scope.code, expiry, right, trimmed(strike, 2), 0, size, scope.currency, False, like.style,
            like.settlement, strike == lepo_strike(scope.currency), True, state.id,
        )
        for expiry in sorted({one.listing.expiry for one in standard})
        for strike in strikes
        for right in ("C", "P")
    ]  # fmt: skip
    listed = settle_ladder(work, scope.code, state.ex_date, wanted)
    if listed and not state.notice.new_strikes:
        notes.assumptions.append(
            f"The strikes of the new {scope.code} series are exday's own. They are provisional until an exchange file "
            "confirms or withdraws them."
        )
    return listed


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


def settle_ladder(work: Work, code: str, ex_date: date, wanted: Sequence[NewSeriesListed]) -> list[str]:
    """Make `wanted` the provisional series of this day, keeping those that are there, and answer with their ids.

    Series that a file has confirmed, or that someone holds, stay. Once the exchange has spoken, nothing is guessed.
    """
    all_series = work.series_of(code)
    reader = work.reader
    held = positions.by_series(positions.held(reader, product=code))
    spoken = daily.next_complete_day(reader, code, date.fromordinal(ex_date.toordinal() - 1)) is not None
    unlisted = {(w.expiry, w.right, w.strike): w for w in wanted}
    kept = []
    for one in all_series.values():
        first = one.listing
        if one.listed_on < ex_date or first.version or first.flex or (one.listed_on > ex_date and one.steps):
            continue
        key = first.expiry, first.right, first.strike
        ours = first.action is not None and one.listed_on == ex_date
        if not ours:
            unlisted.pop(key, None)
        elif key in unlisted and unlisted[key].size == first.size and (one.lives_on(ex_date) or not spoken):
            del unlisted[key]
            kept.append(one.id)
            if not one.lives_on(ex_date):
                one.record(SeriesReinstated(ex_date, code))
        elif one.provisional and one.lives_on(ex_date) and one.id not in held:
            one.record(ContractDelisted(ex_date, code, "withdrawn"))
        elif one.lives_on(ex_date):
            unlisted.pop(key, None)
        work.save(one)
    new = [] if spoken else work.list_series(code, list(unlisted.values()))
    expired = {one.listing.expiry for one in all_series.values() if any(e.reason == "expired" for e in one.delistings)}
    if expired & {w.expiry for w in wanted}:  # a correction may come after an expiry
        for one in map(work.series_of(code).__getitem__, kept + new):
            if one.listing.expiry in expired and not one.delistings:
                one.record(ContractDelisted(one.listing.expiry + timedelta(1), code, "expired"))
                work.save(one)
    announcing.tell_product(work, code, (s for s in work.states().values() if s.ex_date > ex_date))
    return kept + new
