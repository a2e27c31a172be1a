"""The evening job."""

from datetime import date, timedelta

from exday.domain.errors import Refusal, StoreUnavailable
from exday.domain.events import ContractDelisted, OpenInterestRecorded
from exday.domain.views import DayClosed, Waiting
from exday.projections import access, actions, cash, daily, positions, series, tasks
from exday.usecases import applying, approving, changing, margins
from exday.usecases.work import Work

FAR_AHEAD = timedelta(30)


def close_day(work: Work, day: date, expect: str | None = None) -> DayClosed:
    """Each step takes all that is due by `day`, so days that were skipped are caught up."""
    closed = DayClosed(date=day)
    _apply_what_is_due(work, closed)
    for state in work.states().values():
        for code in state.margin_due if state.ex_date <= day else ():
            if reason := margins.book(work, state, code):
                closed.waiting.append(Waiting(state.id, reason))
    _expire(work, closed)
    _delist_unwanted_futures(work, closed)
    if closed.expired and day > work.today + FAR_AHEAD:
        closed.warnings.append(f"{day} is far in the future, and an expiry cannot be taken back. Check the date.")
    closed.cash = cash.select(work.reader, after=work.start)
    if (work.dry_run or expect) and work.position > work.start:
        closed.digest = changing.digest(work.reader, work.start)
        changing.hold_to(expect, closed.digest)
    return closed


def _apply_what_is_due(work: Work, closed: DayClosed) -> None:
    for state in work.states().values():
        if state.status != "announced" or state.cum_day > closed.date:
            continue
        if state.suspends:
            for code in sorted(state.codes & set(series.products(work.reader))):
                applying.delete_orders(work, state, code)
        if state.due_on > closed.date:
            closed.waiting.append(Waiting(state.id, f"R needs the VWAP of the ex-date, {state.ex_date}."))
            continue
        if access.four_eyes(work.reader):
            closed.waiting.append(Waiting(state.id, f"It needs four eyes. {tasks.next_step(work.reader, state).said}"))
            continue
        try:
            with work.attempt():
                result = approving.submit(work, changing.request("adjust", state.id, {}))
        except StoreUnavailable:
            raise
        except Refusal as refusal:
            closed.waiting.append(Waiting(state.id, str(refusal)))
        else:
            closed.applied.append(state.id)
            closed.factors[state.id] = result.factors
            closed.warnings += [f"{state.id}: {said}" for said in [*result.warnings, *result.assumptions]]


def _expire(work: Work, closed: DayClosed) -> None:
    for code in series.products_with_expiries(work.reader, closed.date):
        for one in work.series_of(code).values():
            end = one.listing.expiry + timedelta(1)
            if one.listing.expiry <= closed.date and not one.delistings:
                one.record(ContractDelisted(end, code, "expired"))
                work.save(one)
                closed.expired += 1
        work.release(code)


def _delist_unwanted_futures(work: Work, closed: DayClosed) -> None:
    """Never on an unknown open interest, and never while the book holds the future."""
    for code, closure in actions.closures(work.reader.on(closed.date)).items():
        if closure.delisted:
            continue
        reader, end = work.reader.on(closed.date), closed.date + timedelta(1)
        living = [one for one in work.series_of(code).values() if one.lives_on(end)]
        interest = daily.latest(reader, code, OpenInterestRecorded)
        known = interest is not None and interest.effective >= closure.since
        if living and not (interest and known and interest.is_zero({one.listing.expiry for one in living})):
            continue
        held = positions.by_series(positions.held(reader, product=code))
        if any(one.id in held for one in living):
            reason = f"{code} has no open interest, but the book still holds it. Load current positions to delist it."
            closed.waiting.append(Waiting(closure.action, reason))
            continue
        product = work.product(code)
        if product.delisted:
            continue
        for one in living:
            one.record(ContractDelisted(end, code, "no_open_interest"))
        product.delist(end)
        work.save(*living, product)
        closed.delisted.append(code)
