"""The cash over a range of closes. It is smooth but for a jump wherever a held option's size flips."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal

from exday.domain.forecasting.flips import first_change, options
from exday.domain.forecasting.other_closes import OtherCloses
from exday.domain.forecasts import Curve, Point

NEAR, FAR = 10, 40
"""In per cent of the close: how far a curve goes each way, and how far it goes to show the nearest flip."""
MOST_FLIPS = 6
"""Each way. The curve ends before the next."""
STEPS = 4
"""From one end of a stretch to the other."""


def curves(share: OtherCloses) -> Iterator[Curve]:
    """One for each currency whose cash is known at all these closes, and moves with them."""
    held = list(options(share, ()))
    if not (share.close and held):
        return
    start = int((share.close / share.tick).to_integral_value(ROUND_HALF_UP))

    def sizes(ticks: int) -> list[Decimal | None]:
        return [option.size_at(ticks * share.tick) for option in held]

    def ends(way: int) -> Iterator[int]:
        """The last tick of each stretch, from the forecast's own outwards."""
        at, reach = 0, start * NEAR // 100
        for count in range(MOST_FLIPS + 1):
            first, here, most = start + way * at, sizes(start + way * at), reach - at if count else start * FAR // 100
            flip = first_change(lambda ticks: sizes(first + way * ticks) != here, most)  # noqa: B023
            if flip is None:
                yield start + way * reach
                return
            at += flip
            reach = reach if count else max(reach, at + at // 4)
            yield start + way * (at - 1)
            if None in sizes(start + way * at):
                return

    if None in sizes(start):
        return
    down, up = list(ends(-1))[::-1], list(ends(1))
    firsts, lasts = [*down, *(end + 1 for end in up[:-1])], [*(end - 1 for end in down[1:]), *up]
    stretches = [[ticks * share.tick for ticks in _spread(*each)] for each in zip(firsts, lasts, strict=True)]
    cash = {close: share.total(close) for close in {share.close}.union(*stretches)}
    for currency, now in cash[share.close].items():
        points = [[Point(c, paid) for c in each if (paid := cash[c][currency]) is not None] for each in stretches]
        amounts = {each[currency] for each in cash.values()}
        if currency and now is not None and None not in amounts and len(amounts) > 1:
            yield Curve(share.isin, share.price, currency, Point(share.close, now), points)


def _spread(first: int, last: int) -> Sequence[int]:
    return sorted({first + (last - first) * step // STEPS for step in range(STEPS + 1)})
