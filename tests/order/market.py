"""A small random market with illustrative prices, whose every series, position and payment is known.

Each step of `Market._play` changes the market, notes in `truth` what exday must end with, and adds what the operator is
told to `sheets` or `messages`. A new feature is one more step, and a new figure one more table in `truth`.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from order import papers
from order.actions import SPUN_OFF, of_each_kind
from order.contracts import WHOLE_SHARES_FROM, Product, Series, Share
from order.papers import Delivery, Sheet
from support import ISIN, OTHER_ISIN, half_up, products, table

TUESDAYS = [
    ("2025-10-14", "2025-11-11", "2025-12-09"),
    ("2025-11-04", "2025-11-11", "2025-11-18"),
    ("2026-09-08", "2026-09-15", "2026-09-22"),
    ("2026-07-07", "2026-09-15", "2026-11-10"),
]
"""A market trades in three weeks, from Tuesday to Friday."""
STRIKE_STEPS = [Fraction(step, 10) * 10**power for power in range(4) for step in (1, 2, 5)]
SIDES = {"A": 1, "B": -1}
"""Account A is long what B is short."""


def _contract(series):
    """As examples/position_keeper.py names it."""
    strike, size = papers.written([series.strike, series.size])
    parts = series.product.code, series.expiry, series.right, strike, f"v{series.version}", f"x{size}"
    return " ".join(str(part) for part in parts if part) + " flex" * series.flex


class Market:
    def __init__(self, rng):
        self._rng = rng
        self.days = [date.fromisoformat(tuesday) + timedelta(n) for tuesday in rng.choice(TUESDAYS) for n in range(4)]
        self.series_sort = rng.choice(["settlement", "series"])
        self.currency = rng.choice(["EUR", "EUR", "EUR", "GBX"])
        self.actions, self.sheets, self.messages = [], [], []
        self.truth = defaultdict(Counter)
        """Rows by table; each starts with its day."""
        self._cash, self._book, self._costs, self._orders = Counter(), {}, {}, {}
        self._shares, self._products, self._live, self._to_list_anew = [], [], [], []
        self._came_from = {}
        self._likes_baskets = rng.random() < 0.15
        self._expiries = [self.days[7], date(2027, 6, 18)]
        for isin in [ISIN, OTHER_ISIN][: rng.choice([1, 1, 2])]:
            self._list_share(isin)
        possible = [day for day in self.days[:-1] if day - timedelta(1) in self.days]
        ex_dates = rng.choices(possible, k=rng.choice([1, 2, 2, 3]))
        for day in self.days:
            self._play(day, ex_dates.count(day))
        self.truth["cash"].update((*key, amount) for key, amount in self._cash.items() if amount)

    def deliveries(self):
        """All but the notices, in business order."""
        return sorted([*(sheet.delivery() for sheet in self.sheets), *self.messages], key=lambda each: each.day)

    def _list_share(self, isin):
        rng, pence, number = self._rng, self.currency == "GBX", len(self._shares)
        unit = 20 if pence else 1
        share = Share(isin, Fraction(rng.randint(45, 60) * unit))
        option = Product(f"OPT{number}", "option", share, strike_decimals=0 if pence else 2)
        future = Product(f"FUT{number}", "future", share)
        self._shares.append(share)
        self._products += [option, future]
        self._list_strikes(option, self.days[0], (-1, 0, 1))
        self._live += [Series(future, expiry) for expiry in self._expiries]
        if rng.random() < 0.4:
            self._live.append(Series(option, self._expiries[1], "C", Fraction(1, 1 if pence else 100), lepo=True))
        if rng.random() < 0.4:
            self._live.append(Series(option, date(2027, 3, 10), "P", Fraction("51.2345") * unit, flex=True))

    def _list_strikes(self, option, day, offsets):
        close, listed = option.share.close, {series.key for series in self._live}
        step = max(step for step in STRIKE_STEPS if step <= max(close / 10, STRIKE_STEPS[0]))
        for expiry in (expiry for expiry in self._expiries if expiry >= day):
            for strike in ((half_up(close / step, 0) + offset) * step for offset in offsets):
                new = Series(option, expiry, "C", strike, size=Fraction(option.standard_size))
                if new.key not in listed:
                    self._live.append(new)

    def _trading(self, type=None):
        alive = {series.product for series in self._live}
        return [product for product in self._products if product in alive and type in (None, product.type)]

    def _play(self, day, action_count):
        self._at_last_close = [series for series in self._live if series.expiry >= day]
        self._live = [s for s in self._at_last_close if not (s.product.closed and s.product.idle)]
        self._change_product_data(day)
        held = {series: _contract(series) for series in self._live if series in self._book}
        if day == WHOLE_SHARES_FROM:
            self._convert_sizes(day)
        adjusted = set()
        for _ in range(action_count):
            adjusted |= self._act(day, alone=action_count == 1)
        self._note_the_moves(day, held)
        if self._live:
            self._list_the_plain_share(day)
            self._list_successors(day)
            self._settle(day, adjusted)
            self._trade(day)
            self._take_orders(day)

    def _note_the_moves(self, day, held):
        """What a position keeper has to book that morning, from the contracts that were `held` to today's."""
        contracts, costs = Counter(), Counter()
        for series, old in held.items():
            for contract, sign in [(old, -1), *[(_contract(series), 1)] * (series in self._live)]:
                contracts[contract] += sign * self._book[series]
                costs[contract] += sign * self._costs[series]
        for account, side in SIDES.items():
            moves = ((contract, side * contracts[contract], side * costs[contract]) for contract in contracts)
            self.truth["moves"].update((day, account, *move) for move in moves if any(move[1:]))

    def _change_product_data(self, day):
        """The standard size changes only while exday has guessed no new series, which would keep the old one."""
        for product in (product for product in self._trading() if self._rng.random() < 0.04):
            choices = {"strike_decimals": [1, 3]} | ({} if self.actions else {"standard_size": [50, 500]})
            if product.type == "future":
                choices = {"price_decimals": [2, 3]}
            column = self._rng.choice(list(choices))
            setattr(product, column, value := self._rng.choice(choices[column]))
            file = products({"product": product.code, column: value})
            self.messages.append(Delivery(day, "load", (file,), {"date": day}))

    def _draw_action(self, day, alone):
        kinds = of_each_kind(self._rng, self._shares)
        products, baskets = tuple(self._products), tuple(each for each in self._products if each.basket)
        if baskets:
            spun_off = replace(kinds["split"], r=None, isins=(SPUN_OFF,), products=baskets)
            kinds = {name: kinds[name] for name in ("published_factor", "reverse_split")} | {"spun_off": spun_off}
        elif self._likes_baskets:
            kinds = {"basket": kinds["basket"]}
        if any(action.ex_date == day and action.new_codes for action in self.actions):
            products = baskets
        if not alone or any(product.idle for product in self._trading()):
            kinds.pop("vwap", None)  # a future that it skips is shown as suspended only if it was loaded in time
        if any(action.ex_date == day for action in self.actions):
            kinds.pop("cash_takeover", None)
        drawn, id = self._rng.choice(list(kinds.values())), f"a{len(self.actions) + 1}"
        if drawn.terms.get("method") == "basket":
            drawn.new_codes = {each.code: f"B{each.code}" for each in products}
        return replace(drawn, id=id, cum_day=day - timedelta(1), ex_date=day, products=drawn.products or products)

    def _act(self, day, alone):
        """Answer with the products whose figures it changes."""
        if not self._live:
            return set()
        self.actions.append(action := self._draw_action(day, alone))
        closes_out = action.terms["kind"] == "cash_takeover"
        in_parts = {each for each in action.products if each.basket and action.in_a_basket}
        named = {s.product for s in self._at_last_close}.intersection(action.products)
        touched = {each for each in named if closes_out or not each.idle or each in in_parts}
        for product in touched:
            self.truth["deleted orders"].update((day, order) for order in self._orders.pop(product, ()))
        if closes_out:
            self._close_out(action)
        if action.new_codes:
            self._form_baskets(action, touched)
        for product in in_parts & touched:
            product.basket[action.isins[0] if action.isins else self._present_isin(product)] *= action.in_a_basket
        if action.r is None:
            return set()
        touched -= in_parts
        for share in self._shares:
            r = half_up(action.r(share.close), 8)
            for series in (s for s in self._live if s.product.share is share and s.product in touched):
                if series.right:
                    self._pay(day, series, "equalisation", series.adjust_option(r, day))
                else:
                    series.adjust_future(r)
                    series.product.closed = True
            share.close *= r
        return touched

    def _form_baskets(self, action, touched):
        """The series go on in new products, and a future that is not adjusted takes new expiries again."""
        for old in (each for each in action.products if each in touched):
            basket = {self._present_isin(old): Fraction(1), SPUN_OFF: Fraction(action.terms["ratio"])}
            new = replace(old, code=action.new_codes[old.code], basket=basket, closed=False, has_successor=False)
            self._products.append(new)
            self._came_from[action.ex_date, new] = old
            for series in (each for each in self._at_last_close if each.product is old):
                series.product = new
            self._live = [series for series in self._live if series.product is not old]
            self._to_list_anew += [] if old.closed else [(action.ex_date, old)]

    def _present_isin(self, product):
        """The notices go on naming the first."""
        offers = (action for action in self.actions if action.terms["kind"] == "mixed_offer")
        named = (a for a in offers if product.code.removeprefix("B") in {each.code for each in a.products})
        return next((action.terms["new_isin"] for action in named), product.share.isin)

    def _list_the_plain_share(self, day):
        for product in [product for ex_date, product in self._to_list_anew if ex_date < day]:
            if product.type == "option":
                self._list_strikes(product, day, (-1, 0, 1))
            else:
                self._live += [Series(product, expiry) for expiry in self._expiries if expiry >= day]
        self._to_list_anew = [each for each in self._to_list_anew if each[0] >= day]

    def _close_out(self, action):
        """Each fair value is the last price and 1. The file comes with `adjust`, or is loaded like any other."""
        for series in self._live:
            self._pay(action.ex_date, series, "close_out", (series.price + 1 if series.right else 1) * series.size)
        rows = [papers.named(series) | {"fair_value": series.price + 1} for series in self._at_last_close]
        if self._rng.random() < 0.5:
            action.fair_values = table("fair-values", papers.written(rows))
        else:
            self.sheets.append(Sheet("fair-values", action.cum_day, rows))
        self._live = []

    def _convert_sizes(self, day):
        if fractional := [series for series in self._live if series.right and series.size % 1]:
            for series in fractional:
                self._pay(day, series, "equalisation", series.convert_size())
            self.messages.append(Delivery(day - timedelta(1), "convert_sizes", (day,)))

    def _list_successors(self, day):
        for old in self._trading("future"):
            if old.closed and not old.has_successor and self._rng.random() < 0.3:
                new = Product(f"FUS{len(self._products)}", "future", old.share, price_decimals=old.price_decimals)
                old.has_successor = True
                self._products.append(new)
                self._live += [Series(new, series.expiry) for series in self._live if series.product is old]
                eve = self.days[self.days.index(day) - 1]
                self.messages.append(Delivery(eve, "successor", (old.code,), {"code": new.code, "on": day}))

    def _settle(self, day, adjusted):
        rng = self._rng
        for share in self._shares:
            share.close = half_up(share.close * rng.randint(985, 1015) / 1000, 2)
        for option in self._trading("option"):
            if option in adjusted:
                self._list_strikes(option, day, (-1, 0, 1))
            elif rng.random() < 0.3:
                self._list_strikes(option, day, (rng.choice([-2, 2]),))
        for series in self._live:
            intrinsic = (series.product.share.close - (series.strike or 0)) * (-1 if series.right == "P" else 1)
            previous, series.price = series.price, half_up(max(intrinsic, 0) + Fraction(rng.randint(10, 200), 100), 2)
            under = self._came_from.get((day, series.product), series.product)
            under = series.product if series.product in adjusted else under
            if under in adjusted and not series.right:
                self._pay(day, series, "variation_margin", (series.price - previous) * series.size, under)
        self.truth["series"].update((day, *s.key, s.size, s.price, *s.deliverable) for s in self._live)
        self.sheets.append(Sheet(self.series_sort, day, [papers.quote(s, self.currency) for s in self._live]))

    def _trade(self, day):
        rng, futures = self._rng, self._trading("future")
        for future in futures:
            future.idle = rng.random() < (0.3 if future.has_successor else 0.06)
        keys = Counter(series.key for series in self._live)
        tradable = [series for series in self._live if keys[series.key] == 1 and not series.product.idle]
        self._book = {s: held for s, held in self._book.items() if s in tradable and rng.random() < 0.8}
        self._book |= {series: rng.randint(1, 40) for series in tradable if rng.random() < 0.15}
        self._costs = {series: half_up(held * series.price * series.size, 2) for series, held in self._book.items()}
        rows = []
        for account, side in SIDES.items():
            for series, held in (self._book or {tradable[0]: 0}).items():
                long, short = max(side * held, 0), max(-side * held, 0)
                figures = {"long": long, "short": short, "cost": side * self._costs.get(series, 0)}
                rows.append({"account": account} | papers.named(series) | figures)
                if held:
                    self.truth["positions"][day, account, *series.key, series.size, long, short] += 1
        self.sheets.append(Sheet("positions", day, rows))
        if futures:
            interest = [{"product": future.code, "open_interest": 0 if future.idle else 900} for future in futures]
            self.sheets.append(Sheet("open-interest", day, interest))

    def _take_orders(self, day):
        new = {
            product: [f"{product.code}-{day}-{n}" for n in range(self._rng.randint(1, 2))]
            for product in self._trading()
            if self._rng.random() < 0.2
        }
        self._orders |= new
        if rows := [{"order_id": order, "product": product.code} for product in new for order in new[product]]:
            self.sheets.append(Sheet("orders", day, rows))

    def _pay(self, day, series, kind, per_contract, under=None):
        amount = half_up(Fraction(per_contract * self._book.get(series, 0), 100 if self.currency == "GBX" else 1), 2)
        for account, side in SIDES.items():
            self._cash[day, account, (under or series.product).code, kind] += side * amount
