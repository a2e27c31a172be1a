"""The second and third step of every command: decide again for what its facts touch, and append the difference."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Protocol

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails, product_of
from exday.domain.deciding import past, reach
from exday.domain.deciding.case import BEGINNING, DAY, END, Case, Fact, Instruction, Record, Start
from exday.domain.deciding.decide import Decisions, decide
from exday.domain.deciding.difference import Appended, Changed, Listed, difference
from exday.domain.deciding.market import Market
from exday.domain.notice import Notice, Source
from exday.domain.views import Held
from exday.projections import breaks, costs, daily, positions, records, series
from exday.projections.reader import Reader
from exday.usecases import cum_days, product_facts
from exday.usecases.actions_at_hand import ActionsAtHand
from exday.usecases.work import Work

ONE_BY_ONE = 20
"""After so many products' books of one day were read, the rest are read at once."""


class Witness(Protocol):
    """Is told of what is decided and written."""

    def decided(self, market: Market) -> None: ...

    def written(self, stream: str, events: Sequence[ev.Event]) -> None: ...


class Decider:
    """For one run of deciding. `cause` names what a break was raised or resolved by. No action may change meanwhile."""

    def __init__(self, work: Work, cause: Source | Callable[[str], Source], witness: Witness | None = None) -> None:
        self._work, self._cause, self._witness = work, cause, witness
        self._with_breaks, self._breaks = breaks.products(work.reader), breaks.Unresolved(work.reader)
        self._books: dict[date, dict[str, list[Held]]] = {}
        self._asked: Counter[date] = Counter()
        self._decided: set[str] = set()
        self._actions = ActionsAtHand(work.states(), work.until)

    def expect(self, codes: Sequence[str]) -> None:
        """These products are about to be decided: a few look-ups then spare several for each."""
        self._work.expect(codes)
        self._actions.expect(codes)

    def apply(self, instructions: Mapping[str, Instruction]) -> None:
        """Apply these actions, and decide all else that is touched."""
        if instructions:
            states = [self._work.states()[id] for id in instructions]
            case = self.case_to_apply(states, min(_start_of(self._work, state) for state in states), instructions)
            self.write(decisions := decide(case))
            self._work.doubts |= {each.state.id: each.doubts for each in decisions.applications}
            self._actions = ActionsAtHand(self._work.states())
        self.settle()

    def case_to_apply(self, states: list[ActionState], start: Start, instructions: Mapping[str, Instruction]) -> Case:
        """With what the doubts hold these actions against."""
        case = self.case({code for state in states for code in state.codes}, start, instructions)
        case.all_actions = self._actions.around(states, [*case.actions], _isins(case.records.values()))
        for code, record in case.records.items() if case.start > BEGINNING else ():
            records.add_the_day_before(record, self._work.reader_of(code), case.start)
        return case

    def settle(self) -> None:
        touched = self._work.touched
        self.expect(list(touched))
        for code in sorted(touched):
            if code in touched:
                self.write(decide(self.case({code})))

    def case(
        self,
        codes: set[str],
        start: Start = END,
        instructions: Mapping[str, Instruction] | None = None,
        new: Fact | None = None,
        settled: Collection[date] = (),
    ) -> Case:
        """The group of these products, as far back as it has to be decided. A `new` fact is not in the log yet."""
        work, index, instructions, looked_back = self._work, self._work.index, instructions or {}, False
        while True:
            start = min([start, *(work.touched.get(code, END) for code in codes)])
            actions = self._actions.since(codes, start.series_from)
            circulars = list(index.circulars(start.series_from, work.until))
            wider, earlier = reach.with_ties(codes, start, actions, instructions, circulars)
            if (wider, earlier) == (codes, start):
                found, first_expiry = self._records(sorted(codes), start, actions, new, settled)
                successors = {circular.code for circular in circulars}
                earlier = min(self._reach(record, start, code in successors) for code, record in found.items())
                if earlier >= start and not looked_back:
                    earlier, looked_back = reach.for_earlier_prices([*found.values()], start), True
                if earlier >= start and any(state.ex_date >= start.series_from for state in actions):
                    earlier = self._add_costs(found, to_book=bool(instructions))
                if earlier >= start:
                    cause = self._cause(min(codes)) if callable(self._cause) else self._cause
                    journal = index.journal(start.day, _books_from(found, start), work.until)
                    case = Case(start, found, actions, instructions, journal, cause)
                    case.first_expiry, case.until, case.settled = first_expiry, work.until, settled
                    case.cum_days = cum_days.of_applied(due := case.due(), found)
                    case.actions = self._actions.behind(found, first_expiry, works_out=bool(due))
                    return case
            codes, start = wider, earlier

    def _reach(self, record: Record, start: Start, succeeds: bool) -> Start:
        """A product's beginning is its own first day, so that a new one does not take those tied to it further back."""
        code = record.product.code
        earlier = reach.for_record(record, start, succeeds=succeeds, has_actions=bool(self._actions.having_any([code])))
        if earlier > BEGINNING or start == BEGINNING:
            return earlier
        codes = {code, *map(product_of, record.guests)}
        return min(Start(start.day), *(_first_day(self._work, each) for each in codes))

    def _add_costs(self, found: Mapping[str, Record], *, to_book: bool) -> Start:
        """Answer with the start from which all costs are known that are `to_book`."""
        start = END
        for code, record in found.items():
            costs.add_to(reader := self._work.reader_of(code), record.book)
            if to_book and (day := costs.first_day_unrecorded(reader, record.book)):
                start = min(start, Start(day, listed=True))
        return start

    def _records(
        self,
        codes: list[str],
        start: Start,
        actions: Sequence[ActionState],
        new: Fact | None,
        settled: Collection[date],
    ) -> tuple[dict[str, Record], date]:
        """With their series from the first expiry that can matter, which is the second answer."""
        work, found, named = self._work, dict[str, Record](), dict[str, records.Named]()
        for code in codes:
            reader, stream = work.reader_of(code), work.product_stream(code, [state.id for state in actions])
            found[code] = record = Record(stream.replay())
            record.facts += product_facts.read(work, self._actions, stream, codes)
            named[code] = records.Named()
            if not work.has_no_days(code):
                named[code] = records.fill(record, reader, work.index, start, work.until)
            if new and new.event.product == code:
                record.facts.append(new)
                named[code].facts.append(new.event)
        first_expiry = date.min
        if start > BEGINNING and work.start:
            stated = past.first_expiry(fact for each in named.values() for fact in each.facts)
            first_expiry = min(start.day - DAY, work.index.all_delisted_before, stated)
        ids = {id for each in named.values() for id in each.ids}
        has_actions = bool(actions or self._actions.having_any(codes))
        since = {code: past.needed_since(record.product, first_expiry) for code, record in found.items()}
        for code, record in found.items():
            if settled and since[code] > date.min:
                record.series = work.series_apart_from(code, since[code], settled)
            else:
                record.series = work.series_of(code, since[code], [id for id in ids if product_of(id) == code])
        for code, record in found.items():
            if any(state.applied and code in state.notice.new_codes.values() for state in self._actions.lasting(code)):
                record.guests = work.guests_of(code, since[code])
            self._add_the_eve(record, start, has_actions)
            if code in self._with_breaks:
                record.breaks = self._breaks.of(work.reader_of(code), code)
        return found, first_expiry

    def _add_the_eve(self, record: Record, start: Start, has_actions: bool) -> None:
        if (record.series or record.guests) and start > BEGINNING:
            record.book = self._book(code := record.product.code, start.day - DAY)
            if has_actions or any(map(_names_contracts, [*record.daily, *(fact.event for fact in record.facts)])):
                records.add_the_eve(record, self._work.reader_of(code), self._work.index, start)

    def products_of(self, notice: Notice) -> list[ProductDetails]:
        """What is known of its products on its ex-date. A conversion of sizes is no share's, and needs none."""
        work, codes = self._work, [each.code for each in notice.products if notice.isins]
        facts = {code: product_facts.read(work, self._actions, work.product_stream(code)) for code in codes}
        return cum_days.product_data_for(notice, facts)

    def _book(self, code: str, eve: date) -> list[Held]:
        self._asked[eve] += 1
        if self._asked[eve] <= ONE_BY_ONE or code in self._decided:
            return positions.held(self._work.reader_of(code).on(eve), product=code, empty=True)
        if eve not in self._books:
            by_product = self._books[eve] = dict[str, list[Held]]()
            for held in positions.held(self._work.reader.on(eve), empty=True):
                by_product.setdefault(held.product, []).append(held)
        return self._books[eve].get(code, [])

    def write(self, decisions: Decisions) -> None:
        work, witness = self._work, self._witness
        for market in decisions.markets.values() if witness else ():
            witness.decided(market)  # type: ignore[union-attr]
        applied = {each.state.id: work.action(each.state.id) for each in decisions.applications}
        for write in difference(decisions, applied):
            match write:
                case Listed():
                    work.list_series(write.ids, write.listings)
                    if witness:
                        witness.written(write.ids[0], write.listings)
                case Changed():
                    for aggregate in write.aggregates if witness else ():
                        witness.written(aggregate.id, aggregate.unsaved)  # type: ignore[union-attr]
                    work.save(*write.aggregates)
                    if write.progress:
                        work.progress(*write.progress)
                case Appended():
                    work.append(write.stream, write.event)
                    if isinstance(write.event, ev.BreakRaised):
                        self._with_breaks.add(write.event.product)
                    if witness:
                        witness.written(write.stream, [write.event])
        if any(market.recodings for market in decisions.markets.values()):
            work.flush()  # a stream of one code has events of another
        for code, market in decisions.markets.items():
            work.touched.pop(code, None)
            self._decided.add(code)
            if all(state.applied for state in market.actions):  # an open action is about to need its series again
                work.release(code)


