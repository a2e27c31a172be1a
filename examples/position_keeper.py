"""Keep another system's positions and cash from exday's bookings: python examples/position_keeper.py STORE DATABASE

The other system is a journal in SQLite. It would `book` its own trades there too, so that its positions are sums.
Each run books what is new. The legs commit together with the position in exday's log, so that a run which is cut off
books nothing, and the next one books each leg once.
"""

import sqlite3
import sys
from collections import defaultdict
from contextlib import closing
from datetime import date
from decimal import Decimal

from exday import Exday
from exday.domain.views import Leg, Position

TABLES = """
CREATE TABLE IF NOT EXISTS journal (
    reference TEXT PRIMARY KEY, day TEXT, account TEXT, contract TEXT, quantity INTEGER, cost TEXT, cash TEXT,
    currency TEXT
);
CREATE TABLE IF NOT EXISTS progress (position INTEGER);
INSERT INTO progress SELECT 0 WHERE NOT EXISTS (SELECT * FROM progress);
"""


def contract(row: Leg | Position) -> str:
    """The other system's name for the contract of a leg or a position."""
    strike = row.strike and f"{row.strike.normalize():f}"
    parts = row.product, row.expiry, row.right, strike, f"v{row.version}", row.size and f"x{row.size.normalize():f}"
    return " ".join(str(part) for part in parts if part) + " flex" * row.flex


class PositionKeeper:
    def __init__(self, database: str) -> None:
        self.database = sqlite3.connect(database)
        self.database.executescript(TABLES)

    def close(self) -> None:
        self.database.close()

    def catch_up(self, exday: Exday) -> int:
        """A reversal's legs have the opposite signs, so all legs are booked alike. Answer with their number."""
        with self.database:
            self.database.execute("BEGIN IMMEDIATE")  # a second keeper waits here
            [(position,)] = self.database.execute("SELECT position FROM progress")
            legs = exday.bookings(after=position, legs=True)
            for leg in legs:
                trade = leg.reference, leg.date, leg.account, contract(leg), leg.net_change
                self.book(*trade, cost=leg.cost_change or Decimal(0), cash=leg.cash, currency=leg.currency)
            if legs:
                self.database.execute("UPDATE progress SET position = ?", [legs[-1].position])
        return len(legs)

    def book(
        self,
        reference: str | None,
        day: date,
        account: str,
        contract: str,
        quantity: int,
        *,
        cost: Decimal,
        cash: Decimal | None,
        currency: str | None,
    ) -> None:
        row = reference, str(day), account, contract, quantity, str(cost), str(cash), currency
        self.database.execute("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def positions(self) -> dict[tuple[str, str], int]:
        """Net contracts, by account and contract."""
        sql = "SELECT account, contract, sum(quantity) FROM journal GROUP BY 1, 2 HAVING sum(quantity) <> 0"
        return {(account, name): net for account, name, net in self.database.execute(sql)}

    def cash(self) -> dict[tuple[str, str], Decimal]:
        """By account and currency. It is added up here, since SQLite would use floats."""
        totals: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        for account, currency, amount in self.database.execute("SELECT account, currency, cash FROM journal"):
            totals[account, currency] += Decimal(amount)
        return dict(sorted(totals.items()))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with Exday(sys.argv[1]) as exday, closing(PositionKeeper(sys.argv[2])) as keeper:
        print(keeper.catch_up(exday), "legs booked")
        for (account, currency), total in keeper.cash().items():
            print(account, currency, total)
