"""The prices that a user types."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation

from msgspec.structs import asdict, replace

from exday.domain.errors import BadInput
from exday.domain.factors import Prices
from exday.domain.numbers import is_plausible

Typed = Mapping[str, object]
"""By the name of the price: one value, or values by ISIN."""


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def by_isin(typed: Typed, isins: tuple[str, ...], earlier: Mapping[str, Prices]) -> dict[str, Prices]:
    """The typed prices, laid over those given `earlier`."""
    given = {isin: prices for isin, prices in earlier.items() if isin in isins}
    for name, value in typed.items():
        if name not in asdict(Prices()):
            raise TypeError(f"{name!r} is not a price; the prices are {', '.join(asdict(Prices()))}")
        if value is None:
            continue
        if not isinstance(value, Mapping):
            if len(isins) > 1 and name in ("close", "vwap_cum", "vwap_ex"):
                raise BadInput(
                    f"This action has {len(isins)} shares, and {flag(name)} does not say which is meant.",
                    f"Give {' '.join(f'{flag(name)} {isin}=PRICE' for isin in isins)}.",
                )
            value = dict.fromkeys(isins, value)
        for isin, number in value.items():
            if (isin := isin.strip().upper()) not in isins:
                raise BadInput(
                    f"{flag(name)} names {isin}, which is not a share of this action.", f"It has {', '.join(isins)}."
                )
            given[isin] = replace(given.get(isin, Prices()), **{name: _number(name, number)})
    return given


def _number(name: str, value: object) -> Decimal:
    try:
        number = Decimal(value) if isinstance(value, str | int | Decimal) else None
    except InvalidOperation:
        number = None
    if number is None or not is_plausible(number) or number <= 0:
        raise BadInput(
            f"{flag(name)} {value!r} is not a decimal number above 0.",
            "Write it with a point and no thousands mark, like 1362.30; from Python, as text or a Decimal.",
        )
    return number
