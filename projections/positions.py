"""Holdings by account. They point to series ids, so an adjustment never has to move them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import chain

import msgspec

from exday.domain import events as ev
from exday.domain.notice import Source
from exday.domain.views import Contracts, Held, Position, Series
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import encode
from exday.projections import recodings, retractions, series
from exday.projections.reader import Feed, Reader

# `statement` is the day, the statement's number and any revision, as text that sorts: the last one stands.
BOOKS = Table("books", "account statement position", "account, statement")
HOLDINGS = Table(
    "holdings",
    "account statement product position source contracts",
    "account, statement, product",
    indexes=("product, account, statement",),
)
_read_contracts = msgspec.json.Decoder(Contracts).decode


def _statement(event: ev.BookStated | ev.PositionsRecorded) -> str:
    revision = getattr(event, "revision", 0)
    return f"{event.effective}/{event.statement:012d}" + (f"/{revision:06d}" if revision else "")


def _standing(reader: Reader) -> str:
    """A condition that leaves out the statements that were undone."""
    return retractions.select(reader).leaving_out_statements("substr(statement, 12, 12)")


def _book(position: int, stream: str, event: ev.BookStated) -> Iterator[Row]:
    return ((account, _statement(event), position) for account in event.accounts)


def _holdings(position: int, stream: str, event: ev.PositionsRecorded) -> Iterator[Row]:
    statement, source = _statement(event), encode(event.source).decode()
    for account, contracts in event.holdings.items():
        yield account, statement, event.product, position, source, encode(contracts).decode()


FEEDS: list[Feed] = [(BOOKS, (ev.BookStated,), _book), (HOLDINGS, (ev.PositionsRecorded,), _holdings)]


def held(reader: Reader, account: str | None = None, product: str | None = None, *, empty: bool = False) -> list[Held]:
    """The latest holdings on or before the reader's day. No statement before an account's last whole book is read.

    With `empty`, an account whose rows have found no series is among them. What was stated before a product's series
    moved to a new code counts under that code.
    """
    moves = recodings.so_far(reader)
    former = recodings.former_codes(reader, product) if product and moves else []
    only_last = bool(product) and not any(move.product in (product, *former) for move in moves)
    rows = [row for code in (product, *former) for row in _since_the_last_book(reader, account, code, only_last)]
    for move in moves:
        day = move.effective.isoformat()
        rows = [
            (name, move.new_code if code == move.product and statement < day else code, statement, *rest)
            for name, code, statement, *rest in rows
            if not (code == move.new_code and statement < day)
        ]
    latest = {row[:2]: row for row in sorted(rows) if not product or row[1] == product}
    return [
        Held(
            name,
            code,
            date.fromisoformat(statement[:10]),
            msgspec.json.decode(source, type=Source),
            _read_contracts(text),
            position,
        )
        for name, code, statement, source, text, position in latest.values()
        if empty or text != "{}"
    ]


def _since_the_last_book(reader: Reader, account: str | None, product: str | None, only_last: bool) -> list[Row]:
    """`only_last` is for one product. It spares the earlier statements of an account that is only loaded in part."""
    of_product, codes = ("AND product = ?", [product]) if product else ("", [])
    if account is None:
        after = f"SELECT min(account) FROM holdings WHERE account > {{}} {of_product}"
        accounts = f"{after.format(repr(''))} UNION ALL SELECT ({after.format('a.name')}) FROM a WHERE name IS NOT NULL"
    else:
        accounts = "SELECT ?"
    end, standing = f"{reader.day}0", _standing(reader)
    last = (
        "coalesce((SELECT statement FROM {} WHERE account = name AND statement < ? AND position <= ? {}"
        " ORDER BY statement DESC LIMIT 1), '')"
    )
    first, bounds = last.format("books", standing), [end, reader.position]
    if only_last:
        own = last.format("holdings", f"{of_product} {standing}")
        first = f"(SELECT max(statement) FROM (SELECT {first} AS statement UNION ALL SELECT {own}) AS lasts)"
        bounds = [*bounds, *bounds, *codes]
    rows = reader.query(  # an outer join, so that PostgreSQL too begins with the accounts and not with all holdings
        f"WITH RECURSIVE a(name) AS ({accounts}), since(name, statement) AS MATERIALIZED (SELECT name, {first} FROM a)"
        " SELECT account, product, h.statement, source, contracts, position FROM since LEFT JOIN holdings h"
        f" ON account = name AND h.statement >= since.statement AND h.statement < ? AND position <= ? {of_product}"
        f" {standing.replace('(statement', '(h.statement')}",
        *(codes * 2 if account is None else [account]), *bounds, end, reader.position, *codes,
    )  # fmt: skip
    return [row for row in rows if row[0] is not None]


def of_earlier_release(reader: Reader, product: str, since: date, until: int) -> list[int]:
    """The positions of a product's `PositionsRecorded` from a day on, up to position `until`."""
    sql = "SELECT DISTINCT position FROM holdings WHERE product = ? AND statement > ? AND position <= ?"
    return sorted(position for (position,) in reader.query(sql, product, since.isoformat(), until))


def statements(reader: Reader, account: str, most: int) -> list[tuple[str, int]]:
    """The day and the position of the account's last statements, newest first."""
    found: dict[str, int] = {}
    own = f"WHERE account = ? AND statement >= ? AND statement < ? AND position <= ? {_standing(reader)}"
    for table in "holdings", "books":
        last = f"SELECT substr(statement, 1, 23) FROM {table} {own} ORDER BY statement DESC LIMIT 1"
        first_position, end = f"SELECT min(+position) FROM {table} {own}", f"{reader.day}0"
        for _ in range(most):  # it hops along the index, and so reads no older statement
            if not (rows := reader.query(last, account, "", end, reader.position)):
                break
            statement = rows[0][0]
            found[statement] = reader.query(first_position, account, statement, end, reader.position)[0][0]
            end = statement
    return [(statement[:10], found[statement]) for statement in sorted(found, reverse=True)[:most]]


def accounts(reader: Reader, since: str = "") -> Iterator[str]:
    """Every account that has held something by the reader's day, from one on."""
    sql = "SELECT min(account) FROM holdings WHERE account {} ? AND statement < ? AND position <= ? "
    sql += _standing(reader)
    name, relation = since, ">="
    while (rows := reader.query(sql.format(relation), name, f"{reader.day}0", reader.position)) and (
        name := rows[0][0]
    ):
        yield name
        relation = ">"


def select(reader: Reader, account: str | None = None, product: str | None = None) -> list[Position]:
    return list(chain.from_iterable(of_holdings(reader, held(reader, account, product))))


def of_holdings(reader: Reader, holdings: list[Held]) -> Iterator[list[Position]]:
    """For each of the holdings, its positions under the series' keys of the reader's day."""
    wanted: dict[str, set[str]] = defaultdict(set)
    for each in holdings:
        wanted[each.product].update(each.contracts)

    @cache
    def living(code: str) -> dict[str, Series]:
        found = (life.series for life in series.by_id(reader, wanted[code]))
        return {s.id: s for s in found if s.status != "delisted"}

    for each in holdings:
        by_id = living(each.product)
        yield [
            Position(
                each.account, s.id, s.product, s.expiry, s.right, s.strike, s.version, *each.contracts[s.id], s.size,
                s.flex, s.style,
            )
            for s in sorted((by_id[id] for id in each.contracts if id in by_id), key=series.order)
        ]  # fmt: skip
