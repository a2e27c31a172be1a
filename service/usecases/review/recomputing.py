"""Working every recorded figure out again, from its recorded inputs and under its recorded rulebook."""

from collections.abc import Callable

import msgspec

from exday.domain import baskets, currencies
from exday.domain import events as ev
from exday.domain.contracts import Underlying
from exday.domain.errors import Refusal
from exday.domain.kinds import Terms, parse_terms
from exday.domain.notice import Notice
from exday.domain.numbers import ONE
from exday.domain.series import ContractSeries

Earlier = Callable[[str, int], list[ev.Event]]
"""A stream's events before a version."""


class Recomputer:
    """Takes events in the log's order. It remembers the terms and methods of one command's actions, and nothing else.

    `recall` gives an action's events before the one at hand, for an action that an earlier command began.
    """

    def __init__(self, earlier: Earlier, recall: Callable[[str], list[ev.Event]] = lambda action: []) -> None:
        self._earlier, self._recall = earlier, recall
        self._terms: dict[str, Terms] = {}
        self._notices: dict[str, Notice] = {}
        self._fixed: dict[str, ev.FactorFixed] = {}
        self.count = 0

    def check(self, stream: str, version: int, event: ev.Event) -> str | None:
        """The first figure of this event that comes out differently."""
        try:
            match event:
                case ev.CommandCompleted():
                    self._terms, self._notices, self._fixed = {}, {}, {}
                case ev.NoticeRecorded() | ev.NoticeAmended():
                    self._know(event.action, event)
                case ev.FactorFixed():
                    self.count += 1
                    self._know(event.action, event)
                    return self._factor(event)
                case ev.SeriesAdjusted() | ev.VariationMarginBooked() | ev.AdjustmentReversed():
                    self.count += 1
                    self._know(event.action)
                    series = ContractSeries.replay(stream, self._earlier(stream, version))
                    self._decide(series, event)
                    again = next((e for e in series.take_unsaved() if type(e) is type(event)), None)
                    return _difference(type(event).__name__, event, again)
        except (
            Refusal,
            LookupError,
            AttributeError,
            TypeError,
            ArithmeticError,
        ) as error:  # a forged event can be anything
            return f"It cannot be recomputed from the events before it ({error})."
        return None

    def _know(self, action: str, *news: ev.Event) -> None:
        for event in news if action in self._terms else (*self._recall(action), *news):
            if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended):
                self._terms[action], self._notices[action] = parse_terms(event.notice.terms), event.notice
            elif isinstance(event, ev.FactorFixed):
                self._fixed[action] = event

    def _factor(self, fixed: ev.FactorFixed) -> str | None:
        terms = self._terms[fixed.action]
        for share in fixed.shares:
            factor = terms.factor(share.prices)
            r = factor.value if factor else ONE
            figures: list[tuple[str, object, object]] = [
                (f"R of {share.isin}", share.factor.value if share.factor else ONE, r)
            ]
            for code, method in fixed.methods.items():
                if method.isin == share.isin and not (method.treatment == "underlying" and method.r == ONE):
                    close, source = share.prices.close, method.share_currency or method.currency
                    if close and method.share_currency:
                        close = method.close and currencies.converted("close", close, source, method.currency)
                    figures += [(f"R of {code}", method.r, r), (f"close of {code}", method.close or 0, close or 0)]
                    if method.treatment == "dividend" or method.dividend:
                        dividend = currencies.dividend(terms, share.prices, source, method.currency)
                        dividend *= baskets.shares_of(fixed.baskets[code], share.isin) if code in fixed.baskets else 1
                        figures.append((f"dividend of {code}", method.dividend, dividend))
            if found := next(filter(None, (_difference(*figure) for figure in figures)), None):
                return found
        return None

    def _decide(
        self, series: ContractSeries, event: ev.SeriesAdjusted | ev.VariationMarginBooked | ev.AdjustmentReversed
    ) -> None:
        fixed, notice, terms = self._fixed[event.action], self._notices[event.action], self._terms[event.action]
        method = fixed.methods[event.product]
        if isinstance(event, ev.SeriesAdjusted):
            day = event.effective
            before = msgspec.structs.replace(
                series.figures_before(day, None), settlement_price=event.before.settlement_price
            )
            new_code = notice.new_codes.get(event.product)
            new_code = None if new_code == event.product else new_code
            if basket := fixed.baskets.get(event.product):
                after = baskets.after(terms, basket, method.isin, moves=bool(new_code))
            else:
                after = terms.underlying(series.underlying_before(day) or Underlying(method.isin, notice.company))
            holdings = series.holdings[event.action]
            series.adjust(event.action, day, day, method, before, holdings, after, event.fair_value, new_code)
        elif isinstance(event, ev.VariationMarginBooked):
            series.book_margin(event.effective, event.settlement_price, method.currency)
        else:
            series.reverse(event.action)


def _difference(name: str, recorded: object, again: object) -> str | None:
    if recorded == again:
        return None
    parts: list[tuple[str, object, object]] = []
    if isinstance(recorded, msgspec.Struct) and type(again) is type(recorded):
        parts = [(f"{name}.{f}", getattr(recorded, f), getattr(again, f)) for f in recorded.__struct_fields__]
    elif isinstance(recorded, tuple) and isinstance(again, tuple) and len(recorded) == len(again):
        parts = [(f"{name}[{n}]", *pair) for n, pair in enumerate(zip(recorded, again, strict=True))]
    inner = next(filter(None, (_difference(*part) for part in parts)), None)
    return inner or f"{name} is recorded as {recorded}, but recomputes as {again}."
