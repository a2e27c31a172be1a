"""Decimal arithmetic and the one way of rounding: half away from zero."""

from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

ZERO, ONE = Decimal(0), Decimal(1)
MAX_DIGITS = 12
"""An input has at most this many digits before the point, and as many after it."""

EXACT = Context(prec=120, rounding=ROUND_HALF_UP)
"""Wide enough that sums and products of inputs are exact, and that a quotient is never rounded onto a tie."""

_UNITS = [ONE.scaleb(-places) for places in range(MAX_DIGITS + 1)]


def exact(function: Callable[P, T]) -> Callable[P, T]:
    """Compute under `EXACT`, whatever decimal context the calling program has set."""

    @wraps(function)
    def under_exact_context(*args: P.args, **kwargs: P.kwargs) -> T:
        with localcontext(EXACT):
            return function(*args, **kwargs)

    return under_exact_context


def rounded(value: Decimal, places: int) -> Decimal:
    result = value.quantize(_UNITS[places], ROUND_HALF_UP, EXACT)
    return result if result else result.copy_abs()


def trimmed(value: Decimal, places: int = 0) -> Decimal:
    """The same number without trailing zeros, but with at least `places` decimals: 340.000000 becomes 340.00."""
    short = rounded(value, places)
    return short if short == value else value.normalize(EXACT)


def is_plausible(value: Decimal) -> bool:
    """Whether a number from outside is finite and within `MAX_DIGITS`."""
    return value.is_finite() and value.adjusted() < MAX_DIGITS and rounded(value, MAX_DIGITS) == value


def text(value: Decimal) -> str:
    """A decimal as people write it, never with an exponent."""
    return format(value, "f")
