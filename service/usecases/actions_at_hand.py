"""The standing actions that deciding has to know of, out of all that the products ever had."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, timedelta
from itertools import chain, islice

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.deciding.case import Record
from exday.domain.doubts.repeats import HALF_A_YEAR
from exday.projections.actions import Actions, in_order


def _standing(*groups: Iterable[ActionState]) -> list[ActionState]:
    return in_order(state for state in chain(*groups) if state.stands)


class ActionsAtHand:
    """Until an action changes. Most products never had one, and cost no query of their own once they are expected."""

    def __init__(self, states: Actions, until: date = date.max) -> None:
        self._states, self._until = states, until
        self._conversions = [state for state in states.conversions if state.applied]
        self._has_any: dict[str, bool] = {}
        self._lasting: dict[str, list[ActionState]] = {}

    def expect(self, codes: Iterable[str]) -> None:
        if unknown := [code for code in codes if code not in self._has_any]:
            self._has_any |= dict.fromkeys(unknown, False) | dict.fromkeys(self._states.with_actions(unknown), True)

    def having_any(self, codes: Collection[str]) -> list[str]:
        self.expect(codes)
        return [code for code in codes if self._has_any[code]]

    def lasting(self, code: str) -> list[ActionState]:
        if code not in self._lasting:
            self._lasting[code] = _standing(self._states.lasting([code])) if self.having_any([code]) else []
        return self._lasting[code]

    def since(self, codes: Collection[str], day: date) -> list[ActionState]:
        """The open ones, those from that day on, and those that last."""
        if not (codes := self.having_any(codes)):
            return self._conversions
        states, until = self._states, self._until
        found = states.on(codes, day) if until == date.max else states.between(day, until, codes)
        return _standing(found, self._conversions, *map(self.lasting, codes))

    def behind(self, records: Mapping[str, Record], first_expiry: date, *, works_out: bool) -> list[ActionState]:
        """Also those that have happened to the living series, the last before them, and those with a break.

        To work an action out, it has to be known which share each product is on.
        """
        if not (codes := self.having_any(records)):
            return self._conversions
        series = (each for record in records.values() for each in record.series.values())
        day = min([first_expiry, *(each.listed_on for each in series if each.listing.expiry >= first_expiry)])
        found = [*self.since(codes, day), *(state for code in codes for state in self._last(records[code], day))]
        for code in codes if self._until < date.max else ():
            found += islice(self._states.walk(code, self._until, backwards=False), 1)  # a book is read with its help
        found += self._states.among(b.action for record in records.values() for b in record.breaks if b.action)
        return _standing(found, self._telling_the_share(codes) if works_out else ())

    def _last(self, record: Record, before: date) -> Iterator[ActionState]:
        """Back to one that has deleted the last orders on record, if any has."""
        code, stated = record.product.code, (e.effective for e in record.daily if isinstance(e, ev.OrdersRecorded))
        orders_of = min(stated, default=date.max)
        for state in self._states.walk(code, before, backwards=True):
            yield state
            if not state.converts_sizes and (code in state.adjusted or state.cum_day < orders_of):
                return

    def _telling_the_share(self, codes: Collection[str]) -> Iterator[ActionState]:
        yield from (state for state in self._states.changes_of_isin(codes) if not state.codes.isdisjoint(codes))
        for code in codes:
            ever = self._states.walk(code, date.min, backwards=False)
            if first := next((state for state in ever if code in state.adjusted and state.notice.isins), None):
                yield first

    def around(self, applying: Iterable[ActionState], known: list[ActionState], isins: set[str]) -> list[ActionState]:
        """What the doubts hold these actions against: those near them on the same shares, and all baskets."""
        states, near, found = self._states, timedelta(HALF_A_YEAR), [*known]
        for state in applying:
            shares = state.notice.shares
            days = state.ex_date - near, state.ex_date + near
            found += [*states.between(*days, state.codes), *states.on_shares(shares, *days)]
            found += states.changes_of_isin(state.codes | shares | isins)
            if codes := {code for basket in states.baskets for code in basket.codes}:
                found += states.between(state.ex_date, state.ex_date)
                found += [*states.baskets, *states.lasting(codes), *states.changes_of_isin(codes)]
        return _standing(found)
