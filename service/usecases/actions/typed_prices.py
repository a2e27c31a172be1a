"""The prices that a user types."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal, InvalidOperation

from msgspec.structs import asdict, replace

from exday.domain.action_state import ActionState
from exday.domain.errors import BadInput
from exday.domain.events import FactorFixed
from exday.domain.factors import Prices, flag
from exday.domain.intent import NoticeEvent
from exday.domain.notice import Notice
from exday.domain.numbers import is_plausible, text

NAMES = Prices.__struct_fields__
Typed = Mapping[str, object]
"""By the name of the price: one value, or values by ISIN."""


def one_or_by_isin(name: str, given: Sequence[str]) -> str | dict[str, str] | None:
    """A repeatable option: one bare price, or `ISIN=PRICE` for each share."""
    if not all("=" in value for value in given):
        if len(given) == 1:
            return given[0]
        raise BadInput(
            f"{flag(name)} is given {len(given)} times, and not each one names its share.",
            f"Give it once, or once for each share as {flag(name)} ISIN=PRICE.",
        )
    prices: dict[str, str] = {}
    for value in given:
        share, _, price = value.partition("=")
        if (isin := share.strip().upper()) in prices:
            raise BadInput(f"{flag(name)} names {isin} twice.", "Give one price for each share.")
        prices[isin] = price.strip()
    return prices or None


def as_text(typed: Typed) -> dict[str, str | dict[str, str]]:
    """The prices that are given, checked, in a form that can be recorded."""
    if unknown := typed.keys() - set(NAMES):
        raise TypeError(f"{min(unknown)!r} is not a price; the prices are {', '.join(NAMES)}")
    return {
        name: {isin: text(number(name, each)) for isin, each in value.items()}
        if isinstance(value, Mapping)
        else text(number(name, value))
        for name, value in typed.items()
        if value is not None
    }


def by_isin(typed: Typed, isins: tuple[str, ...], earlier: Mapping[str, Prices]) -> dict[str, Prices]:
    """The typed prices, laid over those given `earlier`."""
    given = {isin: prices for isin, prices in earlier.items() if isin in isins}
    for name, value in as_text(typed).items():
        if not isinstance(value, Mapping):
            if len(isins) > 1 and name in ("close", "vwap_cum", "vwap_ex"):
                raise BadInput(
                    f"This action has {len(isins)} shares, and {flag(name)} does not say which is meant.",
                    f"Give {' '.join(f'{flag(name)} {isin}=PRICE' for isin in isins)}.",
                )
            value = dict.fromkeys(isins, value)
        for isin, price in value.items():
            if (isin := isin.strip().upper()) not in isins:
                raise BadInput(
                    f"{flag(name)} names {isin}, which is not a share of this action.", f"It has {', '.join(isins)}."
                )
            given[isin] = replace(given.get(isin, Prices()), **{name: Decimal(price)})
    return given


def agree(typed: Mapping[str, Prices], fixed: FactorFixed) -> bool:
    """Whether each typed price is the one given or used before, or was of no use."""
    used = {share.isin: share.prices for share in fixed.shares}
    return all(
        value in (None, getattr(fixed.given.get(isin), name, None))
        or getattr(used.get(isin), name, None) in (None, value)
        for isin, prices in typed.items()
        for name, value in asdict(prices).items()
    )


def still_valid(
    typed: Mapping[str, Prices], previous: ActionState | NoticeEvent, notice: Notice, cum_day: date
) -> dict[str, Prices]:
    """Prices that were typed for another day, or for terms in another currency, are not used again."""
    if cum_day != previous.cum_day:
        return {}
    stale = ["vwap_ex"] if notice.ex_date != previous.notice.ex_date else []
    if notice.terms.get("currency") != previous.notice.terms.get("currency"):
        stale += ["fx_rate", "other_close"]
    return {isin: replace(prices, **dict.fromkeys(stale)) for isin, prices in typed.items()}


def number(name: str, value: object) -> Decimal:
    if isinstance(value, str) and "," in value:
        from exday.infrastructure.readers.typed import with_a_point

        value = with_a_point(value, flag(name))
    try:
        parsed = Decimal(value) if isinstance(value, str | int | Decimal) else None
    except InvalidOperation:
        parsed = None
    if parsed is None or not is_plausible(parsed) or parsed <= 0:
        raise BadInput(
            f"{flag(name)} {value!r} is not a decimal number above 0.",
            "Write it like 1362.30 or 1362,30; from Python, as text or a Decimal.",
        )
    return parsed
