"""How far the close can move before an option's size is rounded to another whole number."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from msgspec.structs import asdict

from exday.domain import rules
from exday.domain.contracts import Figures
from exday.domain.deciding.foresight import Standard, Touched
from exday.domain.errors import Refusal
from exday.domain.forecasting.other_closes import OtherCloses, method_of, standard_contract
from exday.domain.forecasts import Edge, Flip, Side
from exday.domain.numbers import ONE, rounded

FURTHEST = 100
"""No flip is looked for above so many times the close."""
EXACT_DECIMALS = 8


def flips(share: OtherCloses, standards: Sequence[Standard]) -> Iterator[Flip]:
    found = (option.flip() for option in options(share, standards))
    return (flip for flip in found if flip and (flip.down or flip.up))


def options(share: OtherCloses, standards: Sequence[Standard]) -> Iterator["Option"]:
    """One for each option's standard size, each other size that is held, and the LEPOs."""
    groups: dict[tuple[str, Decimal | None, Decimal], list[Touched]] = defaultdict(list)
    for standard in standards:
        if standard.details.type == "option" and share.isin in standard.isins:
            groups[standard.details.code, None, standard.size] = []
    for series in share.touched:
        if series.listing.right and (figures := series.figures):
            groups[series.terms.product, figures.strike if series.listing.lepo else None, figures.size].append(series)
    for (code, lepo_strike, size), touched in groups.items():
        before = standard_contract(size) if lepo_strike is None else Figures(lepo_strike, 0, size)
        yield Option(share, code, before, lepo_strike is not None, touched)


def first_change(has_changed: Callable[[int], bool], most: int) -> int | None:
    """The least number of ticks, up to `most`, for which it has. Once it has, it stays so."""
    same, changed = 0, 1
    while changed < most and not has_changed(changed):
        same, changed = changed, min(changed * 2, most)
    if most < 1 or not has_changed(changed):
        return None
    while changed - same > 1:
        middle = (same + changed) // 2
        same, changed = (same, middle) if has_changed(middle) else (middle, changed)
    return changed


class Option:
    def __init__(self, share: OtherCloses, code: str, before: Figures, lepo: bool, touched: list[Touched]) -> None:
        self._share, self._code, self._before, self._lepo, self._touched = share, code, before, lepo, touched

    def flip(self) -> Flip | None:
        share, close = self._share, self._share.close
        if close is None or (size := self.size_at(close)) is None:
            return None
        return Flip(
            product=self._code,
            isin=share.isin,
            lepo=self._lepo,
            size=self._before.size,
            new_size=size,
            price=share.price,
            close=close,
            tick=share.tick,
            down=self._edge(close, size, -1),
            up=self._edge(close, size, 1),
        )

    def _method_at(self, close: Decimal) -> rules.Method | None:
        fixed = self._share.fixed_at(close)
        return method_of(fixed, self._code, self._share.isin) if fixed else None

    def size_at(self, close: Decimal) -> Decimal | None:
        """None where that close would be refused. Rights without a value leave the size as it is."""
        if (method := self._method_at(close)) is None:
            return self._before.size if self._share.fixed_at(close) else None
        try:
            return rules.adjust(self._before, method, lepo=self._lepo).after.size
        except Refusal:
            return None

    def _edge(self, close: Decimal, size: Decimal, way: int) -> Edge | None:
        """A theoretical close may lie between two ticks."""
        tick = self._share.tick
        start = close.quantize(tick, ROUND_FLOOR if way > 0 else ROUND_CEILING)

        def at(ticks: int) -> Decimal:
            return start + way * ticks * tick if ticks else close

        most = int(start * (FURTHEST if way > 0 else 1) / tick) - 1
        ticks = first_change(lambda ticks: self.size_at(at(ticks)) != size, most)
        if ticks is None or (other := self.size_at(at(ticks))) is None:
            return None
        move = at(ticks) - close
        return Edge(move, rounded(100 * move / close, 2), self._side(at(ticks - 1), size), self._side(at(ticks), other))

    def _side(self, close: Decimal, size: Decimal) -> Side:
        method, before = self._method_at(close), self._before
        worth = ONE, method.r if method else ONE
        if method and self._lepo and before.strike:
            worth = rules.lepo_worth(before.strike, method)
        exact = rounded(before.size * worth[0] / worth[1], EXACT_DECIMALS)
        return Side(**asdict(self._share.scenario(close, self._touched)), exact_size=exact, size=size)
