"""Where an applied action would come out otherwise on the facts that stand now. Only `correct` changes it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import Holding, Payment, ProductDetails
from exday.domain.deciding.adjustments import Application, Part, work_out
from exday.domain.deciding.case import Instruction
from exday.domain.deciding.market import Market
from exday.domain.editions import CURRENT
from exday.domain.errors import Refusal
from exday.domain.numbers import ZERO
from exday.domain.series import ContractSeries

SHOWN = 5


def check(recorded: Application, markets: Mapping[str, Market], earlier: Sequence[Application]) -> None:
    """A conversion of sizes is for every option, also for one that it did not name."""
    state = recorded.state
    if not state.converts_sizes:
        _check_cum_day(state, markets[min(recorded.parts or state.codes)])
        _check(recorded, markets, earlier, state.notice.products)
        return
    for code, market in markets.items():
        living = (c for c in market.contracts.values() if c.expiry > state.cum_day)
        if code in recorded.parts or any(c.right and c.size and c.size % 1 for c in living):
            _check(recorded, markets, earlier, [ProductDetails(code, "option")])


def _check_cum_day(state: ActionState, market: Market) -> None:
    if (day := market.case.cum_days.get(state.id, state.cum_day)) != state.cum_day:
        what = f"The home market of {market.code} changed after {state.id} was applied"
        _raise(market, state, f"{what}, and with it the cum day from {state.cum_day} to {day}. Use")


def _check(
    recorded: Application,
    markets: Mapping[str, Market],
    earlier: Sequence[Application],
    products: Sequence[ProductDetails],
) -> None:
    state, codes = recorded.state, sorted(product.code for product in products)
    instruction = Instruction(recorded.fixed.given, again=True, edition=recorded.fixed.edition)
    try:
        now = work_out(state, markets, instruction, earlier, products)
    except Refusal as refusal:
        code = next((code for code in codes if code in recorded.parts), codes[0])
        lives = any(c.expiry >= state.cum_day and c.lives_on(state.cum_day) for c in markets[code].contracts.values())
        is_left_out = state.converts_sizes and code in state.codes and markets[code].is_only_in_the_book(state.ex_date)
        if code in recorded.parts or (lives and not is_left_out):
            detail = f"{state.id} cannot be made again from what is loaded now. {refusal.cause} {refusal.remedy}"
            _raise(markets[code], state, f"{detail} Then use")
        return
    for code in codes:
        standing, would = recorded.parts.get(code), now.parts.get(code)
        if (what := _what_changed(code, standing, would)) and not _holds_today(code, recorded, markets, earlier):
            cash = [
                [p for step in part.steps.values() for p in step.payments] if part else [] for part in (standing, would)
            ]
            _raise(
                markets[code],
                state,
                f"{what} changed after {state.id} was applied. {_in_cash(*cash)} Use",
                [*_figures(would), *_other_costs(standing, would)],
            )


def _holds_today(
    code: str, recorded: Application, markets: Mapping[str, Market], earlier: Sequence[Application]
) -> bool:
    """Whether today's rules give the recorded figures. Then `correct` has nothing to change, and there is no break."""
    if recorded.fixed.edition == CURRENT or recorded.state.converts_sizes:
        return False
    try:
        today = work_out(recorded.state, markets, Instruction(recorded.fixed.given, again=True), earlier)
    except Refusal:
        return False
    return not _what_changed(code, recorded.parts.get(code), today.parts.get(code))


def _figures(part: Part | None) -> Iterator[object]:
    if part:
        held = _contracts(part)
        yield from ((id, s.before, s.after, s.payments, held.get(id)) for id, s in part.steps.items())
        yield sorted(part.orders or ()), sorted(map(str, _new_series(part)))


def _contracts(part: Part) -> dict[str, tuple[Holding, ...]]:
    return {id: tuple(map(Holding.without_cost, holders)) for id, holders in part.holdings.items()}


def _other_costs(standing: Part | None, would: Part | None) -> list[tuple[str, Holding]]:
    """The holdings whose cost contradicts the one that was booked. A cost that is unknown contradicts none."""
    if standing is None or would is None:
        return []
    booked = {
        (id, h.account): h.cost for id, holders in standing.holdings.items() for h in holders if h.cost is not None
    }
    stated = ((id, held) for id, holders in would.holdings.items() for held in holders if held.cost is not None)
    return [(id, held) for id, held in stated if booked.get((id, held.account), held.cost) != held.cost]


