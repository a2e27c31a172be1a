"""The new standard series that an action brings, and the size of a future's successor."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from exday.domain.action_state import ActionState
from exday.domain.deciding.market import Contract
from exday.domain.deciding.scope import Notes, Scope
from exday.domain.events import NewSeriesListed, SeriesAdjusted
from exday.domain.ladder import ladder, own_ladders
from exday.domain.numbers import trimmed
from exday.domain.rules import Method, lepo_strike


def standard_size(scope: Scope, notes: Notes) -> Decimal:
    """The notice's or the product's; failing that, the size that its living standard series were listed with."""
    if scope.details.standard_size:
        return scope.details.standard_size
    first_expiry = min((contract.expiry for contract in scope.series), default=date.min)
    sizes = Counter(
        size
        for c in scope.market.contracts.values()
        if (size := c.listing.size if c.adjustments or c.size is None else c.size) and not size % 1
        if c.listing.version == 0 and not c.flex and c.expiry >= first_expiry
    )
    if sizes:
        size = max(sizes, key=lambda size: (sizes[size], -size))
    else:
        size = Decimal(1000 if scope.details.type == "dividend_future" else 100)
    if not sizes or scope.market.is_only_in_the_book(date.max):
        notes.assumptions.append(f"No file gives the standard size of {scope.code}. It is taken as {size}.")
    return size


def standard_series(
    state: ActionState,
    scope: Scope,
    steps: Mapping[str, SeriesAdjusted],
    method: Method,
    ex_price: Decimal | None,
    notes: Notes,
) -> list[NewSeriesListed]:
    """For each expiry, a call and a put at each strike of the notice or of exday's own ladder."""
    standard = [contract for contract in scope.series if not contract.flex]
    if not standard:
        return []
    strikes, own = sorted(set(state.notice.new_strikes)), dict[date, list[Decimal]]()
    if not strikes:
        strikes, own = _ladders(standard, steps, method, ex_price, notes)
    size, kinds = standard_size(scope, notes), Counter((c.style, c.settlement) for c in standard)
    style, settlement = max(kinds, key=lambda kind: (kinds[kind], str(kind)))
    if strikes and not state.notice.new_strikes:
        notes.assumptions.append(
            f"The strikes of the new {scope.code} series are exday's own. They are provisional until an exchange file "
            "confirms or withdraws them."
        )
    return [
        NewSeriesListed(
            effective=state.ex_date,
            product=scope.code,
            expiry=expiry,
            right=right,
            strike=trimmed(strike, 2),
            version=0,
            size=size,
            currency=scope.currency,
            flex=False,
            style=style,
            settlement=settlement,
            lepo=strike == lepo_strike(scope.currency),
            provisional=True,
            action=state.id,
        )
        for expiry in sorted({contract.expiry for contract in standard})
        for strike in own.get(expiry, strikes)
        for right in ("C", "P")
    ]


def _ladders(
    standard: list[Contract],
    steps: Mapping[str, SeriesAdjusted],
    method: Method,
    ex_price: Decimal | None,
    notes: Notes,
) -> tuple[list[Decimal], dict[date, list[Decimal]]]:
    """The ladder on the whole product's grid, and those of the expiries that have their own."""
    before = [(contract.expiry, steps[contract.id].before) for contract in standard if not contract.lepo]
    youngest = min((figures.version for _, figures in before), default=0)
    grids: dict[date, list[Decimal]] = defaultdict(list)
    for expiry, figures in before:
        if figures.strike and figures.version == youngest:
            grids[expiry].append(figures.strike)
    r, decimals = method.r, method.strike_decimals
    common = ladder([strike for grid in grids.values() for strike in grid], r, ex_price, decimals)
    own = own_ladders(grids, r, ex_price or common[len(common) // 2], decimals) if len(grids) > 1 else {}
    return common, own if any(each != common for each in own.values()) and notes.edition.follows(2) else {}
