"""The events that bring the record in line with the decisions. Where the two agree, there are none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.action import CorporateAction
from exday.domain.action_state import ActionState
from exday.domain.aggregate import Aggregate
from exday.domain.deciding import daily_data, futures, series_changes
from exday.domain.deciding.adjustments import Application
from exday.domain.deciding.case import DAY
from exday.domain.deciding.decide import Decisions
from exday.domain.deciding.market import Contract, Market, Stated
from exday.domain.notice import Source
from exday.domain.series import ContractSeries
from exday.domain.streams import BREAK, DAILY
from exday.domain.views import Break

AT_ONCE = 500
"""Series that are saved together, and by which progress is reported."""


class Listed(Struct):
    """The first events of new series' streams. They need no aggregate, which a whole market could not afford."""

    ids: list[str]
    listings: list[ev.NewSeriesListed]


class Changed(Struct):
    """Aggregates with unsaved events. `progress` is what is being done, how much of it is done, and the total."""

    aggregates: Sequence[Aggregate]
    progress: tuple[str, int, int] | None = None


class Appended(Struct):
    stream: str
    event: ev.Event


Write = Listed | Changed | Appended


def difference(decisions: Decisions, actions: Mapping[str, CorporateAction]) -> Iterator[Write]:
    """The record's aggregates take the events as they are yielded. `actions` are those that were to be applied."""
    markets = decisions.markets.values()
    brought = {
        id for application in decisions.applications for part in application.parts.values() for id in part.listed
    }
    for market in markets:
        contracts = list(market.own().values())
        yield from _listings(market, [c for c in contracts if c.id not in brought] if brought else contracts)
    for application in decisions.applications:
        yield from _application(application, decisions, actions[application.state.id])
    for market in markets:
        yield from _lives(market)
        yield from _product(market)
        yield from _daily(market)
        yield from _positions(market)
        yield from _breaks(market)


def _listings(market: Market, contracts: list[Contract]) -> Iterator[Write]:
    recorded = market.record.series
    if new := [contract for contract in contracts if contract.id not in recorded] if recorded else contracts:
        yield Listed([contract.id for contract in new], [contract.listing for contract in new])
        for contract in new if market.actions else [c for c in new if c.steps or c.end or c.gaps]:
            recorded[contract.id] = ContractSeries.replay(contract.id, [contract.listing])
    known = (
        (recorded[contract.id], contract) for contract in (contracts if recorded else ()) if contract.id in recorded
    )
    yield Changed([series for series, contract in known if series_changes.align_listing(series, contract)])


def _application(application: Application, decisions: Decisions, action: CorporateAction) -> Iterator[Write]:
    """From fixing the factor to being applied, it is an unbroken run of the log: an evidence pack relies on that."""
    state, notes = application.state, application.notes
    action.record(application.fixed)
    yield Changed([action])
    for code, part in application.parts.items():
        market = decisions.markets[code]
        product, closes_out = market.record.product, part.method.treatment == "close_out"
        if part.orders is not None:
            product.delete_orders(state.id, state.cum_day, part.orders)
            yield Changed([product])
        adjusted = [market.recorded(id) for id in sorted(part.steps)]
        _announce(state, adjusted)
        for start in range(0, len(adjusted), AT_ONCE):
            for series in (some := adjusted[start : start + AT_ONCE]):
                id = series.id
                series.take(part.steps[id], state.cum_day, part.holdings.get(id, ()), closes_out=closes_out)
            yield Changed(some, (f"Adjusting {code}", start + len(some), len(adjusted)))
        yield from _listings(market, [market.ever()[id] for id in part.listed])
        if part.successor_size:
            product.close(state.id, state.ex_date, part.successor_size)
            yield Changed([product])
        if part.recoded:
            product.record(part.recoded)
            yield Changed([product])
    listed = tuple(id for part in application.parts.values() for id in part.listed)
    for code in sorted(state.codes) if state.suspends else ():
        market = decisions.markets[code]
        resumes_on = market.case.instructions[state.id].resumes_on
        assert resumes_on
        for series in (recorded := market.all_recorded()):
            if series.id in listed:
                series.announce(state.id, state.notice.kind, state.ex_date, state.ex_date, suspend=True)
            series.resume(state.id, resumes_on)
        yield Changed(recorded)
    action.record(
        ev.ActionApplied(
            effective=state.ex_date,
            action=state.id,
            listed=listed,
            skipped=tuple(notes.skipped),
            orders_deleted=tuple(order for part in application.parts.values() for order in part.orders or ()),
            assumptions=tuple(dict.fromkeys(notes.assumptions)),
            warnings=tuple(dict.fromkeys(notes.warnings)),
        )
    )
    yield Changed([action])


def _announce(state: ActionState, some: Sequence[ContractSeries]) -> None:
    action, kind, ex_date, suspend = state.id, state.notice.kind, state.ex_date, state.suspends
    for series in some:
        if suspend or action not in series.announced:
            series.announce(action, kind, max(state.first_known, series.listed_on), ex_date, suspend=suspend)


