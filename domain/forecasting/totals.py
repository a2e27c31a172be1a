"""Cash added up. A sum with an unknown part is unknown."""

from collections.abc import Iterable
from decimal import Decimal

from exday.domain.forecasts import Total
from exday.domain.numbers import ZERO


def by_account(amounts: Iterable[Total]) -> list[Total]:
    sums: dict[tuple[str | None, str | None], Decimal | None] = {}
    for each in amounts:
        so_far = sums.get(key := (each.account, each.currency), ZERO)
        sums[key] = None if so_far is None or each.cash is None else so_far + each.cash
    return [Total(*key, sums[key]) for key in sorted(sums, key=lambda key: (key[0] or "", key[1] or ""))]


def by_currency(accounts: Iterable[Total]) -> list[Total]:
    return by_account(Total(None, each.currency, each.cash) for each in accounts)
