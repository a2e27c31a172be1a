"""What must hold at the end. Each function yields the disagreements that it finds, as text."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import astuple, replace

from exday import Exday, File
from order.papers import written


def answers(store, **when):
    every = store.series(all=True, **when), store.breaks(all=True, **when)
    return *every, store.positions(**when), store.cash(**when), store.actions(**when), store.bookings(after=0, **when)


def _key(row):
    return row.product, row.expiry, row.right, row.strike, row.version


def _results(store):
    return [store.result(action.id) for action in store.actions() if action.status == "applied"]


def _tables(store, days):
    """The store's side of `Market.truth`. A series of exday's own guessing, which no file has priced, is left out."""
    series, positions, cash = Counter(), Counter(), Counter()
    for day in days:
        real = (s for s in store.series(as_of=day) if s.expiry >= day and (s.price_date or s.status == "active"))
        series.update((day, *_key(s), s.size, s.settlement_price, *(s.deliverable or {}).items()) for s in real)
        held = (p for p in store.positions(as_of=day) if p.expiry >= day)
        positions.update((day, p.account, *_key(p), p.size, p.long, p.short) for p in held)
    for row in store.cash():
        cash[row.date, row.account, row.product, row.kind] += row.amount
    return {
        "cash": Counter((*key, amount) for key, amount in cash.items() if amount),
        "positions": positions,
        "series": series,
        "deleted orders": Counter({(r.ex_date, order) for r in _results(store) for order in r.orders_deleted}),
    }


def _differences(what, ours, right):
    def first(rows):
        return sorted(" ".join(map(str, written(list(row)))) for row in rows)[:2]

    if ours != right:
        yield f"{what}: exday has {first(ours - right)} and lacks {first(right - ours)}"


def with_the_market(store, market):
    for name, rows in _tables(store, market.days).items():
        yield from _differences(name, rows, market.truth[name])


def of_the_keeper(keeper, store, market):
    """It has booked each command's legs, right or wrong. Day by day, they add up to the market's moves and cash."""
    contracts, costs, cash = Counter(), Counter(), Counter()
    sql = "SELECT day, account, contract, quantity, cost, cash FROM journal"
    for day, account, contract, quantity, cost, amount in keeper.database.execute(sql):
        key = date.fromisoformat(day), account, contract
        contracts[key] += quantity
        costs[key] += Fraction(cost)
        cash[key[:2]] += Fraction(amount)
    moves = Counter((*key, contracts[key], costs[key]) for key in contracts if contracts[key] or costs[key])
    yield from _differences("the keeper's moves", moves, market.truth["moves"])
    for day, account, _, kind, amount in market.truth["cash"]:
        cash[day, account] -= amount if kind != "variation_margin" else 0
    yield from (f"the keeper's cash of {key} is out by {float(left)}" for key, left in cash.items() if left)
    every = store.bookings(after=0)
    gone = {row.reverses for row in every}
    if store.bookings() != [row for row in every if not row.reversal and row.reference not in gone]:
        yield "the bookings that stand are not those that were never reversed"
    if store.bookings(account="B", after=0) != [row for row in every if row.account == "B"]:
        yield "an account's bookings are not its part of all"


def with_another_store(store, orderly, days):
    """Every field of every series but its id, provisional ones included, and the open breaks."""

    def series(of):
        rows = ((day, replace(s, id="", deliverable=str(s.deliverable))) for day in days for s in of.series(as_of=day))
        return Counter((day, *astuple(row)) for day, row in rows)

    def breaks(of):
        return Counter((found.date, found.product, found.kind, found.action) for found in of.breaks())

    yield from _differences("series, against the orderly store", series(store), series(orderly))
    yield from _differences("breaks, against the orderly store", breaks(store), breaks(orderly))


def of_value(store):
    """An adjustment moves no value, beyond the roundings of a cent and of a size's fourth decimal."""
    for result in _results(store):
        for series in result.series:
            method, price = result.methods[series.product], series.before.settlement_price
            if price is not None and method.treatment in ("ratio", "conversion") and not series.lepo:
                moved = price * (series.after.size * method.r - series.before.size) - (series.equalisation or 0)
                if abs(moved) > Decimal("0.006") + price / 10**4:
                    yield f"{result.action} moves the value of {series.id} by {moved}"


def with_itself(store, said, folder):
    """`said` are its earlier answers, by position."""
    for position, then in said.items():
        if answers(store, known_at=position) != then:
            yield f"known at {position}, the answers are not those of the time"
    yield from (f"verify: {problem.detail}" for problem in store.verify().problems[:1])
    for action in store.actions():
        pack = File("pack.zip", store.evidence(action.id, key=str(folder / "key.pem")))
        yield from (f"the pack of {action.id}: {problem.detail}" for problem in store.verify(pack).problems[:1])
    store.copy(folder / "copy.db")
    now = answers(store)
    with Exday(folder / "copy.db", actor="review") as copy:
        if answers(copy) != now:
            yield "the copy answers otherwise"
        copy.rebuild()
        if answers(copy) != now or not copy.verify().ok:
            yield "the rebuilt copy answers otherwise, or does not verify"
