"""Files that name series by their keys: the firm's positions, and fair values."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from msgspec import Struct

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


class _Part(Struct):
    """What one file says of one day."""

    batch: Batch
    accounts: set[str]
    book: Book


def load_positions(files: Sequence[tuple[Batch, inputs.PositionsFile]]) -> None:
    """The files of one command that share an account and a day make one statement."""
    dated = [(batch, _by_day(batch, file)) for batch, file in files]
    for day in sorted({day for _, days in dated for day in days}):
        parts = [
            _Part(batch, {row.account or batch.options.account or "" for row in rows}, _resolve(batch, day, rows))
            for batch, days in dated
            if (rows := days.get(day))
        ]
        named = Counter(account for part in parts for account in part.accounts)
        shared = [part for part in parts if any(named[account] > 1 for account in part.accounts)]
        for group in filter(None, [shared, *([part] for part in parts if part not in shared)]):
            _record(day, group)


def _by_day(batch: Batch, file: inputs.PositionsFile) -> dict[date, list[inputs.PositionRow]]:
    if batch.options.account is None and (row := next((row for row in file.rows if not row.account), None)):
        raise BadInput("The row names no account.", "Give --account.", file=batch.source.name, line=row.line)
    days: dict[date, list[inputs.PositionRow]] = defaultdict(list)
    for day, row in batch.dated(file.rows, lambda row: row.key.product):
        known = batch.knows(row.key.product)
        if day:
            days[day].append(row)
        elif known:
            batch.fault(row.line, "The row has no date.", "Give --date.")
    return days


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


def _record(day: date, parts: list[_Part]) -> None:
    """The statement replaces these accounts' holdings: all, or with --partial those in their files' products."""
    batch = parts[0].batch
    work, partial = batch.work, batch.options.partial
    before, accounts = work.reader, {account for part in parts for account in part.accounts}
    standing = [
        h
        for h in positions.held(before.on(day))
        if any(h.account in part.accounts and (h.product in part.book or not partial) for part in parts)
    ]
    stated: dict[tuple[str, str], Contracts] = {}
    for part in parts:
        for code, holdings in part.book.items():
            for account, contracts in list(holdings.items()):
                if (code, account) in stated and holdings.pop(account) != stated[code, account]:
                    cause = f"Another file of this command also has {account}'s positions in {code} on {day}."
                    part.batch.fault(None, cause, "Put them into one file, or leave out the file that is outdated.")
                stated[code, account] = contracts
    if stated == {(h.product, h.account): h.contracts for h in standing} and (
        all(h.day == day for h in standing) if partial else accounts <= positions.stated_on(before, day)
    ):
        return
    statement, written = work.position + 1, set(stated)
    for part in parts:
        source, part.batch.report.changed = part.batch.source, True
        if not partial and (first_named := part.accounts & accounts):
            work.append("book", BookStated(day, statement, tuple(sorted(first_named)), source))
            accounts -= first_named
        for code, holdings in part.book.items():
            emptied: dict[str, Contracts] = {
                a: {} for a in sorted(part.accounts) if partial and (code, a) not in written
            }
            written.update((code, account) for account in emptied)
            work.record_daily(PositionsRecorded(day, code, source, statement, emptied | holdings))

    def holders(reader: Reader, code: str) -> dict[str, Contracts]:
        return {h.account: h.contracts for h in positions.held(reader, product=code)}

    for state in batch.states.values():
        if state.applied and state.cum_day >= day:
            for code in sorted(state.codes):
                if holders(before.on(state.cum_day), code) != holders(work.reader.on(state.cum_day), code):
                    by = next((part.batch for part in parts if code in part.book), batch)
                    by.late_input(state, code, f"The cum day's positions in {code}")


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
