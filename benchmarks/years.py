"""An illustrative market that goes on for years, and the files that each of its evenings brings. It is seeded.

Each share has an option and a future. The market adjusts its series by arithmetic of its own, so exday raises a break
if the two ever differ.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import count
from pathlib import Path
from random import Random
from typing import NamedTuple

from exday.domain.contracts import third_friday
from exday.domain.rules import WHOLE_SHARES_FROM
from exday.infrastructure.calendars import trading_day

DAYS_A_YEAR = 254
NOTICE_DAYS = 15
"""An action is announced so many trading days ahead."""
MISTYPED_EVERY, WITH_THE_FUTURE_EVERY = 40, 7
ACCOUNTS = "A1", "A2", "A3", "A4", "A5"
WEEKLY_EXPIRIES, MONTHLY_EXPIRIES, STRIKES = 2, 2, 5
STANDARD_SIZE = Decimal(100)
TERMS = [
    {"kind": "special_dividend", "currency": "EUR", "special_dividend": "2.00"},
    {"kind": "rights_issue", "currency": "EUR", "old_shares": "10", "new_shares": "11", "subscription_price": "30"},
    {"kind": "capital_repayment", "currency": "EUR", "repayment": "1.50"},
    {"kind": "reverse_split", "old_shares": "6", "new_shares": "5"},
    {"kind": "bonus_issue", "old_shares": "20", "new_shares": "21"},
    {"kind": "published_factor", "r_factor": "0.97"},
]
"""Each share goes through these in turn. Their factors multiply to about 1, so sizes and prices stay sane."""
MISTYPED_TERMS = {"kind": "published_factor", "r_factor": "0.9"}


@dataclass
class Series:
    """A future has neither right nor strike. `held` is each account's net position."""

    right: str = ""
    strike: Decimal = Decimal(0)
    version: int = 0
    size: Decimal = STANDARD_SIZE
    held: dict[str, int] = field(default_factory=dict)

    def price(self, close: float) -> float:
        if not self.right:
            return close
        gain = (close - float(self.strike)) * (1 if self.right == "C" else -1)
        return max(gain, 0) + close / (40 + 400 * abs(gain) / close)


Product = dict[date, list[Series]]


@dataclass
class Share:
    """An adjusted future stays among the `products` until it has expired, and `future` is then its successor."""

    number: int
    usual_price: float
    close: float
    future: str
    products: dict[str, Product] = field(default_factory=dict)
    actions: int = 0

    @property
    def option(self) -> str:
        return f"O{self.number}"

    @property
    def isin(self) -> str:
        digits = f"1527{self.number + 1:09d}"  # F is 15 and R is 27
        total = sum(sum(divmod(int(digit) * (2 - place % 2), 10)) for place, digit in enumerate(reversed(digits)))
        return f"FR{digits[4:]}{-total % 10}"


class Action(NamedTuple):
    id: str
    share: Share
    ex_date: date
    terms: dict[str, str]
    future: str | None
    mistyped: bool

    @property
    def successor(self) -> str:
        return f"F{self.share.number}_{self.ex_date:%y%m%d}"

    def factor(self) -> Decimal:
        close = Decimal(f"{self.share.close:.2f}")
        figures = {name: Decimal(value) for name, value in self.terms.items() if name not in ("kind", "currency")}
        ratio = figures.get("r_factor") or figures.get("old_shares", Decimal(1)) / figures.get("new_shares", 1)
        paid_in = figures.get("subscription_price", 0) * (1 - ratio)
        paid_out = figures.get("special_dividend", 0) + figures.get("repayment", 0)
        return _rounded(ratio + (paid_in - paid_out) / close, 8)

    def file(self, folder: Path, *, mistyped: bool = False) -> Path:
        products = [{"code": self.share.option, "type": "option"}]
        products += [{"code": self.future, "type": "future"}] if self.future else []
        company = {"company": f"Share {self.share.number}", "isins": [self.share.isin]}
        terms = {"ex_date": str(self.ex_date), "terms": MISTYPED_TERMS if mistyped else self.terms}
        path = folder / f"{self.id}.json"
        path.write_text(json.dumps({"id": self.id, **company, **terms, "products": products}))
        return path