def settle(work: Work, cause: str, witness: Witness | None = None) -> None:
    if work.touched:
        Decider(work, Source(cause, ""), witness).settle()


def products_of(work: Work, notice: Notice) -> list[ProductDetails]:
    return Decider(work, Source("", "")).products_of(notice)


def touch_action(work: Work, states: Iterable[ActionState]) -> None:
    for state in states:
        start = _start_of(work, state)
        for code in state.codes:
            work.touch(code, start)


def _start_of(work: Work, state: ActionState) -> Start:
    """A new code may have rows from before it had series, which only count once it has."""
    new_codes = {new for old, new in state.notice.new_codes.items() if new != old}
    return min([reach.of_action(state), *(_first_day(work, code) for code in new_codes)])


def _first_day(work: Work, code: str) -> Start:
    """On which anything was stated of a product. An earlier release's books are not indexed by day."""
    if work.has_no_days(code):
        return END
    reader, until = work.reader_of(code), work.index.until
    if until and (series.has_series(Reader(reader.database, until), code)):
        return BEGINNING
    return Start(daily.first_day(reader, code, *daily.FACTS, *daily.RECORDS) or END.day)


def touch_notice(work: Work, state: ActionState) -> None:
    """For an action that is announced, amended or taken back."""
    touch_action(work, [state])
    for code in sorted(state.codes):
        if reach.rests_on_notices(work.series_ever_of(code, state.cum_day).values(), state):
            work.touch(code, Start(_first_book_under(work, state, code)))


def _first_book_under(work: Work, state: ActionState, code: str) -> date:
    """A book is read with the help of the next notice, so this one bears on none before the previous action."""
    first = daily.first_day(work.reader_of(code), code, ev.PositionsStated) or END.day
    earlier = work.states().walk(code, state.ex_date, backwards=True)
    return max(first, next((each.ex_date for each in earlier if not each.converts_sizes), first))


def _isins(found: Iterable[Record]) -> set[str]:
    rows = (fact.event for record in found for fact in record.facts if isinstance(fact.event, ev.ProductStated))
    return {row.details.isin for row in rows if row.details.isin}


def _names_contracts(event: ev.ProductEvent) -> bool:
    return isinstance(event, ev.ContractPricesStated | ev.ContractIdsRecorded) or getattr(event, "origin", "") == "api"


def _books_from(found: Mapping[str, Record], start: Start) -> date:
    """Statements matter only once there is a holding that they could replace."""
    if any(record.book for record in found.values()):
        return start.day
    stated = (fact.event for record in found.values() for fact in record.facts)
    return min((fact.effective for fact in stated if isinstance(fact, ev.PositionsStated)), default=END.day)
