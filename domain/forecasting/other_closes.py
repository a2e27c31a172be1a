"""One share's adjustment at closes other than the forecast's, for the held series alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from exday.domain import rules
from exday.domain.bookings import NO_CASH
from exday.domain.contracts import Figures, Holding
from exday.domain.deciding import methods
from exday.domain.deciding.foresight import Foreseen, Touched
from exday.domain.deciding.outlook import NO_CURRENCY
from exday.domain.deciding.scope import Notes, Scope
from exday.domain.errors import Refusal
from exday.domain.events import FactorFixed
from exday.domain.forecasting import totals
from exday.domain.forecasts import Scenario, Total
from exday.domain.numbers import ONE, rounded, trimmed
from exday.domain.rules import Method
from exday.domain.series import adjustment_of

COARSEST, FINEST = 2, 4
"""The decimals of a tick."""
_ANY_STRIKE = Decimal(10) ** 9
"""Only a LEPO's size depends on its strike."""


class Close(NamedTuple):
    """A price, or a move in per cent from the forecast's. Without an `isin` it is for each share."""

    number: Decimal
    is_a_move: bool = False
    isin: str | None = None


def standard_contract(size: Decimal, *, is_option: bool = True) -> Figures:
    return Figures(_ANY_STRIKE if is_option else None, 0, size)


def method_of(fixed: FactorFixed, code: str, isin: str) -> Method | None:
    """A product with no series loaded would go by the R of the others on its share."""
    alike = (method for method in fixed.methods.values() if method.isin == isin and method.treatment == "ratio")
    return fixed.methods.get(code) or next(alike, None)


def cash_currency(currency: str) -> str | None:
    return None if currency == NO_CURRENCY else rules.cash_currency(currency)


class OtherCloses:
    """`price` names the one that moves: the close, or else the last that R needs, such as the ex-date's VWAP."""

    def __init__(self, foreseen: Foreseen, isin: str, touched: Sequence[Touched]) -> None:
        self.isin, self._foreseen, self._prices = isin, foreseen, foreseen.outlook.prices[isin]
        needs = foreseen.terms.needs
        self.price = needs[-1] if needs and "close" not in needs else "close"
        self.close: Decimal | None = getattr(self._prices, self.price)
        written = -int(trimmed(self.close).as_tuple().exponent) if self.close else 0
        self.decimals = min(max(written, COARSEST), FINEST)
        self.tick = ONE.scaleb(-self.decimals)
        self._scopes = [_slim(scope) for scope in foreseen.by_share[isin]]
        self._currencies = {scope.code: cash_currency(scope.currency) for scope in self._scopes}
        self.touched = [each for each in touched if each.terms.product in self._currencies]
        self._fixed: dict[Decimal, FactorFixed | None] = {}

    def fixed_at(self, close: Decimal) -> FactorFixed | None:
        """None where that close would be refused."""
        if close not in self._fixed:
            foreseen, given = self._foreseen, {self.isin: replace(self._prices, **{self.price: close})}
            try:
                fixed = methods.fix(
                    foreseen.outlook.state, foreseen.terms, self._scopes, given, foreseen.same_day, Notes()
                )
            except Refusal:
                fixed = None
            self._fixed[close] = fixed if close > 0 else None
        return self._fixed[close]

    def scenarios(self, closes: Sequence[Close]) -> Iterator[Scenario]:
        for each in (each for each in closes if each.isin in (None, self.isin)):
            if not each.is_a_move:
                yield self.scenario(each.number, self.touched)
            elif self.close:
                moved = rounded(self.close * (100 + each.number) / 100, self.decimals) if each.number else self.close
                yield self.scenario(moved, self.touched)

    def scenario(self, close: Decimal, touched: Sequence[Touched]) -> Scenario:
        fixed = self.fixed_at(close)
        factor = fixed.shares[0].factor if fixed and fixed.shares else None
        accounts = totals.by_account(total for each in touched for total in self._cash(each, fixed))
        r = factor.value if factor else None
        sums = totals.by_currency(accounts)
        return Scenario(isin=self.isin, price=self.price, close=close, r=r, totals=sums, accounts=accounts)

    def total(self, close: Decimal) -> dict[str | None, Decimal | None]:
        """The cash of all accounts, by currency."""
        fixed = self.fixed_at(close)
        amounts = (
            Total(None, each.currency, None if each.cash is None else each.cash * count)
            for series, counts in self._alike
            for each, count in zip(self._cash(series, fixed), counts, strict=True)
        )
        return {each.currency: each.cash for each in totals.by_account(amounts)}

    @cached_property
    def _alike(self) -> list[tuple[Touched, list[int]]]:
        """Each series with one holding of each quantity, and how many there are of it: they all get the same."""
        found = []
        for series in self.touched:
            counts = Counter((held.long, held.short) for held in series.holdings)
            holdings = [Holding(str(number), *quantity) for number, quantity in enumerate(counts)]
            found.append((replace(series, holdings=holdings), list(counts.values())))
        return found

    def _cash(self, series: Touched, fixed: FactorFixed | None) -> Iterator[Total]:
        currency, paid = self._currencies[series.terms.product], self._payments(series, fixed)
        for held in series.holdings:
            is_known = paid is not None and (currency or held.account not in paid)
            yield Total(held.account, currency, (paid or {}).get(held.account, NO_CASH) if is_known else None)

    def _payments(self, series: Touched, fixed: FactorFixed | None) -> dict[str, Decimal] | None:
        state, code = self._foreseen.outlook.state, series.terms.product
        if fixed is None or series.figures is None:
            return None
        if code not in fixed.methods:
            return {}
        head = series.listing, (code, None), state.id, state.ex_date, fixed.methods[code]
        try:
            step = adjustment_of(*head, series.figures, tuple(series.holdings), None, None)
        except Refusal:
            return None
        return None if step.equalisation is None else {each.account: each.amount for each in step.payments}


def _slim(scope: Scope) -> Scope:
    """Of its series, fixing R asks only whether one is a LEPO, and whether one has a currency that a file stated."""
    lepo = next((c for c in scope.series if c.lepo), None)
    stated = next((c for c in scope.series if not replace(scope, series=[c]).currency_is_assumed), None)
    return replace(scope, series=[*filter(None, (lepo, stated))] or scope.series[:1], prices=None)
