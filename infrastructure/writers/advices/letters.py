"""All that a template is handed for one account: text in the letter's language, in plain lists and mappings.

No object of exday's is among it, and no note or file name of the result, so a template cannot reach another account.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from msgspec.structs import asdict

from exday.domain import rules
from exday.domain.advices import AdvisedHolding, Figure, Part, balances, revisions
from exday.domain.events import Share
from exday.domain.mailing import Estimate, Mailing, Stage, Standing
from exday.infrastructure.writers.advices import story
from exday.infrastructure.writers.advices.holdings import Rows
from exday.infrastructure.writers.advices.language import Language

_OF_THE_SHARE = "close", "other_close", "vwap_cum", "vwap_ex", "fx_rate"
_OF_A_SERIES: tuple[str, ...] = "settlement_price", "fair_value", "size", "currency"
_EFFECTS = (
    "ratio", "option", "whole_share", "lepo", "future", "regular_dividend", "dividend", "conversion", "underlying",
    "close_out", "pending", "suspended", "follows", "no_holdings",
)  # fmt: skip
"""In the order in which they are told."""


class Letters:
    def __init__(self, mailing: Mailing, language: Language, firm: str) -> None:
        self._mailing, self._language, self._rows = mailing, language, Rows(language)
        present = self._present = mailing.present
        self._days = {"ex_date": language.date(present.notice.ex_date), "cum_day": language.date(present.cum_day)}
        closing = [language.say("closing", "firm", firm=firm.removesuffix("."))] if firm else []
        self._common = self._days | {
            "language": language.code,
            "labels": language.words["labels"],
            "firm": firm,
            "company": present.notice.company if present.notice.isins else "",
            "isins": list(present.notice.isins),
            "kind": story.name_of(present.notice.kind, language),
            "action": mailing.action,
            "position": present.position,
            "as_of": language.time(present.recorded_at),
            "story": [] if mailing.withdrawn else story.story(present.notice, present.currency(), language),
            "closing": [*closing, language.say("closing", "source")],
        }

    def to(self, account: str) -> dict[str, Any]:
        mailing = self._mailing
        part = self._present.parts.get(account, Part())
        numbered = list(enumerate(part.holdings, start=1))
        changes = self._changes(mailing.previous, account, part) if mailing.previous else None
        stage = self._stage(changes)
        return self._common | {
            "account": account,
            "stage": stage,
            "title": self._language.say("titles", stage),
            "notices": list(self._notices(stage)),
            "effects": [] if mailing.withdrawn else self._effects(part),
            "factors": [self._factor(share) for share in _shares_of(part, self._present)],
            "holdings": [self._rows.holding(*each) for each in numbered],
            "currency_note": self._currency_note(part),
            "payments": [row for each in numbered for row in self._rows.payments(*each)],
            "formulas": self._formulas(part),
            "totals": self._totals(part),
            "summary": self._summary(part),
            "cash_notes": list(self._cash_notes(part)),
            "orders": [{"id": order.order_id, "product": order.product} for order in part.orders],
            "orders_note": self._say("orders", self._fate_of_orders()),
            "lacking": list(self._lacking(mailing.estimate, part)) if mailing.estimate else [],
            "changes": changes,
        }

    def _say(self, section: str, key: str, **fields: object) -> str:
        return self._language.say(section, key, **self._days, **fields)

    def _stage(self, changes: dict[str, Any] | None) -> Stage:
        """Only an account whose figures were revised gets a corrected advice."""
        if self._mailing.estimate:
            return "pre_advice"
        if self._mailing.withdrawn:
            return "withdrawn"
        return "corrected" if changes and changes["differ"] else "advice"

    def _notices(self, stage: Stage) -> Iterator[str]:
        """What the reader must know before any figure."""
        mailing, language = self._mailing, self._language
        if estimate := mailing.estimate:
            yield self._say("estimate", "notice", due_on=language.date(estimate.due_on))
            if estimate.price_days:
                yield self._say("estimate", "prices", days=" / ".join(map(language.date, estimate.price_days)))
            if estimate.price_is_assumed or not estimate.price_days:
                yield self._say("estimate", "given" if estimate.price_is_assumed else "no_prices")
            if estimate.reversed:
                yield self._say("estimate", "reversed")
            if condition := self._present.notice.condition:
                yield self._say("estimate", "condition", condition=condition)
        elif mailing.previous:
            since = language.time(mailing.previous.recorded_at)
            yield self._say("changes", "same" if stage == "advice" else stage, since=since)
            if mailing.withdrawn:
                yield self._say("changes", "reversed")

    def _effects(self, part: Part) -> list[str]:
        """Only those on the sorts of contract that the account holds."""
        found = {effect for holding in part.holdings for effect in _effects_on(holding)}
        if not part.holdings:
            found.add("no_holdings")
        if part.holdings and self._present.notice.terms.get("method") == "vwap":
            found.add("suspended")
        if part.holdings and self._mailing.follows:
            found.add("follows")
        return [self._say("effects", effect) for effect in _EFFECTS if effect in found]

    def _factor(self, share: Share) -> dict[str, Any]:
        assert share.factor
        language, currency = self._language, self._present.currency(share.isin)
        prices = [
            self._say(
                "factor", name, price=language.money(price, None if name in ("other_close", "fx_rate") else currency)
            )
            for name, price in asdict(share.prices).items()
            if price is not None
        ]
        value, arithmetic = language.number(share.factor.value), share.factor.arithmetic
        return {
            "name": self._say("factor", "of_share" if len(self._present.notice.isins) > 1 else "name", isin=share.isin),
            "arithmetic": language.arithmetic(arithmetic) if " " in arithmetic else "",
            "value": value,
            "prices": [*prices, self._say("factor", "estimated")] if prices and self._mailing.estimate else prices,
        }

    def _currency_note(self, part: Part) -> str:
        codes = {holding.booking.product: holding.method.currency for holding in part.holdings if holding.method}
        each = set(codes.values()) if len(set(codes.values())) == 1 else [f"{c} ({p})" for p, c in codes.items()]
        return self._say("holding", "currency", currency=", ".join(each)) if each else ""

    def _formulas(self, part: Part) -> list[str]:
        used = {payment.formula for holding in part.holdings for payment in holding.payments}
        return [formula for name, formula in self._language.words["formulas"].items() if name in used]

    def _totals(self, part: Part) -> list[str]:
        """A total that lacks a holding's cash would be a wrong one."""
        totals = {} if _lacks_cash(part) else part.totals()
        return [self._language.money(totals[code], code) for code in sorted(totals)]

    def _summary(self, part: Part) -> list[str]:
        if _lacks_cash(part):
            return [self._say("cash", "incomplete")]
        owed = [self._owed(amount, currency) for currency, amount in sorted(part.totals().items()) if amount]
        return owed or [self._say("cash", "nothing")]

    def _owed(self, amount: Decimal, currency: str) -> str:
        if not amount:
            return self._say("cash", "nothing")
        key = ("will_" if self._mailing.estimate else "") + ("receive" if amount > 0 else "pay")
        return self._say("cash", key, amount=self._language.money(amount.copy_abs(), currency))

    def _cash_notes(self, part: Part) -> Iterator[str]:
        if paying := [holding for holding in part.holdings if holding.payments]:
            yield self._say("cash", "signs")
            if any(holding.method and holding.method.currency == rules.PENCE for holding in paying):
                yield self._say("cash", "pence")
            yield self._say("cash", "dated")
        if (estimate := self._mailing.estimate) and any(h.booking.product in estimate.flipping for h in paying):
            yield self._say("cash", "may_turn")
        if any(not each.booking.right and each.booking.product in self._mailing.margin_due for each in part.holdings):
            yield self._say("cash", "margin_due")

    def _fate_of_orders(self) -> str:
        if self._mailing.estimate:
            return "ahead"
        return "closed_out" if any(m.treatment == "close_out" for m in self._present.methods.values()) else "deleted"

    def _lacking(self, estimate: Estimate, part: Part) -> Iterator[str]:
        """The forecast's own words for it are the operator's, and may name other accounts' series."""
        bookings = [holding.booking for holding in part.holdings]
        names: set[str] = {lack.name for lack in estimate.lacking} if bookings else set()
        yield from (self._say("estimate", name) for name in _OF_THE_SHARE if name in names)
        waiting: dict[str, list[bool]] = {}
        for name in (name for name in _OF_A_SERIES if name in names):
            lacks = [lack for lack in estimate.lacking if lack.name == name]
            subjects = {each for lack in lacks for each in lack.series or [lack.subject]}
            waiting[name] = [booking.series in subjects or booking.product in subjects for booking in bookings]
        waiting["terms"] = [not (b.closed_out or (b.after and b.after.size is not None)) for b in bookings]
        waiting["cash"] = [booking.cash is None for booking in bookings]
        for name, waits in waiting.items():
            if numbers := ", ".join(str(number) for number, does in enumerate(waits, start=1) if does):
                which = self._say("estimate", "all_holdings" if all(waits) else "holdings", numbers=numbers)
                yield self._say("estimate", name, holdings=which)

    def _changes(self, previous: Standing, account: str, part: Part) -> dict[str, Any]:
        language, was = self._language, previous.parts.get(account, Part())
        holdings = [self._rows.revision(each) for each in revisions(was, part, previous.series, self._present.series)]
        action = [self._rows.figure(*each) for each in self._of_the_action(previous, was, part) if each[1] != each[2]]
        orders = [
            self._say("changes", key, orders=ids)
            for key, these, those in (("orders_added", part, was), ("orders_dropped", was, part))
            if (ids := ", ".join(_not_among(these, those)))
        ]
        totals = [
            {
                "previously": language.money(old, code),
                "now": language.money(new, code),
                "balance": self._owed(due, code),
            }
            for code, old, new, due in balances(was, part)
        ]
        owed = [self._owed(due, code) for code, _, _, due in balances(was, part) if due]
        return {
            "differ": bool(holdings or action or orders),
            "since": language.time(previous.recorded_at),
            "action": action,
            "holdings": holdings,
            "orders": orders,
            "totals": totals,
            "summary": owed or [self._say("cash", "nothing")],
        }

    def _of_the_action(self, previous: Standing, was: Part, part: Part) -> Iterator[tuple[str, Figure, Figure]]:
        present = self._present
        if not (previous.methods and present.methods):
            return
        yield "ex_date", previous.notice.ex_date, present.notice.ex_date
        old, new = ({share.isin for share in _shares_of(*each)} for each in ((was, previous), (part, present)))
        for isin in sorted(old & new):
            yield "factor", previous.factor(isin), present.factor(isin)


def _effects_on(holding: AdvisedHolding) -> Iterator[str]:
    method = holding.method
    yield method.treatment if method else "pending"
    if not (method and method.treatment == "ratio"):
        return
    if holding.booking.right is None:
        yield from ("future", "regular_dividend") if method.dividend else ("future",)
    else:
        yield "lepo" if holding.series and holding.series.lepo else "option"
        if method.rulebook == "whole_share":
            yield "whole_share"


def _shares_of(part: Part, standing: Standing) -> list[Share]:
    """Those whose R adjusts one of the account's holdings."""
    isins = {each.method.isin for each in part.holdings if each.method and each.method.treatment == "ratio"}
    return [share for share in standing.shares if share.factor and share.isin in isins]


def _lacks_cash(part: Part) -> bool:
    return any(holding.booking.cash is None for holding in part.holdings)


def _not_among(these: Part, those: Part) -> Iterable[str]:
    known = {(order.product, order.order_id) for order in those.orders}
    return (order.order_id for order in these.orders if (order.product, order.order_id) not in known)
