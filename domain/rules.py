"""What an action does to one series and its positions. Every figure that exday publishes is computed here."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from exday.domain.contracts import Figures, Holding, Payment
from exday.domain.errors import ImpossibleAdjustment, MissingInput
from exday.domain.numbers import EXACT, ONE, ZERO, rounded

Treatment = Literal["ratio", "conversion", "dividend", "underlying", "close_out"]
"""By R; to whole shares alone; a tracking future's price alone; the deliverable alone; or closed out in cash."""

Rulebook = Literal["fractional", "whole_share"]
WHOLE_SHARES_FROM = date(2025, 11, 14)
SIZE_DECIMALS = FLEX_STRIKE_DECIMALS = PRICE_DECIMALS = 4
CASH_DECIMALS = 2
FINER_DIVIDEND_PRICES_FROM = date(2024, 1, 1)
EARLY_DIVIDEND_PRICE_DECIMALS = 3
"""Fitted: every published price of a dividend future of 2016 to 2022 has 3."""
PENCE = "GBX"

_times, _over, _minus = EXACT.multiply, EXACT.divide, EXACT.subtract


def rulebook_for(ex_date: date) -> Rulebook:
    """The ex-date picks the rules, so that history replays under the rules of its day."""
    return "whole_share" if ex_date >= WHOLE_SHARES_FROM else "fractional"


def default_strike_decimals(currency: str | None) -> int:
    return 0 if currency == PENCE else 2


_LEPO_STRIKE = Decimal("0.01")


def lepo_strike(currency: str | None) -> Decimal:
    """A series listed with this strike is a low exercise price option."""
    return ONE if currency == PENCE else _LEPO_STRIKE


class Method(Struct, frozen=True, kw_only=True):
    """All that the rules need to know about one product under one action. It is recorded, to be recomputed.

    `dividend` comes off a tracking future's price, before any R. `share_currency` is set where that, or a LEPO's
    `close`, was converted from it to the product's.
    """

    treatment: Treatment
    """By R; to whole shares alone; a tracking future's price alone; the deliverable alone; or closed out."""
    rulebook: Rulebook
    """Whether an option's new size has 4 decimals, or is rounded to whole shares."""
    isin: str
    currency: str
    r: Decimal = ONE
    close: Decimal | None = None
    dividend: Decimal = ZERO
    strike_decimals: int = 2
    price_decimals: int = PRICE_DECIMALS
    share_currency: str | UnsetType = UNSET


class Outcome(Struct, frozen=True, gc=False):
    """A series after the action. `equalisation` is per contract and unrounded; None for want of a price."""

    after: Figures
    equalisation: Decimal | None


def adjust(before: Figures, method: Method, *, flex: bool = False, lepo: bool = False) -> Outcome:
    """`before` carries the cum day's settlement price, where there is one."""
    if before.strike is None:
        return Outcome(_adjusted_future(before, method), ZERO)
    if method.treatment == "ratio":
        return _adjusted_option(before, before.strike, method, flex, lepo)
    if method.treatment == "conversion":
        size = _nonzero(rounded(before.size, 0), "size", before.size, method)
        return Outcome(Figures(before.strike, before.version, size), _equalisation(before, size, ONE, ONE))
    return Outcome(Figures(before.strike, before.version, before.size), ZERO)


def _adjusted_option(before: Figures, strike: Decimal, method: Method, flex: bool, lepo: bool) -> Outcome:
    if lepo:
        worth_before, worth_after = lepo_worth(strike, method)
    else:
        worth_before, worth_after = ONE, method.r
        places = FLEX_STRIKE_DECIMALS if flex else method.strike_decimals
        strike = _nonzero(rounded(_times(strike, method.r), places), "strike", strike, method)
    whole = method.rulebook == "whole_share"
    exact_size = _over(_times(before.size, worth_before), worth_after)
    size = _nonzero(rounded(exact_size, 0 if whole else SIZE_DECIMALS), "size", before.size, method)
    payment = _equalisation(before, size, worth_before, worth_after) if whole else ZERO
    return Outcome(Figures(strike, before.version + 1, size), payment)


def lepo_worth(strike: Decimal, method: Method) -> tuple[Decimal, Decimal]:
    """A LEPO keeps its strike X, so its size makes up for S - X falling to S x R - X."""
    if method.close is None:
        raise MissingInput("A LEPO's size needs the share's close on the cum day.", "Give it with --close.")
    before, after = _minus(method.close, strike), _minus(rounded(_times(method.close, method.r), 8), strike)
    if before <= 0 or after <= 0:
        raise ImpossibleAdjustment(
            f"The close {method.close:f}, before or after R, is not above the LEPO's strike {strike:f}.",
            "Check the close.",
        )
    return before, after


def _equalisation(before: Figures, size: Decimal, worth_before: Decimal, worth_after: Decimal) -> Decimal | None:
    """P x N_old x (N_new / N_exact - 1), arranged to divide once. The holder pays a positive amount. Fitted."""
    gain = _minus(_times(size, worth_after), _times(before.size, worth_before))
    if not gain:
        return ZERO
    if before.settlement_price is None:
        return None
    return _over(_times(before.settlement_price, gain), worth_before)


def _adjusted_future(before: Figures, method: Method) -> Figures:
    size, price = before.size, before.settlement_price
    if method.treatment == "ratio":
        size = _nonzero(rounded(_over(size, method.r), SIZE_DECIMALS), "size", size, method)
    if method.treatment in ("ratio", "dividend") and price is not None:
        if method.dividend and method.dividend >= price:
            raise ImpossibleAdjustment(
                f"The dividend {method.dividend:f} is at or above the settlement price {price:f}.",
                "Check the amount and its currency (GBX is pence).",
            )
        price = rounded(_times(_minus(price, method.dividend), method.r), method.price_decimals)
    return Figures(None, before.version, size, price)


def _nonzero(result: Decimal, what: str, old: Decimal, method: Method) -> Decimal:
    if not result:
        raise ImpossibleAdjustment(
            f"With R = {method.r:f}, the {what} {old:f} would be rounded to 0.",
            "Check the terms, the close and the product's decimals.",
        )
    return result


def variation_margin(adjusted_price: Decimal, new_price: Decimal, new_size: Decimal) -> Decimal:
    """What one long future earns on the ex-date, measured from the adjusted price."""
    return _times(_minus(new_price, adjusted_price), new_size)


def close_out_value(before: Figures, fair_value: Decimal) -> Decimal:
    """What one long contract receives: an option's whole value, or a future's move since its last settlement."""
    settled = before.settlement_price if before.strike is None else None
    return _times(_minus(fair_value, settled or ZERO), before.size)


def cash_currency(product_currency: str) -> str:
    return "GBP" if product_currency == PENCE else product_currency


def payments(
    kind: Literal["equalisation", "variation_margin", "close_out"],
    per_long_contract: Decimal,
    holdings: Iterable[Holding],
    currency: str,
) -> tuple[Payment, ...]:
    """Cash by account, rounded once per position, alike for long and short. Pence are booked as pounds."""
    if currency == PENCE:
        per_long_contract, currency = per_long_contract.scaleb(-2, EXACT), cash_currency(currency)
    amounts = ((h.account, rounded(_times(per_long_contract, h.long - h.short), CASH_DECIMALS)) for h in holdings)
    return tuple(Payment(account, kind, amount, currency) for account, amount in amounts if amount)
