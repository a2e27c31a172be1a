"""Files that name series by their keys: the firm's positions, and fair values."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cache

from exday.domain import inputs
from exday.domain.errors import BadInput
from exday.domain.events import BookStated, FairValuesRecorded, PositionsRecorded
from exday.projections import positions
from exday.projections.positions import Contracts
from exday.projections.reader import Reader
from exday.usecases.loading.batch import Batch
from exday.usecases.loading.keys import Finder
from exday.usecases.scope import fair_values_of

Book = dict[str, dict[str, Contracts]]
"""Contracts by product and account."""


def load_positions(batch: Batch, file: inputs.PositionsFile) -> None:
    if batch.options.account is None and (row := next((row for row in file.rows if not row.account), None)):
        raise BadInput("The row names no account.", "Give --account.", file=batch.source.name, line=row.line)
    days: dict[date, list[inputs.PositionRow]] = defaultdict(list)
    for day, row in batch.dated(file.rows, lambda row: row.key.product):
        known = batch.knows(row.key.product)
        if day:
            days[day].append(row)
        elif known:
            batch.fault(row.line, "The row has no date.", "Give --date.")
    books = {day: _resolve(batch, day, rows) for day, rows in sorted(days.items())}
    batch.refuse_if_faulty()
    for day, book in books.items():
        _record(batch, day, {row.account or batch.options.account or "" for row in days[day]}, book)


def _resolve(batch: Batch, day: date, rows: list[inputs.PositionRow]) -> Book:
    by_product: dict[str, list[inputs.PositionRow]] = defaultdict(list)
    for row in rows:
        by_product[row.key.product].append(row)
    book: Book = {}
    for code in sorted(by_product.keys() & batch.products):
        finder = Finder(batch, code, day)
        accounts: dict[str, Contracts] = defaultdict(dict)
        book[code] = accounts
        for row in by_product[code]:
            if (row.long or row.short) and (id := finder.find(row.line, row.key, row.month, row.series)):
                contracts = accounts[row.account or batch.options.account or ""]
                if id in contracts:
                    batch.warn("An account has several rows for one series. They are added up.")
                long, short = contracts.get(id, (0, 0))
                contracts[id] = long + row.long, short + row.short
        for was in positions.held(batch.work.reader.on(day), product=code) if finder.reused else ():
            now = accounts.get(was.account, {})
            for id in now.keys() & finder.reused.keys():
                if moved := [old for old in finder.reused[id] if old in was.contracts and old not in now]:
                    batch.warn(
                        f"{was.account} held the adjusted {moved[0]}, and now holds the new {id} under its old key. "
                        "If the file's keys are stale, load it again with --keys old."
                    )
    return book


def _record(batch: Batch, day: date, accounts: set[str], book: Book) -> None:
    """The statement replaces these accounts' holdings: all, or with --partial those in its products."""
    work, partial = batch.work, batch.options.partial
    before = work.reader
    standing = [
        h for h in positions.held(before.on(day)) if h.account in accounts and (h.product in book or not partial)
    ]
    stated = {(code, account): contracts for code in book for account, contracts in book[code].items()}
    if stated == {(h.product, h.account): h.contracts for h in standing} and (
        all(h.day == day for h in standing) if partial else accounts <= positions.stated_on(before, day)
    ):
        return
    statement = work.position + 1
    if not partial:
        work.append("book", BookStated(day, statement, tuple(sorted(accounts)), batch.source))
    for code, holdings in book.items():
        emptied: dict[str, Contracts] = {account: {} for account in sorted(accounts)} if partial else {}
        work.record_daily(PositionsRecorded(day, code, batch.source, statement, emptied | holdings))

    def holders(reader: Reader, code: str) -> dict[str, Contracts]:
        return {h.account: h.contracts for h in positions.held(reader, product=code)}

    for state in batch.states.values():
        if state.applied and state.cum_day >= day:
            for code in sorted(state.codes):
                if holders(before.on(state.cum_day), code) != holders(work.reader.on(state.cum_day), code):
                    batch.late_input(state, code, f"The cum day's positions in {code}")


def load_fair_values(batch: Batch, file: inputs.FairValuesFile) -> None:
    rows = [row for row in file.rows if batch.knows(row.key.product)]
    finder = cache(lambda code, day: Finder(batch, code, day))
    days: dict[tuple[date, str], dict[str, Decimal]] = defaultdict(dict)
    for day, row in batch.dated(rows, lambda row: row.key.product):
        code = row.key.product
        if day is None:
            batch.fault(row.line, "The row has no date.", "Give --date.")
            continue
        day = next((s.cum_day for s in batch.actions_on(code) if s.ex_date == day), day)
        id = finder(code, day).find(row.line, row.key, id=row.series)
        if id and days[day, code].setdefault(id, row.fair_value) != row.fair_value:
            batch.fault(row.line, f"{row.key} has two different fair values.", "Keep one row.")
    for (day, code), values in sorted(days.items()):
        takeovers = [s for s in batch.actions_on(code) if s.notice.kind == "cash_takeover"]
        state = next((s for s in takeovers if s.cum_day == day), None)
        if takeovers and state is None:
            batch.warn(
                f"Fair values of {day} do not count for {takeovers[-1].id}. Date them {takeovers[-1].cum_day}, "
                "its cum day; --date does that for a file without dates."
            )
        records = fair_values_of(batch.work.reader, code, (day, state.ex_date) if state else (day,))
        known = {id: value for recorded in records for id, value in recorded.values.items()}
        if not values.items() <= known.items():
            batch.work.record_daily(FairValuesRecorded(day, code, batch.source, known | values))
            if state and state.applied:
                batch.late_input(state, code, f"The fair values of {code}")
