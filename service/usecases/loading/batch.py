"""The loading of one file: its options, its faults and its report."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Literal, TypeVar

from msgspec import Struct

from exday.domain.action_state import ActionState
from exday.domain.errors import BadInput, BadRows, Refusal
from exday.domain.events import PricesRecorded
from exday.domain.inputs import FairValueRow, OpenInterestRow, Order, PositionRow
from exday.domain.notice import Source
from exday.domain.views import Loaded
from exday.projections import daily, series
from exday.usecases import breaks
from exday.usecases.work import Work

R = TypeVar("R", bound=PositionRow | FairValueRow | OpenInterestRow | Order)


class Options(Struct):
    day: date | None = None
    account: str | None = None
    partial: bool = False
    keys: Literal["old", "new"] | None = None


class Batch:
    def __init__(self, work: Work, source: Source, options: Options, report: Loaded) -> None:
        self.work, self.source, self.options, self.report = work, source, options, report
        self.states = work.states()
        self.products = set(series.products(work.reader))
        self._actions: dict[str, list[ActionState]] = {}
        for state in self.states.values():
            for code in state.codes if state.status in ("announced", "applied") else ():
                self._actions.setdefault(code, []).append(state)
        self._problems: list[Refusal] = []
        self._problem_count = 0
        self._kept_out: Counter[str] = Counter()

    def fault(self, line: int | None, cause: str, remedy: str) -> None:
        """Note a bad row, and go on to find the others."""
        self._problem_count += 1
        if len(self._problems) < BadRows.SHOWN:
            self._problems.append(BadInput(cause, remedy, file=self.source.name, line=line))

    def refuse_if_faulty(self) -> None:
        if self._problems:
            self._problems.sort(key=lambda problem: problem.line or 0)
            raise self._problems[0] if self._problem_count == 1 else BadRows(self._problems, self._problem_count)

    def warn(self, text: str) -> None:
        if (text := f"{self.source.name}: {text}") not in self.report.warnings:
            self.report.warnings.append(text)

    def count(self, what: str, number: int = 1) -> None:
        if number:
            self.report.counts[what] = self.report.counts.get(what, 0) + number

    def knows(self, code: str) -> bool:
        """Whether a row's product is loaded. If not, the row is counted as kept out."""
        if code not in self.products:
            self._kept_out[code] += 1
        return code in self.products

    def default_day(self, codes: Iterable[str]) -> date | None:
        """For rows without a date: --date, or else the day of these products' latest prices."""
        if self.options.day:
            return self.options.day
        latest = (daily.latest(self.work.reader, code, PricesRecorded) for code in self.products.intersection(codes))
        day = max((prices.effective for prices in latest if prices), default=None)
        if day:
            self.warn(f"It has no date, so it is taken for {day}, the day of the latest prices. --date sets another.")
        return day

    def dated(self, rows: Sequence[R], code: Callable[[R], str]) -> Iterator[tuple[date | None, R]]:
        """Each row with its own day, or else the file's default day."""
        default = self.default_day(map(code, rows)) if any(row.day is None for row in rows) else None
        return ((row.day or default, row) for row in rows)

    def actions_on(self, code: str) -> list[ActionState]:
        return self._actions.get(code, [])

    def late_input(self, state: ActionState, code: str, what: str) -> None:
        """An input of an applied action has changed."""
        detail = f"{what} changed after {state.id} was applied. Use `exday correct {state.id} --reason ...`."
        self.count("late inputs")
        self.raised(breaks.raise_break(self.work, state.cum_day, code, "late_input", state.id, detail, self.source))

    def raised(self, said: str | None) -> None:
        if said:
            self.count("breaks")
            self.warn(said)

    def finish(self) -> Loaded:
        self.refuse_if_faulty()
        if rows := self._kept_out.total():
            self.count("kept out", rows)
            codes = ", ".join(sorted(self._kept_out)[:10]) + (", ..." if len(self._kept_out) > 10 else "")
            self.warn(
                f"{rows} row{'s are' if rows > 1 else ' is'} kept out, for products that were never loaded: {codes}."
            )
        return self.report
