"""Reading the case of some open actions, and deciding it."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from copy import copy
from datetime import date
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.access import Identity
from exday.domain.action_state import ActionState
from exday.domain.deciding import reach
from exday.domain.deciding.case import DAY, END, Case, Record, Start
from exday.domain.deciding.decide import decide
from exday.domain.deciding.outlook import are_chained
from exday.domain.doubts import factors
from exday.domain.errors import BadInput, Conflict
from exday.domain.factors import Prices
from exday.domain.forecasting.result import forecast_of
from exday.domain.forecasts import Forecast, Lacking
from exday.domain.notice import Source
from exday.domain.numbers import exact
from exday.infrastructure.store.database import Database, in_memory
from exday.projections import daily, positions, tasks
from exday.projections.actions import Actions, in_order
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.actions import adjustment, announcement, typed_prices
from exday.usecases.case_reader import CaseReader
from exday.usecases.executing import execute
from exday.usecases.forecasting import given
from exday.usecases.work import Work

DAYS_BACK = 10


class Question(Struct, kw_only=True):
    """With no `actions` and no notice, it is about all open actions. `at` are other closes, as they were typed."""

    actions: Sequence[str]
    prices: typed_prices.Typed
    at: Sequence[object]
    cum_day: date | None
    account: str | None
    as_of: date | None
    curves: bool = False


@exact
def from_the_store(reader: Reader, question: Question) -> list[Forecast]:
    """It takes no lock, and waits for no command."""
    work = Work.reading(reader.at_command_end())
    states = Actions(work.reader.on(question.as_of))
    named = [_find(work, states, text) for text in question.actions]
    found = _forecasts(work, states, named, question)
    for each in found:
        each.tasks = tasks.tasks(work.reader.on(question.as_of), states[each.action]) if each.action in states else []
    return found


def with_files(
    database: Database | None, who: Identity, files: given.Files, question: Question, progress: Progress | None
) -> list[Forecast]:
    """The files are loaded as in a dry run. Without a `database`, that is into one in memory."""

    def forecast(work: Work) -> list[Forecast]:
        ids = [work.find(text) for text in question.actions]
        filed, warnings = given.record(work, files, [work.states()[id] for id in ids], question.as_of)
        states = Actions(work.reader.on(question.as_of))
        named = [_find(work, states, id) for id in (*ids, *filed)]
        found = _forecasts(work, states, named, question)
        stated = dict(zip(filed, (each.stated_factor for each in files.notices), strict=True))
        for each in found:
            each.warnings += [*factors.other_than_stated(stated.get(each.action), each.factors.values()), *warnings]
        return found

    if database:
        return execute(database, "forecast", who, forecast, True, progress)[0]
    with closing(in_memory()) as memory:
        return execute(memory, "forecast", who, forecast, True, progress)[0]


def _forecasts(work: Work, states: Actions, named: Sequence[ActionState], question: Question) -> list[Forecast]:
    """Of all open actions, one whose inputs are wrong says so, and leaves the others their answer."""
    for state in named:
        _refuse_unless_open(state)
    if question.cum_day and len(named) != 1:
        raise BadInput("--cum-day is for one action.", "Name that action, and no other.")
    asked = {state.id for state in named or states.open}
    chains = [
        [_on_its_cum_day(work, state, question.cum_day if state.id in asked else None) for state in chain]
        for chain in _chains(asked, _open(work, states, named, question.as_of))
    ]
    waiting = in_order(state for chain in chains for state in chain)
    wanted = [state for state in waiting if state.id in asked]
    prices, closes = given.prices_by_action(question.prices, wanted, waiting), given.closes(question.at, wanted)
    found = {}
    for chain in chains:
        decisions = decide(_case(work, states, chain, prices, question.as_of))
        for application in (each for each in decisions.applications if each.state.id in asked):
            if named and (outlook := application.notes.outlook) and outlook.refusal:
                raise outlook.refusal
            found[application.state.id] = forecast = forecast_of(
                application, decisions.markets, closes=closes, account=question.account, with_curves=question.curves
            )
            if not forecast.bookings:
                _name_the_book(forecast, work, question)
    return [found[state.id] for state in wanted]


def _find(work: Work, then: Actions, text: str) -> ActionState:
    """One that is named is forecast also on the prices of a day before it was known."""
    return then.find(text) if text in then or then.fitting(text) else _as_announced(work.states().find(text))


def _as_announced(state: ActionState) -> ActionState:
    if state.applied:
        state = copy(state)
        state.status, state.fixed, state.applied = "announced", None, None
    return state


def _open(work: Work, then: Actions, named: Sequence[ActionState], as_of: date | None) -> list[ActionState]:
    """One that was not known yet brings along those that were by its own day, since they may go first."""
    known_by = max((state.first_known for state in named if state.id not in then), default=None)
    later = work.states().between(as_of + DAY, date.max) if as_of and known_by else ()
    brought = (s for s in later if s.stands and s.id not in then and s.first_known <= (known_by or date.min))
    return in_order([*then.open, *map(_as_announced, brought)])


def _name_the_book(forecast: Forecast, work: Work, question: Question) -> None:
    """That nobody is touched is only as true as the book, and one of a later day says nothing."""
    day, account = min(forecast.cum_day, question.as_of or date.max), question.account
    if account is None:
        forecast.book_date = work.index.statements.last(day + DAY)
    elif latest := positions.statements(work.reader.on(day), account, 1):
        forecast.book_date = date.fromisoformat(latest[0][0])
    if forecast.book_date is None:
        whose = "" if account is None else f" with the account {account}"
        cause = f"No book{whose} is loaded for {day} or an earlier day, so no holding is shown."
        forecast.lacking.append(Lacking("book", "positions", cause, "Give a file of the positions."))


def _refuse_unless_open(state: ActionState) -> None:
    if state.applied:
        raise Conflict(
            f"{state.id} is applied, so there is nothing to forecast.",
            f"`exday result {state.id}` shows what it did, and --as-of with an earlier day what was expected then.",
        )
    if not state.stands:
        raise Conflict(f"{state.id} is {state.status}.", "Give its notice as a file, to see what it would do.")


def _on_its_cum_day(work: Work, state: ActionState, cum_day: date | None) -> ActionState:
    """The one that `adjust` would take."""
    if cum_day and cum_day >= state.ex_date:
        raise BadInput(f"The cum day {cum_day} is not before the ex-date {state.ex_date}.", "Check --cum-day.")
    state = copy(state)
    state.notice = replace(state.notice, cum_day=cum_day or state.notice.cum_day)
    state.cum_day = announcement.cum_day_of(work, state.notice)
    return state


def _chains(asked: set[str], waiting: Sequence[ActionState]) -> Iterator[list[ActionState]]:
    """The actions of each are decided together: some that are asked for, and the open ones that they start from."""
    chains: list[list[ActionState]] = []
    for state in reversed(waiting):
        later = [chain for chain in chains if any(are_chained(state, each) for each in chain)]
        if later or state.id in asked:
            chains = [chain for chain in chains if chain not in later] + [[state, *(s for c in later for s in c)]]
    return map(in_order, chains)


def _case(
    work: Work, states: Actions, chain: list[ActionState], prices: dict[str, dict[str, Prices]], as_of: date | None
) -> Case:
    instructions = {
        state.id: replace(adjustment.instruction(work, state, prices[state.id], again=False), forecast=True)
        for state in chain
    }
    start = min([*map(reach.of_action, chain), Start(as_of + DAY) if as_of else END])
    case = CaseReader(work, Source("a forecast", "")).case_to_apply(chain, start, instructions)
    for record in case.records.values():
        _add_the_latest_prices(record, work.reader.on(case.start.series_from - DAY))
    own = {state.id: state for state in chain}

    def as_forecast(known: Sequence[ActionState]) -> list[ActionState]:
        then = states.among(state.id for state in known) if as_of else known
        return in_order([*then, *(own[state.id] for state in known if state.id in own)])

    # One that was withdrawn since `as_of` is in neither list.
    case.actions, case.all_actions = (as_forecast(in_order([*of, *chain])) for of in (case.actions, case.all_actions))
    return _until(case, as_of) if as_of else case


def _add_the_latest_prices(record: Record, eve: Reader) -> None:
    """Back to a day with a close and one with series' prices, since a file may lack either."""
    known = [each for each in record.daily if isinstance(each, ev.PricesRecorded) and str(each.effective) <= eve.day]
    earlier = islice(daily.backwards(eve, record.product.code, ev.PricesRecorded), DAYS_BACK)
    while not (any(each.close for each in known) and any(each.prices for each in known)):
        if (prices := next(earlier, None)) is None:
            return
        if prices not in known:
            known.append(prices)
            record.daily.insert(0, prices)


def _until(case: Case, day: date) -> Case:
    """Without what was stated for later days."""
    for record in case.records.values():
        record.facts = [f for f in record.facts if f.event.effective <= day or not isinstance(f.event, ev.DailyEvent)]
    journal = case.journal
    markets, statements = [d for d in journal.markets if d <= day], [s for s in journal.statements if s.day <= day]
    closed = min(journal.closed_through, day)
    return replace(case, journal=replace(journal, markets=markets, statements=statements, closed_through=closed))