def _what_changed(code: str, standing: Part | None, would: Part | None) -> str | None:
    if standing is None or would is None:
        return None if standing is would else f"Whether {code} is adjusted at all has"
    steps = [
        (step, would.steps[id]) for id, step in standing.steps.items() if id in would.steps and step != would.steps[id]
    ]
    changes = {
        f"series of {code}": standing.steps.keys() != would.steps.keys()
        or any(a.before.size != b.before.size for a, b in steps),
        f"positions in {code}": _contracts(standing) != _contracts(would),
        f"costs in {code}": bool(_other_costs(standing, would)),
        f"prices of {code}": standing.method.r != would.method.r
        or any(a.before.settlement_price != b.before.settlement_price for a, b in steps),
        f"fair values of {code}": any(a.fair_value != b.fair_value for a, b in steps),
        f"orders in {code}": set(standing.orders or ()) != set(would.orders or ()),
    }
    named = [what for what, changed in changes.items() if changed]
    if not named and (steps or standing.method.currency != would.method.currency):
        named = [f"terms of {code}"]
    if not named and not _new_series(standing) <= _new_series(would):
        return f"The new standard series that {code} would get have"
    factor = (
        f", and with them R from {standing.method.r:f} to {would.method.r:f},"
        if standing.method.r != would.method.r
        else ""
    )
    return f"The cum day's {' and '.join(named)}{factor}" if named else None


def _new_series(part: Part) -> set[tuple[object, ...]]:
    """An earlier release listed only those that no file had yet, so the record may have fewer."""
    new = {(each.expiry, each.right, each.strike, each.size, each.currency) for each in part.standard}
    return {*new, *[(part.successor_size,)] * bool(part.successor_size)}


def check_margins(market: Market, markets: Mapping[str, Market], due: Iterable[ActionState]) -> None:
    for state in due:
        if market.code not in state.margined or not state.fixed:
            continue
        moves = (r for r in market.recodings if r.effective == state.ex_date)
        priced = markets[next((r.new_code for r in moves if r.product == market.code), market.code)]
        prices = recorded.prices if (recorded := priced.of_day(ev.PricesRecorded, state.ex_date)) else {}
        currency = state.fixed.methods[market.code].currency
        found = ((series, _margin_of(series, state, market)) for series in market.record.ever().values())
        pairs = [(series, margin) for series, margin in found if margin]
        held, booked = [series for series, _ in pairs], [margin for _, margin in pairs]
        if [prices.get(series.id) for series in held] != [margin.settlement_price for margin in booked]:
            again = [s.margin_at(state.ex_date, prices[s.id], currency) for s in held if s.id in prices]
            cash = [[p for margin in margins if margin for p in margin.payments] for margins in (booked, again)]
            what = f"The ex-date's prices of {market.code}, on which the variation margin rests,"
            _raise(market, state, f"{what} changed after {state.id} was applied. {_in_cash(*cash)} Use", cash[1])


def _margin_of(series: ContractSeries, state: ActionState, market: Market) -> ev.VariationMarginBooked | None:
    """A day's one margin is filed under its last action. The last that has a margin of its own answers for it."""
    if not (margin := next((each for each in series.margins.values() if each.effective == state.ex_date), None)):
        return None
    margined = {(each.id, code) for each in market.case.actions for code in each.margined}
    that_day = (step for step in series.steps if step.effective == state.ex_date)
    steps = [(step.action, step.product) for step in that_day if type(step) is ev.SeriesAdjusted]
    return margin if [step for step in steps if step in margined][-1:] == [(state.id, market.code)] else None


def _in_cash(standing: Iterable[Payment], would: Iterable[Payment]) -> str:
    totals: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for side, payments in enumerate((standing, would)):
        for payment in payments:
            totals[payment.account, payment.currency][side] += payment.amount
    moves = [
        f"{account} from {old:.2f} to {new:.2f} {currency}"
        for (account, currency), (old, new) in sorted(totals.items())
        if old != new
    ]
    if not moves:
        return "No account's cash would change."
    more = f", and {len(moves) - SHOWN} more" if len(moves) > SHOWN else ""
    return f"Cash would change: {', '.join(moves[:SHOWN])}{more}."


def _raise(market: Market, state: ActionState, opening: str, particulars: Iterable[object] = ()) -> None:
    detail = f"{opening} `exday correct {state.id} --reason ...`."
    market.raise_break(state.cum_day, "late_input", state.id, detail, market.case.cause, particulars=particulars)
