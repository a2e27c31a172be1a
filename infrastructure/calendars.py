"""Trading days of Eurex and of the shares' home markets."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

from exday.domain.errors import BadInput

HOME_MARKETS = {
    "AT": "XWBO", "BE": "XBRU", "CA": "XTSE", "CH": "XSWX", "DE": "XETR", "DK": "XCSE", "ES": "XMAD", "FI": "XHEL",
    "FR": "XPAR", "GB": "XLON", "IE": "XDUB", "IT": "XMIL", "NL": "XAMS", "NO": "XOSL", "PL": "XWAR", "PT": "XLIS",
    "SE": "XSTO", "US": "XNYS",
}  # fmt: skip
"""By the country of the ISIN."""


def home_markets(isins: Iterable[str], named: str | None) -> set[str]:
    return {named} if named else {HOME_MARKETS[isin[:2]] for isin in isins if isin[:2] in HOME_MARKETS}


@cache
def _closed(market: str, year: int) -> frozenset[date]:
    import holidays

    try:
        return frozenset(holidays.financial_holidays(market, years=year))
    except NotImplementedError:
        raise BadInput(f"There is no calendar for the home market {market}.", "Give --cum-day instead.") from None


def _eurex_closed(year: int) -> frozenset[date]:
    """The TARGET holidays and the two eves. Xetra's list fits from 2022 only: before, it closed on more days."""
    return _closed("XECB", year) | {date(year, 12, 24), date(year, 12, 31)}


def trading_day(start: date, step: int, markets: Iterable[str] = ()) -> date:
    """The nearest day after (`step` 1) or before (-1) `start` on which Eurex and all these markets trade."""
    day = start + timedelta(step)
    while day.weekday() >= 5 or day in _eurex_closed(day.year) or any(day in _closed(m, day.year) for m in markets):
        day += timedelta(step)
    return day
