"""An operator who does anything at any time, over months in which series keep expiring. Prices are illustrative.

There is no right answer here. The same commands go to two stores, and all that they write and say is compared.
"""

from datetime import date, timedelta
from itertools import groupby
from random import Random

from exday import File
from support import OTHER_ISIN, action, call, dividend, factor, future, open_interest, split, table, terms

FIRST_MONDAY, WEEKS = date(2025, 9, 1), 12
WEEK, DAY = timedelta(7), timedelta(1)


class Operator:
    """`commands` yields a method's name with its arguments. Files are made from what the `store` has by then."""

    def __init__(self, seed, store):
        self.chance, self.store, self.actions = Random(seed), store, []
        self.sources = self.chance.choice([["table"], ["exchange"], [], ["table", "exchange"]])

    def commands(self):
        for week in range(WEEKS):
            self.today = FIRST_MONDAY + week * WEEK
            yield from self._evening(self.today)
            if self.sources and self.chance.random() < 0.5:
                yield from self._evening(self.today + 2 * DAY)
            if self.chance.random() < 0.4:
                yield from self._act(self.today + self.chance.choice([0, 2] if self.sources else [0]) * DAY)
            for slip in self.chance.choices([self._late, self._undo, self._correct, self._late_action], k=week % 2):
                yield from slip()
            if self.chance.random() < 0.8:
                yield "close_day", [self.today + 4 * DAY], {}

    def _earlier(self):
        return max(FIRST_MONDAY, self.today - self.chance.randint(0, 6) * WEEK)

    def _rows(self, day):
        """What lives, a new expiry, and now and then a series too few or one that has expired."""
        living = self.store.series(as_of=day - self.chance.choice([0, 0, 0, 5]) * DAY)
        rows = [
            call(s.strike, product=s.product, size=s.size or 100, expiry=s.expiry, version=s.version, right=s.right)
            for s in living
            if (s.status != "provisional" or not self.sources) and self.chance.random() < 0.95
        ]
        friday = day + (4 - day.weekday() + 7 * self.chance.randint(1, 2)) * DAY
        rows += [call(expiry=friday), call("44.00", expiry=friday)]
        rows += [] if any("FUT" in products for _, products, _ in self.actions) else [future(expiry=friday)]
        return list({tuple(map(str, list(row.values())[:5])): row for row in rows}.values())

    def _evening(self, day):
        rows, files = self._rows(day), []
        if self.sources and (source := self.chance.choice(self.sources)) == "table":
            files += [table(f"series-{day}.csv", [row | {"date": day, "currency": "EUR"} for row in rows])]
        elif self.sources and source == "exchange":
            files += [whole_file(day, rows)]
        stated = {"date": day, "account": self.chance.choice("AB"), "net": 3} | self.chance.choice(
            [{"currency": "EUR"}, {}]
        )
        files += [table(f"book-{day}.csv", [row | stated for row in self.chance.sample(rows, min(3, len(rows)))])]
        if self.chance.random() < 0.2:
            files += [table("orders.csv", [{"date": day, "order_id": f"O{day}", "product": "OPT"}])]
        if self.chance.random() < 0.1:
            files += [open_interest(day, FUT=0)]
        for group in self.chance.choice([[files], [[file] for file in files], [[file] for file in files[::-1]]]):
            yield "load", group, {}

    def _act(self, cum_day):
        id, basket = f"action-{len(self.actions)}", terms("spin_off", method="basket", new_isin=OTHER_ISIN, ratio="0.5")
        kind, *products = self.chance.choice(
            [
                (dividend("2.00"), "OPT"),
                (dividend("2.00"), "OPT"),
                (split(1, 2), "OPT", "FUT"),
                (terms("ordinary_dividend", regular_dividend="1.00", currency="EUR"), "OPT"),
                (basket, {"code": "OPT", "type": "option", "new_code": "OPB"}),
                (basket, "OPT"),
            ]
        )
        self.actions.append((id, products, cum_day + DAY))
        yield "announce", [action(kind, *products, ex_date=cum_day + DAY, id=id)], {}
        yield self.chance.choices([("adjust", [id], {"close": "40.00"}), ("cancel", [id], {"reason": "off"})], [6, 1])[
            0
        ]

    def _late(self):
        yield from self._evening(self._earlier() + self.chance.choice([0, 2]) * DAY)

    def _late_action(self):
        yield from self._act(self._earlier())

    def _undo(self):
        yield "undo", [-self.chance.choice([1, 2, 3, 5, 9, 17])], {"reason": "a slip"}

    def _correct(self):
        for id, products, ex_date in self.chance.sample(self.actions, min(1, len(self.actions))):
            mended = [action(factor("0.9"), *products, ex_date=ex_date, id=id)], {}
            files, how = self.chance.choice([mended, ([], {"withdraw": True}), ([], {})])
            yield "correct", [id, *files], how | {"reason": "wrong"}


def whole_file(day, rows):
    lines = []
    ordered = sorted(rows, key=lambda row: (row["product"], row["expiry"]))
    for product, of_product in groupby(ordered, lambda row: row["product"]):
        lines.append(f"P;{product};0.0100;0.0100;EUR;T")
        for expiry, some in groupby(of_product, lambda row: row["expiry"]):
            lines.append(f"E;{expiry:%y;%m;%y;%m;%d};40.000000")
            lines += [
                f"S;{r['right'] or ''};{r['strike'] or 0};{r['version']};A;{r['size']};S;;;N;3.00;3.00;" for r in some
            ]
    lines.append(f"*EOF*;P;{len(rows)};{day:%Y%m%d};EUREX;EUREX;;SETTLEMENT PRICE CONFIG")
    return File(f"settlement-{day}.txt", "\n".join(lines).encode())
