"""An account's holdings, payments and changes as the rows of a letter."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from exday.domain.advices import AdvisedHolding, Contracts, Figure, Money, Revised
from exday.domain.numbers import trimmed
from exday.domain.rules import CASH_DECIMALS
from exday.domain.views import Booking
from exday.infrastructure.writers.advices.language import Language


class Rows:
    """What a series gives for all its holders is put into words once."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._series: dict[str, dict[str, Any]] = {}
        self._words = language.words["holding"]

    def holding(self, number: int, holding: AdvisedHolding) -> dict[str, Any]:
        booking = holding.booking
        if booking.series not in self._series:
            self._series[booking.series] = self._of_the_series(holding)
        row = self._series[booking.series]
        own = {"number": number, "position": self._position(booking.long, booking.short)}
        return row | own | {"notes": [*row["notes"], *self._cost(holding)]}

    def payments(self, number: int, holding: AdvisedHolding) -> Iterator[dict[str, Any]]:
        for payment in holding.payments:
            yield {
                "number": number,
                "kind": self._language.words["figures"][payment.kind],
                "arithmetic": self._language.arithmetic(payment.arithmetic),
                "amount": self._value(payment.money),
            }

    def revision(self, revised: Revised) -> dict[str, Any]:
        """A holding is named by its terms before the action, which the client knows under either advice."""
        booking = revised.holding.booking
        strike = "" if booking.before.strike is None else f" {self._language.number(booking.before.strike)}"
        name = f"{self._name(booking)}{strike}, {self._language.date(booking.expiry, short=True)}"
        return {"contract": name, "figures": [self.figure(*each) for each in revised.figures]}

    def figure(self, name: str, was: Figure, now: Figure) -> dict[str, str]:
        was, now = (self._words[str(each)] if name == "status" else self._value(each) for each in (was, now))
        return {"name": self._language.words["figures"][name], "previously": str(was), "now": str(now)}

    def _value(self, value: Figure) -> str:
        match value:
            case Contracts():
                return self._position(value.long, value.short)
            case Money():
                return self._language.money(value.amount, value.currency)
            case Decimal() | int():
                return self._language.number(value)
            case date():
                return self._language.date(value, short=True)
            case dict():
                return self._basket(value)
        return value or str(self._words["none"])

    def _of_the_series(self, holding: AdvisedHolding) -> dict[str, Any]:
        booking, notes = holding.booking, []
        old, new = booking.before, booking.after
        if new and new.product != old.product:
            notes.append(self._language.say("holding", "new_code", code=new.product))
        if booking.deliverable:
            notes.append(self._language.say("holding", "deliverable", parts=self._basket(booking.deliverable)))
        is_lepo = holding.series and holding.series.lepo
        traits = [self._words[name] for name, has in (("flexible", booking.flex), ("lepo", is_lepo)) if has]
        is_option = booking.right is not None

        def move(before: Decimal | int | None, after: Decimal | int | None) -> dict[str, str]:
            """An empty `after` is: it stays, or the holding ends."""
            stays = booking.closed_out or after == before
            return {"before": self._known(before), "after": "" if stays else self._known(after)}

        prices = booking.settlement_price_before, booking.settlement_price_after
        return {
            "contract": self._name(booking),
            "expiry": self._language.date(booking.expiry, short=True),
            "traits": traits,
            "strike": move(old.strike, new.strike if new else None) if is_option else None,
            "size": move(old.size, new.size if new else None),
            "version": move(old.version, new.version if new else None),
            "price": None if is_option or prices[0] is None else move(*prices),
            "status": self._words["closed_out"] if booking.closed_out else "",
            "notes": notes,
        }

    def _known(self, value: Decimal | int | None) -> str:
        return str(self._words["unknown"]) if value is None else self._language.number(value)

    def _name(self, booking: Booking) -> str:
        sort = {"C": "call", "P": "put", None: "future"}[booking.right]
        return self._language.say("holding", sort, product=booking.product)

    def _position(self, long: int, short: int) -> str:
        sides = (("long", long), ("short", short))
        held = (self._language.say("holding", side, count=self._language.number(n)) for side, n in sides if n)
        return ", ".join(held) or self._words["none"]

    def _basket(self, shares: dict[str, Decimal]) -> str:
        language = self._language
        return " + ".join(language.say("holding", "part", shares=language.shares(n), isin=i) for i, n in shares.items())

    def _cost(self, holding: AdvisedHolding) -> Iterator[str]:
        booking, language = holding.booking, self._language
        if booking.cost is None:
            return
        cost = language.money(trimmed(booking.cost, CASH_DECIMALS), booking.price_currency)
        before, after = booking.cost_per_share_before, booking.cost_per_share_after
        if before is None or after is None or before == after:
            yield language.say("holding", "cost", cost=cost)
        else:
            each = {"before": language.number(before), "after": language.number(after)}
            yield language.say("holding", "cost_per_share", cost=cost, **each)
