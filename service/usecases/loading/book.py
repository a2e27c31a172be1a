"""Files that name series by their keys, as facts: the firm's positions, and fair values."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from hashlib import sha256

from msgspec import Struct
from msgspec.structs import astuple

from exday.domain import events as ev
from exday.domain import inputs
from exday.domain.deciding.case import Start
from exday.domain.doubts import dates
from exday.domain.doubts.accounts import mangled, number_of
from exday.domain.errors import BadInput
from exday.domain.inputs import NO_EXTRAS, Extras, HeldRow, ValuedRow
from exday.domain.streams import BOOK
from exday.infrastructure.store.database import refuse_nul
from exday.infrastructure.store.mapper import encode
from exday.projections import breaks, positions
from exday.usecases.loading.batch import Batch
from exday.usecases.work import Work


class _Part(Struct):
    """What one file says of one day: rows by product and account."""

    batch: Batch
    accounts: set[str]
    rows: dict[str, dict[str, list[HeldRow]]]
    marked: bool = False


def load_positions(files: Sequence[tuple[Batch, inputs.PositionsFile]]) -> None:
    """The files of one command that share an account and a day make one statement."""
    dated = [_by_day(batch, file) for batch, file in files]
    for day in sorted({day for days in dated for day in days}):
        parts = [days[day] for days in dated if day in days]
        named = Counter(account for part in parts for account in part.accounts)
        shared = [part for part in parts if any(named[account] > 1 for account in part.accounts)]
        alone = ([part] for part in parts if not any(part is other for other in shared))
        for group in filter(None, [shared, *alone]):
            _state(day, group)


def _by_day(batch: Batch, file: inputs.PositionsFile) -> dict[date, _Part]:
    options = batch.options
    refuse_nul([options.account])
    if options.account is None and (row := next((row for row in file.rows if not row.account), None)):
        raise BadInput("The row names no account.", "Give --account.", file=batch.source.name, line=row.line)
    if not (file.rows or file.flat or options.partial):
        if options.account and options.day:
            return {options.day: _Part(batch, {options.account}, {})}
        batch.warn("To state that an account holds nothing, give --account and --date.")
    days = defaultdict[date, _Part](lambda: _Part(batch, set(), defaultdict(lambda: defaultdict(list)), file.marked))
    for account, day in () if options.partial else file.flat:
        days[day].accounts.add(account)
    for day, row in batch.dated(file.rows, lambda row: row.key.product):
        part, account = days[day], row.account or options.account or ""
        part.accounts.add(account)
        of_product = part.rows[row.key.product]
        if row.long or row.short:
            of_product[account].append(_held(row))
    return dict(days)


def _held(row: inputs.PositionRow) -> HeldRow:
    k, extras = row.key, Extras(row.size, row.price, row.currency, row.close, row.cost)
    return HeldRow(
        row.line, k.expiry, k.right, k.strike, k.version if row.has_version else None, k.flex, k.style, k.settlement,
        row.month, row.series, row.long, row.short, NO_EXTRAS if extras == NO_EXTRAS else extras,
    )  # fmt: skip


def _state(day: date, parts: list[_Part]) -> None:
    """The statement replaces these accounts' holdings: all, or with --partial those in their files' products."""
    first = parts[0].batch
    work, options = first.work, first.options
    first.note_day(day)
    rows = (row for part in parts for holdings in part.rows.values() for held in holdings.values() for row in held)
    for warning in dates.of_book(day, (row.expiry for row in rows)):
        first.warn(warning)
    gists = _without_overlaps(day, parts)
    accounts = tuple(sorted({account for part in parts for account in part.accounts}))
    for warning in mangled(accounts, _accounts_like(work, accounts)):
        first.warn(warning)
    products = tuple(sorted({code for part in parts for code in part.rows}))
    digest = sha256(encode([accounts, options.partial and products, options.keys, sorted(gists.items())])).hexdigest()
    statement = ev.AccountsStated(day, accounts, products, options.partial, digest, first.source)
    if position := _standing_twin(work, statement):
        work.repeated.add(position)
        return
    if not options.partial:
        touch_holdings(work, day, accounts, only_those_in_question=(work.index.statements.last() or day) <= day)
    work.state(statement)
    first.loading.has_news = True
    number = work.position
    if not options.partial:
        work.append(BOOK, ev.BookStated(day, number, accounts, first.source))
    work.expect(products)
    written = set(gists)
    for part in parts:
        part.batch.report.changed = True
        for code, holdings in part.rows.items():
            flat = [a for a in sorted(part.accounts) if (code, a) not in written] if options.partial else []
            written.update((code, account) for account in flat)
            if holdings := {account: [] for account in flat} | holdings:
                source = part.batch.source
                part.batch.state_new(ev.PositionsStated(day, code, source, number, holdings, options.keys, part.marked))


def _accounts_like(work: Work, stated: Sequence[str]) -> Iterable[str]:
    """The other accounts that hold something, and that a spreadsheet would not tell from one of these."""
    numbers, named = set(filter(None, map(number_of, stated))), set(stated)
    known = positions.accounts(work.reader) if numbers else ()
    return [a for a in known if a not in named and number_of(a) in numbers and positions.held(work.reader, a)]


def _without_overlaps(day: date, parts: list[_Part]) -> dict[tuple[str, str], list[bytes]]:
    """What the files say, by product and account and whatever the lines. A second file may only repeat it."""
    gists: dict[tuple[str, str], list[bytes]] = {}
    for part in parts:
        for code, holdings in part.rows.items():
            for account, rows in list(holdings.items()):
                gist = sorted(encode(astuple(row)[1:]) for row in rows)
                if (code, account) in gists:
                    del holdings[account]
                    if gist != gists[code, account]:
                        cause = f"Another file of this command also has {account}'s positions in {code} on {day}."
                        part.batch.fault(None, cause, "Put them into one file, or leave out the file that is outdated.")
                gists[code, account] = gist
    return gists


def _standing_twin(work: Work, new: ev.AccountsStated) -> int | None:
    """The position of a statement that says the same, if no later one of that day has replaced a part of it."""
    accounts = set(new.accounts)
    for position, known in reversed(work.index.statements_of(new.effective)):
        if isinstance(known, ev.AccountsStated) and known.digest == new.digest:
            return position
        apart = isinstance(known, ev.AccountsStated) and known.partial and new.partial
        if not accounts.isdisjoint(known.accounts) and not (apart and set(known.products).isdisjoint(new.products)):  # type: ignore[union-attr]
            return None
    return None


def touch_holdings(work: Work, day: date, accounts: Iterable[str], *, only_those_in_question: bool = False) -> None:
    """A whole statement also speaks of the products that it lacks.

    That holdings go can matter only where a product has an action or a break, or a later statement builds on them.
    """
    named, start = set(accounts), Start(day, listed=True)
    codes = {held.product for held in positions.held(work.reader.on(day), empty=True) if held.account in named}
    in_question = breaks.products(work.reader) | work.states().with_actions(codes)
    for code in codes:
        if code in in_question or not only_those_in_question:
            work.touch(code, start)
        work.affected.setdefault(code, start)


def load_fair_values(batch: Batch, file: inputs.FairValuesFile) -> None:
    days: dict[tuple[date, str], list[ValuedRow]] = defaultdict(list)
    for day, row in batch.dated(file.rows, lambda row: row.key.product):
        k = row.key
        valued = ValuedRow(
            line=row.line,
            expiry=k.expiry,
            right=k.right,
            strike=k.strike,
            version=k.version,
            flex=k.flex,
            style=k.style,
            settlement=k.settlement,
            month=None,
            series=row.series,
            fair_value=row.fair_value,
        )
        days[day, k.product].append(valued)
    for (day, code), rows in sorted(days.items()):
        batch.state(ev.FairValuesStated(day, code, batch.source, rows))
