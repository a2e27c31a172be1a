"""Reading the `Case` that deciding starts from: the products that are tied, as far back as they have to be decided."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails, product_of
from exday.domain.deciding import past, reach
from exday.domain.deciding.case import BEGINNING, DAY, END, Case, Fact, Instruction, Record, Start
from exday.domain.notice import Notice, Source
from exday.domain.views import Held
from exday.projections import breaks, costs, daily, positions, records, series
from exday.projections.reader import Reader
from exday.usecases import cum_days, product_facts
from exday.usecases.actions_at_hand import ActionsAtHand
from exday.usecases.work import Work

ONE_BY_ONE = 20
"""After so many products' books of one day were read, the rest are read at once."""


class CaseReader:
    """`cause` names what a break is raised or resolved by. No action may change while it is in use."""

    def __init__(self, work: Work, cause: Source | Callable[[str], Source]) -> None:
        self._work, self._cause = work, cause
        self._with_breaks, self._breaks = breaks.products(work.reader), breaks.Unresolved(work.reader)
        self._books: dict[date, dict[str, list[Held]]] = {}
        self._asked: Counter[date] = Counter()
        self._decided: set[str] = set()
        self._actions = ActionsAtHand(work.states(), work.until)

    def expect(self, codes: Sequence[str]) -> None:
        """These products are about to be decided: a few look-ups then spare several for each."""
        self._work.expect(codes)
        self._actions.expect(codes)

    def note_written(self, codes: Iterable[str], with_breaks: Iterable[str]) -> None:
        """What was read ahead of these products no longer holds."""
        self._decided.update(codes)
        self._with_breaks.update(with_breaks)

    def case_to_apply(self, states: list[ActionState], start: Start, instructions: Mapping[str, Instruction]) -> Case:
        """With what the doubts hold these actions against."""
        case = self.case({code for state in states for code in state.codes}, start, instructions)
        case.all_actions = self._actions.around(states, [*case.actions], _isins(case.records.values()))
        for code, record in case.records.items() if case.start > BEGINNING else ():
            records.add_the_day_before(record, self._work.reader_of(code), case.start)
        return case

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
        asked_for_rows = set[str]()
        while True:
            start = min([start, *(work.touched.get(code, END) for code in codes)])
            actions = self._actions.since(codes, start.series_from)
            circulars = list(index.circulars(start.series_from, work.until))
            wider, earlier = reach.with_ties(codes, start, actions, instructions, circulars)
            if (wider, earlier) == (codes, start):
                found, first_expiry = self._records(sorted(codes), start, actions, new, settled)
                successors = {circular.code for circular in circulars}
                earlier = min(self._reach(record, start, code in successors) for code, record in found.items())
                earlier = min([earlier, *(reach.for_waiting_rows(found[code]) for code in codes - asked_for_rows)])
                asked_for_rows |= codes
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
        return min(Start(start.day), *(first_day(self._work, each) for each in codes))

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


def first_day(work: Work, code: str) -> Start:
    """On which anything was stated of a product. An earlier release's books are not indexed by day."""
    if work.has_no_days(code):
        return END
    reader, until = work.reader_of(code), work.index.until
    if until and (series.has_series(Reader(reader.database, until), code)):
        return BEGINNING
    return Start(daily.first_day(reader, code, *daily.FACTS, *daily.RECORDS) or END.day)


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