class AgingMarket:
    """After `advance`, `gone_ex` has the actions of this ex-date and `announced` today's news among the `open` ones."""

    def __init__(self, day: date, *, products: int, actions_a_year: float) -> None:
        self.day, self._chance = day, Random(1)
        prices = [self._chance.uniform(50, 150) for _ in range(products // 2)]
        self.shares = [Share(number, price, price, f"F{number}") for number, price in enumerate(prices)]
        self.actions_a_day, self._actions_owed, self._numbers = actions_a_year / DAYS_A_YEAR, 0.0, count()
        if self.actions_a_day > len(self.shares):
            raise SystemExit("A share can have one action a day at most: take more products or fewer actions.")
        self.open: list[Action] = []
        self.announced: list[Action] = []
        self.gone_ex: list[Action] = []

    @property
    def due(self) -> list[Action]:
        """The actions whose cum day is today."""
        return [action for action in self.open if action.ex_date == trading_day(self.day, 1)]

    def advance(self) -> None:
        self.gone_ex, self.day = self.due, trading_day(self.day, 1)
        self.open = [action for action in self.open if action.ex_date > self.day]
        for share in self.shares:
            self._delist(share)
        for action in self.gone_ex:
            self._adjust(action)
        weekly, monthly = _expiries(self.day)
        for share in self.shares:
            share.close *= self._chance.gauss(1, 0.01) * (share.usual_price / share.close) ** 0.03
            self._list(share, weekly, monthly)
            self._trade(share)
        self._announce()

    def _delist(self, share: Share) -> None:
        """What has expired goes, and on Mondays what nobody holds after its second adjustment."""
        for code, product in list(share.products.items()):
            for expiry, series in list(product.items()):
                if expiry < self.day:
                    del product[expiry]
                elif self.day.weekday() == 0:
                    series[:] = [each for each in series if each.version < 2 or each.held]
            if not product:
                del share.products[code]

    def _adjust(self, action: Action) -> None:
        share, r = action.share, action.factor()
        share.close *= float(r)
        for series in _all(share.products[share.option]):
            series.strike, series.version = _rounded(series.strike * r, 2), series.version + 1
            series.size = _rounded(series.size / r, 0 if self.day >= WHOLE_SHARES_FROM else 4)
        if action.future:
            for series in _all(share.products[action.future]):
                series.size = _rounded(series.size / r, 4)
            share.future = action.successor

    def _list(self, share: Share, weekly: list[date], monthly: list[date]) -> None:
        option, future = (share.products.setdefault(code, {}) for code in (share.option, share.future))
        lowest = 2 * round(share.close / 2) - STRIKES + 1
        for expiry in weekly + monthly:
            series = option.setdefault(expiry, [])
            if not series or series[-1].version:
                series += [Series(right, Decimal(lowest + 2 * n)) for n in range(STRIKES) for right in "CP"]
        for expiry in monthly:
            future.setdefault(expiry, [Series()])

    def _trade(self, share: Share) -> None:
        choose = self._chance.choice
        for code in share.option, share.future:
            series = choose(choose(list(share.products[code].values())))
            series.held[choose(ACCOUNTS)] = choose((-1, 1)) * self._chance.randint(1, 50)

    def _announce(self) -> None:
        """A future is in one open action at most, since its successor has no code yet."""
        self.announced, ex_date = [], self.day
        for _ in range(NOTICE_DAYS):
            ex_date = trading_day(ex_date, 1)
        self._actions_owed += self.actions_a_day
        while self._actions_owed >= 1:
            self._actions_owed, number = self._actions_owed - 1, next(self._numbers)
            share = self.shares[number % len(self.shares)]
            is_taken = any(action.future == share.future for action in self.open)
            future = None if is_taken or number % WITH_THE_FUTURE_EVERY else share.future
            terms, share.actions = TERMS[(share.number + share.actions) % len(TERMS)], share.actions + 1
            self.announced.append(
                Action(f"action-{number}", share, ex_date, terms, future, not number % MISTYPED_EVERY)
            )
            self.open.append(self.announced[-1])

    def series(self) -> Iterator[tuple[str, date, Series]]:
        for share in self.shares:
            for code, product in share.products.items():
                yield from ((code, expiry, each) for expiry, series in product.items() for each in series)

    def settlement_file(self, folder: Path) -> Path:
        lines, series_count = [], 0
        for share in self.shares:
            for code, product in share.products.items():
                lines.append(f"P;{code};0.0100;0.0100;EUR;T")
                for day, series in sorted(product.items()):
                    lines.append(f"E;{day:%y};{day.month};{day:%y};{day.month};{day.day};{share.close:.2f}")
                    lines += [_series_line(each, share.close) for each in series]
                    series_count += len(series)
        lines.append(f"*EOF*;P;{series_count};{self.day:%Y%m%d};EUREX;EUREX;;SETTLEMENT PRICE CONFIG\n")
        (path := folder / f"settlement-{self.day}.txt").write_text("\n".join(lines))
        return path

    def book_file(self, folder: Path) -> Path:
        rows = [
            f"{self.day},{account},{code},{expiry},{s.right},{s.strike or ''},{s.version},{net}\n"
            for code, expiry, s in self.series()
            for account, net in s.held.items()
        ]
        path = folder / f"book-{self.day}.csv"
        path.write_text("".join(["date,account,product,expiry,right,strike,version,net\n", *rows]))
        return path


def _series_line(series: Series, close: float) -> str:
    right, price = series.right, f"{series.price(close):.2f}"
    return f"S;{right};{series.strike};{series.version};A;{series.size};S;{right and 'A'};;N;{price};{price};"


def _expiries(today: date) -> tuple[list[date], list[date]]:
    """The next Fridays, and the next third Fridays. One that is a holiday moves to the trading day before."""

    def coming(fridays: Iterator[date], how_many: int) -> list[date]:
        return [day for friday in fridays if (day := trading_day(friday + timedelta(1), -1)) >= today][:how_many]

    weeks = (today + timedelta((4 - today.weekday()) % 7 + 7 * n) for n in range(WEEKLY_EXPIRIES + 1))
    months = (divmod(today.year * 12 + today.month - 1 + n, 12) for n in range(MONTHLY_EXPIRIES + 1))
    thirds = (third_friday(year, month + 1) for year, month in months)
    return coming(weeks, WEEKLY_EXPIRIES), coming(thirds, MONTHLY_EXPIRIES)


def _all(product: Product) -> Iterator[Series]:
    return (each for series in product.values() for each in series)


def _rounded(number: Decimal, places: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