def _lives(market: Market) -> Iterator[Write]:
    """Confirmations, gaps and ends; and each series hears of the open actions that will touch it."""
    recorded, contracts = market.record.series, market.own()
    yield Changed([series for id, series in recorded.items() if series_changes.align_life(series, contracts.get(id))])
    if market.record.product.was_recoded and market.case.until == date.max:
        recent = (series for series in recorded.values() if series.listing.expiry >= market.case.first_expiry)
        yield Changed([series for series in recent if _leave_other_codes_actions(market, series)])
    for state in market.actions:
        is_named = any(product.code == market.code for product in state.notice.products)  # not only as a new code
        if is_named and not state.applied and state.id not in market.case.instructions:
            living = [series for series in market.all_recorded() if series.lives_on(state.cum_day)]
            living = [series for series in living if series.listing.expiry >= state.first_known]  # delisted or not
            if market.recodings:
                living = [series for series in living if series.product_on(state.cum_day) == market.code]
            _announce(state, living)
            yield Changed(living)


def _leave_other_codes_actions(market: Market, series: ContractSeries) -> bool:
    """An action was announced to it under a code that it turns out not to have by then."""
    concern_it = {
        state.id
        for state in market.case.actions
        if any(p.code in map(series.product_on, (state.cum_day, state.ex_date)) for p in state.notice.products)
    }
    others = sorted(action for action in series.announced - concern_it if not series.adjustment(action))
    for action in others:
        series.withdraw_announcement(action, series.listed_on)
    return bool(others)


def _product(market: Market) -> Iterator[Write]:
    product, code = market.record.product, market.code
    if (details := market.details(date.max)) != product.details:
        last = market.product_rows[-1] if market.product_rows else None
        day, source = (last.effective, last.source) if last else (product.defined_on, market.case.cause)
        product.record(ev.ProductDefined(day, code, details, source))
    for state in market.actions:
        waits_for_r = state.suspends and not state.applied and state.id not in market.case.instructions
        is_closed = market.case.start.day - DAY <= state.cum_day <= market.case.journal.closed_through
        if waits_for_r and is_closed and market.contracts:
            product.delete_orders(state.id, state.cum_day, daily_data.working_orders(market, state.cum_day))
    circular, known = futures.circular_of(market), product.successor
    if known and (not circular or (circular.code, circular.effective) != (known.code, known.effective)):
        product.record(ev.SuccessorWithdrawn(known.effective, code))
    if circular:
        product.introduce_successor(circular.code, circular.effective)
    if (end := futures.delisted_on(market)) != product.delisted_on:
        if product.delisted_on:
            product.record(ev.DelistingReversed(product.delisted_on, code))
        if end:
            product.delist(end)
    yield Changed([product])


def _daily(market: Market) -> Iterator[Write]:
    recorded = {(type(event), event.effective): event for event in market.record.daily if market.decides(event)}
    for sort, days in market.daily.items():
        for day, event in sorted(days.items()):
            if market.decides(event) and not _says_the_same(recorded.pop((sort, day), None), event):
                yield Appended(DAILY + market.code, event)
    for event in recorded.values():
        yield Appended(DAILY + market.code, _void(event))


def _says_the_same(recorded: ev.DailyEvent | None, decided: ev.DailyEvent) -> bool:
    """A mark of a later version that an action has explained since does no harm."""
    if isinstance(recorded, ev.PricesRecorded) and isinstance(decided, ev.PricesRecorded):
        recorded = replace(recorded, layout=None, stated=False, versions=decided.versions and recorded.versions)
    return recorded == decided


def _void(event: ev.DailyEvent) -> ev.DailyEvent:
    head = event.effective, event.product, event.source
    match event:
        case ev.PricesRecorded():
            return ev.PricesRecorded(*head, None, False, {}, void=True)
        case ev.OpenInterestRecorded():
            return ev.OpenInterestRecorded(*head, None, {}, void=True)
        case ev.OrdersRecorded():
            return ev.OrdersRecorded(*head, (), void=True)
        case ev.FairValuesRecorded():
            return ev.FairValuesRecorded(*head, {}, void=True)
    return ev.ContractIdsRecorded(*head, {}, void=True)


def _positions(market: Market) -> Iterator[Write]:
    """An earlier release recorded no costs, and that is no difference."""
    record = market.record
    changed: dict[tuple[date, int, Source], dict[str, Stated]] = defaultdict(dict)
    for held in market.stated if market.has_series or record.series else ():
        key = held.day, held.statement, held.account
        if record.positions.get(key) != held.contracts or (record.costs.get(key) or held.costs) != held.costs:
            changed[held.day, held.statement, held.source][held.account] = held
    revisions = dict(record.revisions)
    for (day, number, source), accounts in changed.items():
        holdings = {account: held.contracts for account, held in accounts.items()}
        costs = {account: held.costs for account, held in accounts.items() if held.costs}
        revisions[number] = revisions.get(number, 0) + 1
        event = ev.PositionsRecorded(day, market.code, source, number, holdings, revisions[number], costs)
        yield Appended(DAILY + market.code, event)


def _breaks(market: Market) -> Iterator[Write]:
    def gist(day: date, found: Break | ev.BreakRaised) -> tuple[object, ...]:
        return day, found.kind, found.action, frozenset(found.differences) or (found.detail, found.digest)

    known = market.record.breaks
    wanted = {gist(raised.effective, raised): raised for raised in market.breaks}
    for found in known:
        if found.status == "open" and market.reviews(found) and not wanted.pop(gist(found.date, found), None):
            note = f"Resolved by {market.case.cause.name}."
            yield Appended(BREAK + found.id, ev.BreakCleared(found.date, market.code, "resolved", note))
    last = max((int(found.id.rpartition("-B")[2]) for found in known), default=0)
    for number, raised in enumerate(wanted.values(), last + 1):
        yield Appended(f"{BREAK}{market.code}-B{number}", raised)
