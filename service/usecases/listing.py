"""The new standard series that an action brings."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from exday.domain.action_state import ActionState
from exday.domain.events import (
    ContractDelisted,
    NewSeriesListed,
    SeriesReinstated,
)
from exday.domain.ladder import ladder
from exday.domain.numbers import trimmed
from exday.domain.rules import Method, lepo_strike
from exday.projections import daily, positions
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
    expired = {one.listing.expiry for one in all_series.values() for end in one.delistings if end.reason == "expired"}
    if expired & {w.expiry for w in wanted}:  # a correction may come after an expiry
        for one in map(work.series_of(code).__getitem__, kept + new):
            if one.listing.expiry in expired and not one.delistings:
                one.record(ContractDelisted(one.listing.expiry + timedelta(1), code, "expired"))
                work.save(one)
    announcing.tell_product(work, code, (s for s in work.states().values() if s.ex_date > ex_date))
    return kept + new
