"""What stands for all products at once: the exchange's whole files, statements, closed days and circulars."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from typing import cast

from exday.domain import events as ev
from exday.domain.deciding.case import BEGINNING, DAY, Journal, Statement
from exday.projections import retractions
from exday.projections.journal_days import Dated, Days, all_delisted_before
from exday.projections.reader import Reader


class JournalIndex:
    """`earlier` tells of the part of the log that a release without separate facts wrote, if there is one."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self.retractions = reader, retractions.select(reader)
        sql = "SELECT position FROM product_days WHERE product = '' AND type = ? AND position <= ?"
        stored = reader.query(sql, ev.EarlierRecordIndexed.__name__, reader.position)
        self.earlier = (
            cast(ev.EarlierRecordIndexed, reader.event(stored[0][0])) if stored else index_earlier_record(reader)
        )
        self.until = self.earlier.until if self.earlier else 0
        self.markets = Days(reader, ev.MarketStated, getattr(self.earlier, "markets", {}))
        self.statements = Days(reader, ev.AccountsStated, getattr(self.earlier, "statements", {}))
        self.closings = Days(reader, ev.DayClosed, getattr(self.earlier, "closings", {}))
        self._whole: dict[int, Statement | None] = {}
        self._circulars: dict[int, ev.SuccessorStated] = {}
        self._successions_since, self._successions = date.max, Dated()

    @property
    def closed_through(self) -> date:
        return self.closings.last() or BEGINNING.day

    @property
    def all_delisted_before(self) -> date:
        return all_delisted_before(self._reader)

    def market_of(self, day: date) -> int:
        """The position of the day's whole file that stands, or 0."""
        return max(self.markets.on(day), default=0)

    def journal(self, since: date, books_since: date) -> Journal:
        markets = {day for day, _ in self.markets.since(since)} | {*filter(None, [self.markets.last(since)])}
        statements = [statement for _, at in self.statements.since(books_since) if (statement := self._statement(at))]
        return Journal(sorted(markets), statements, self.closed_through)

    def _statement(self, position: int) -> Statement | None:
        if position not in self._whole:
            event = cast(ev.AccountsStated | ev.BookStated, self._reader.event(position))
            number = event.statement if isinstance(event, ev.BookStated) else position
            partial = isinstance(event, ev.AccountsStated) and event.partial
            self._whole[position] = None if partial else Statement(event.effective, number, frozenset(event.accounts))
        return self._whole[position]

    def statements_of(self, day: date) -> list[tuple[int, ev.AccountsStated | ev.BookStated]]:
        return [(at, cast(ev.AccountsStated | ev.BookStated, self._reader.event(at))) for at in self.statements.on(day)]

    def is_of_the_market(self, day: date, position: int) -> bool:
        """Whether a product's part of a whole file stands: it does with that file, until a later one of the day."""
        first = self.market_of(day)
        if position <= self.until:
            covering = self.retractions.covering
            return first <= self.until and covering(position) in (None, covering(first))
        return first == max((at for at in self.markets.on(day, also_undone=True) if at < position), default=None)

    def circulars(self, since: date) -> Iterator[ev.SuccessorStated]:
        if since < self._successions_since:
            sql = (
                "SELECT day, position FROM closures WHERE day >= ?"
                " AND (type = 'SuccessorStated' AND +position <= ? OR type = 'SuccessorIntroduced' AND +position <= ?)"
            )
            rows = self._reader.query(f"{sql} ORDER BY +position", since.isoformat(), self._reader.position, self.until)
            self._successions = [(date.fromisoformat(day), at) for day, at in rows if self.retractions.stands(at)]
            self._successions_since = since
        for at in (at for day, at in self._successions if day >= since):
            if at not in self._circulars:
                event = cast(ev.SuccessorStated | ev.SuccessorIntroduced, self._reader.event(at))
                self._circulars[at] = ev.SuccessorStated(event.effective, event.product, event.code)
            yield self._circulars[at]


def index_earlier_record(reader: Reader) -> ev.EarlierRecordIndexed | None:
    """If an earlier release wrote the last command. This reads whole tables, so the first command keeps the answer."""
    until = reader.at_command_end().position
    if not until or cast(ev.CommandCompleted, reader.event(until)).summary is not None:
        return None

    def dated(sql: str) -> list[tuple[int, date]]:
        return sorted((at, date.fromisoformat(day)) for at, day in reader.query(sql, until))

    markets = dated("SELECT min(position), day FROM product_days WHERE complete = 1 AND position <= ? GROUP BY day")
    statements = dated("SELECT DISTINCT position, substr(statement, 1, 10) FROM books WHERE position <= ?")
    ends = dated(
        "SELECT position, day FROM series_changes WHERE data IN ('expired', 'no_open_interest') AND position <= ?"
    ) + dated("SELECT position, day FROM closures WHERE type = 'ContractDelisted' AND position <= ?")
    due = dated(
        "SELECT position, day FROM action_steps WHERE type IN ('FactorFixed', 'MarginSettled') AND position <= ?"
    )
    done = sorted(due + [(at, day - DAY) for at, day in ends])
    closings = {}
    for first, last in reader.query("SELECT first, position FROM commands WHERE name = 'close-day'"):
        if days := [day for _, day in done[bisect_left(done, (first,)) : bisect_left(done, (last,))]]:
            closings[last] = max(days)
    last_days = (
        reader.query(f"SELECT max(substr({column}, 1, 10)) FROM {table} WHERE position <= ?", until)[0][0]
        for table, column in (("product_days", "day"), ("holdings", "statement"), ("series", "listed"))
    )
    changed = dated(
        "SELECT 0, max(day) FROM series_changes WHERE type = 'SeriesConfirmed' AND position <= ? GROUP BY type"
    )
    last_day = max([date(1900, 1, 1), *map(date.fromisoformat, filter(None, last_days)), *(day for _, day in changed)])
    return ev.EarlierRecordIndexed(last_day, until, dict(markets), dict(statements), closings)
