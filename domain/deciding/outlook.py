"""Deciding ahead of the cum day: the latest prices stand in for its own, and what is lacking is noted, not refused."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from msgspec.structs import replace

from exday.domain.action_state import ActionState
from exday.domain.deciding.market import Contract, Market
from exday.domain.errors import Refusal
from exday.domain.events import FactorFixed, FairValuesRecorded, PricesRecorded
from exday.domain.factors import Prices
from exday.domain.forecasts import Lacking
from exday.domain.notice import Source
from exday.domain.numbers import ONE, trimmed
from exday.domain.series_state import figures_after

if TYPE_CHECKING:
    from exday.domain.kinds import Terms

NO_CURRENCY = "XXX"
"""ISO 4217's code for none. A forecast goes on with it where no file gives a product's."""


def theoretical_price(terms: "Terms", prices: Prices, r: Decimal) -> Decimal | None:
    """The share's on the ex-date."""
    return prices.vwap_ex or (prices.close and (prices.close - terms.price_drop(prices)) * r)


def are_chained(one: ActionState, other: ActionState) -> bool:
    """Whether the later of the two starts from what the earlier leaves."""
    return bool(one.codes & other.codes or one.notice.shares & other.notice.shares)


class Outlook:
    """One action while it is forecast. It `follows` the open actions that were forecast before it."""

    fixed: FactorFixed
    needs_prices: bool

    def __init__(self, state: ActionState, earlier: Sequence["Outlook"]) -> None:
        self.state = state
        self.follows = [each for each in earlier if are_chained(each.state, state)]
        self.lacking: list[Lacking] = []
        self.refusal: Refusal | None = None
        """The first input that is wrong, and not just lacking."""
        self.price_dates: dict[str, date] = {}
        self.close_dates: dict[str, date] = {}
        self.carried_through: set[str] = set()
        """The actions that lie between the prices and the cum day."""
        self.prices: dict[str, Prices] = {}
        """By ISIN, the cum day's as far as they are known, before any earlier action of the same day."""
        self.shares: dict[str, str] = {}
        """The ISIN of each product's share."""
        self.shares_without_factor: set[str] = set()
        self.series_without_figures: set[str] = {id for each in self.follows for id in each.series_without_figures}
        self.series_without_cash: set[str] = set()

    def waits_for_the_same_day(self, isin: str) -> bool:
        """The cum day's prices would have to be multiplied by an R that is unknown."""
        same_day = (each for each in self.follows if each.state.ex_date == self.state.ex_date)
        return any(
            isin in each.shares_without_factor if isin in each.state.notice.isins else each.shares_without_factor
            for each in same_day
        )

    def settlement_prices(self, market: Market, living: Sequence[Contract]) -> PricesRecorded | None:
        """The latest, carried through the actions since."""
        cum_day = self.state.cum_day
        latest = next((each for each in _prices_until(market, cum_day) if each.prices), None)
        if latest is None or latest.effective == cum_day:
            return market.of_day(PricesRecorded, cum_day)
        prices = {}
        for contract in living:
            price = latest.prices.get(contract.id)
            for step in contract.adjustments if contract.steps else ():
                if latest.effective < step.effective <= cum_day:
                    self.carried_through.add(step.action)
                    after = figures_after(contract.listing, [step], step.effective, price)
                    price = (after.settlement_price and trimmed(after.settlement_price, 2)) if after else None
            if price is not None:
                prices[contract.id] = price
        close = None if market.action_between(latest.effective, cum_day) else latest.close
        return replace(latest, close=close, prices=prices)

    def fair_values(self, market: Market) -> FairValuesRecorded | None:
        """The latest, unless an action has changed the series since."""
        latest = market.latest(FairValuesRecorded, self.state.cum_day)
        return None if latest and market.action_between(latest.effective, self.state.cum_day) else latest

    def closes(self, isin: str, markets: Sequence[Market]) -> dict[Decimal, PricesRecorded]:
        """Those of the latest day that has any, each as the actions since would leave it.

        A price that one of those was given takes its place, so the day is then not the close's.
        """
        cum_day, found = self.state.cum_day, {}
        latest = [(m, next((each for each in _prices_until(m, cum_day) if each.close), None)) for m in markets]
        day = max((prices.effective for _, prices in latest if prices), default=None)
        dated = day
        for market, prices in latest:
            if day == (prices and prices.effective):
                close, since = prices.close if prices else None, list(self._actions_since(day, isin, market))
                for state, fixed in since:
                    close = _close_after(state, fixed, isin, market.code, close)
                    if (typed := fixed.given.get(isin)) and (typed.close or typed.vwap_ex):
                        dated = state.cum_day if state.applied else None
                self.carried_through.update(state.id for state, _ in since if close)
                if close and since:
                    origin = Source(f"the theoretical price after {since[-1][0].id}", "")
                    prices = PricesRecorded(day or cum_day, market.code, origin, trimmed(close, 2), False, {})
                if close and prices and prices.close:
                    found[prices.close] = prices
        if dated and found:
            self.close_dates[isin] = dated
        return found

    def _actions_since(self, day: date | None, isin: str, market: Market) -> Iterator[tuple[ActionState, FactorFixed]]:
        """With no loaded close, an open action may still have been given one."""
        forecast = {each.state.id: each.fixed for each in self.follows}
        for state in market.case.actions:
            fixed = forecast.get(state.id) or (state.fixed if day else None)
            is_on_it = market.code in state.codes or isin in state.notice.isins
            if fixed and is_on_it and state.notice.isins and (day or date.min) < state.ex_date <= self.state.cum_day:
                yield state, fixed


def _prices_until(market: Market, day: date) -> Iterator[PricesRecorded]:
    """The latest first. A new code has none before its first file, and goes by those of the old one."""
    recorded = market.daily[PricesRecorded]
    yield from (recorded[each] for each in sorted(recorded, reverse=True) if each <= day)
    if market.predecessor:
        former, since = market.predecessor
        yield from _prices_until(former, min(day, since - date.resolution))


def _close_after(state: ActionState, fixed: FactorFixed, isin: str, code: str, close: Decimal | None) -> Decimal | None:
    """What a basket's spin-off takes out of the share is not known."""
    from exday.domain.kinds import parse_terms

    if code in fixed.methods:
        isin = fixed.methods[code].isin
    share = next((share for share in fixed.shares if share.isin == isin or len(state.notice.isins) == 1), None)
    if share is None or state.forms_basket:
        return None
    prices = replace(share.prices, close=share.prices.close or close)
    price = theoretical_price(parse_terms(state.notice.terms), prices, share.factor.value if share.factor else ONE)
    return price if price and price > 0 else None
