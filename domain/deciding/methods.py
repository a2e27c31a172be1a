"""Fixing R for each share, and the method for each product, with where every input came from."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict, replace

from exday.domain import baskets, currencies, rules
from exday.domain.action_state import ActionState
from exday.domain.contracts import Underlying
from exday.domain.deciding import basket_actions, same_day
from exday.domain.deciding.outlook import NO_CURRENCY, theoretical_price
from exday.domain.deciding.same_day import Earlier
from exday.domain.deciding.scope import GIVE_THE_CURRENCY, Notes, Scope
from exday.domain.doubts.shares import share_of
from exday.domain.errors import BadInput, CurrencyMismatch, MissingInput
from exday.domain.events import FactorFixed, Input, Share, Skipped
from exday.domain.factors import Prices, flag
from exday.domain.numbers import ONE, text, trimmed

if TYPE_CHECKING:
    from exday.domain.kinds import Terms

IMPLAUSIBLE = 20
"""A typed close this many times off the loaded one is taken for pounds against pence, or a slipped point."""
WORTHLESS_RIGHTS = "the rights have no value: their price is at or above the close"
_PRICED = "ratio", "dividend"


def fix(
    state: ActionState,
    terms: "Terms",
    scopes: list[Scope],
    given: dict[str, Prices],
    earlier: list[Earlier],
    notes: Notes,
) -> FactorFixed:
    """`earlier` are the applied actions that go before this one on the same day."""
    rulebook = rules.rulebook_for(state.ex_date)
    if terms.treatment == "conversion" and rulebook != "whole_share":
        raise BadInput(f"Sizes are whole shares only from {rules.WHOLE_SHARES_FROM}.", "Give that date or a later one.")
    if state.notice.new_strikes and terms.treatment == "ratio":
        _refuse_strikes_in_two_currencies(scopes, notes)
    shares, methods = list[Share](), dict[str, rules.Method]()
    for isin, on_share in _by_share(state, scopes, notes).items():
        found = None
        with notes.part(isin):
            found = _fix_share(state, terms, isin, on_share, given.get(isin, Prices()), earlier, notes)
        if found:
            shares += filter(None, [found[0]])
            methods |= found[1]
        if notes.outlook:
            notes.outlook.shares |= {scope.code: isin for scope in on_share}
            notes.outlook.shares_without_factor |= set() if found else {isin}
    delivered = {scope.code: scope.basket for scope in scopes if scope.basket}
    return FactorFixed(state.due_on, state.id, given, tuple(shares), methods, tuple(notes.inputs), baskets=delivered)


def _fix_share(
    state: ActionState,
    terms: "Terms",
    isin: str,
    scopes: list[Scope],
    typed: Prices,
    earlier: list[Earlier],
    notes: Notes,
) -> tuple[Share | None, dict[str, rules.Method]] | None:
    """There is no `Share` where none of its products needs one. None is for a forecast that lacks a price."""
    rulebook, methods, to_adjust = rules.rulebook_for(state.ex_date), {}, []
    for scope in scopes:
        if scope.part and scope.treatment == "underlying":
            methods[scope.code] = rules.Method(
                treatment="underlying", rulebook=rulebook, isin=scope.part, currency=scope.currency
            )
        elif terms.treatment not in _PRICED or not _is_measured(state, terms, isin, scope, earlier, notes):
            to_adjust.append(scope)
        elif terms.underlying(Underlying(isin, state.notice.company)):
            methods[scope.code] = rules.Method(
                treatment="underlying", rulebook=rulebook, isin=isin, currency=scope.currency
            )
    if not to_adjust:
        return None, methods
    prices = _prices(state, terms, isin, to_adjust, typed, earlier, notes) if terms.treatment in _PRICED else Prices()
    if prices is None:
        return None
    share = Share(isin, prices, terms.factor(prices))
    for scope in to_adjust:
        if share.factor is None and terms.treatment == "ratio":
            notes.skipped.append(Skipped(scope.code, WORTHLESS_RIGHTS))
            continue
        method = _method(state, terms, share, scope, notes)
        if terms.treatment in _PRICED:
            method = _with_amounts(method, terms, prices, _share_currency(terms, to_adjust), scope, notes)
            each = baskets.shares_of(scope.basket, isin) * method.dividend if scope.basket else method.dividend
            left = same_day.dividend_left(state, scope.code, method.treatment, each, earlier, notes)
            method = replace(method, dividend=left)
        if method.dividend or method.treatment != "dividend":
            methods[scope.code] = method
        else:
            notes.skipped.append(Skipped(scope.code, "an earlier action of that day has taken the dividend off"))
    return share, methods


def _refuse_strikes_in_two_currencies(scopes: list[Scope], notes: Notes) -> None:
    options = {scope.currency: scope.code for scope in scopes if scope.details.type == "option"}
    if len(options) > 1 and notes.edition.follows(2):
        named = " and ".join(f"{code} in {currency}" for currency, code in options.items())
        raise CurrencyMismatch(f"The same new_strikes cannot fit {named}.", 'Leave "new_strikes" out of the action.')


def _is_measured(
    state: ActionState, terms: "Terms", isin: str, scope: Scope, earlier: list[Earlier], notes: Notes
) -> bool:
    if spin_off := same_day.measured_by(state, isin, scope.code, earlier, notes):
        reason = f"the ex-date's VWAP holds this action too, so the R of {spin_off} has adjusted for it"
        if terms.underlying(Underlying(isin, state.notice.company)):
            notes.assumptions.append(f"Only the share of {scope.code} changes: {reason}.")
        else:
            notes.skipped.append(Skipped(scope.code, reason))
    return spin_off is not None


def _method(state: ActionState, terms: "Terms", share: Share, scope: Scope, notes: Notes) -> rules.Method:
    strike_decimals = scope.details.strike_decimals
    if scope.details.type == "total_return_future" and terms.treatment == "ratio":
        notes.warnings.append(
            f"The price of {scope.code} is multiplied by R like any future's, although it holds accrued dividends and "
            "funding. No adjusted total return future was found to check that: compare it with Eurex's result."
        )
    return rules.Method(
        treatment=terms.treatment,
        rulebook=rules.rulebook_for(state.ex_date),
        isin=share.isin,
        currency=scope.currency,
        r=share.factor.value if share.factor else ONE,
        close=share.prices.close,
        strike_decimals=rules.default_strike_decimals(scope.currency) if strike_decimals is None else strike_decimals,
        price_decimals=_price_decimals(state, terms, scope, notes),
    )


def _price_decimals(state: ActionState, terms: "Terms", scope: Scope, notes: Notes) -> int:
    stated, places, other = scope.details.price_decimals, rules.PRICE_DECIMALS, rules.EARLY_DIVIDEND_PRICE_DECIMALS
    if scope.details.type == "dividend_future" and terms.treatment == "ratio":
        if state.ex_date < rules.FINER_DIVIDEND_PRICES_FROM and notes.edition.follows(2):
            places, other = other, places
        if stated is None:
            notes.assumptions.append(
                f"Prices of {scope.code} are rounded to {places} decimals. If it uses {other}, set price_decimals."
            )
    return places if stated is None else stated


def _with_amounts(
    method: rules.Method, terms: "Terms", prices: Prices, share_currency: str, scope: Scope, notes: Notes
) -> rules.Method:
    """A tracking future's dividend and a LEPO's close, in the product's currency."""
    tracks = scope.details.type == "tracking_future" and terms.price_drop(prices) > 0
    if tracks and (terms.treatment == "dividend" or notes.edition.follows(2)):
        method = replace(method, dividend=terms.price_drop(prices))
    if scope.currency == share_currency:
        return method
    close = prices.close if any(contract.lepo for contract in scope.series) else None
    if not ((method.dividend or close) and notes.edition.follows(2)):
        return method
    try:
        return replace(
            method,
            dividend=method.dividend and currencies.dividend(terms, prices, share_currency, scope.currency),
            close=close and currencies.converted("close", close, share_currency, scope.currency),
            share_currency=share_currency,
        )
    except CurrencyMismatch as refusal:
        raise CurrencyMismatch(f"{scope.code}: {refusal.cause}", refusal.remedy) from None


def ex_price(terms: "Terms", fixed: FactorFixed, scope: Scope, scopes: list[Scope], notes: Notes) -> Decimal | None:
    """The share's theoretical price on the ex-date, where it is known in this product's currency."""
    method = fixed.methods[scope.code]
    prices = next(share.prices for share in fixed.shares if share.isin == method.isin)
    price = theoretical_price(terms, prices, method.r)
    alike = {code for code, m in fixed.methods.items() if (m.isin, m.treatment) == (method.isin, method.treatment)}
    rate = currencies.fixed_rate(_share_currency(terms, [s for s in scopes if s.code in alike]), scope.currency)
    if price and rate != ONE and notes.edition.follows(2):
        return rate and price * rate
    return price


def _by_share(state: ActionState, scopes: list[Scope], notes: Notes) -> dict[str, list[Scope]]:
    """A new basket has the share under its present ISIN, also if the notice has a former one."""
    isins = state.notice.isins
    found: dict[str | None, list[Scope]] = {}
    for scope in scopes:
        isin = scope.part or (share_of(state, scope) if len(isins) > 1 else isins[0] if isins else "all")
        now = basket_actions.present(isin, state, scope.market.actions) if isin and state.forms_basket else isin
        found.setdefault(now if now != isin and not scope.part and notes.edition.follows(2) else isin, []).append(scope)
    if None in found:
        unplaced = on_which_share(state, [scope.code for scope in found[None]])
        notes.lack("share", state.id, unplaced, (c for s in found[None] for c in s.series if c.id in s.holdings))
    return {isin: found[isin] for isin in dict.fromkeys([*isins, *found]) if isin and isin in found}


def on_which_share(state: ActionState, codes: list[str]) -> MissingInput:
    return MissingInput(
        f"The notice has the shares {' and '.join(state.notice.isins)}, and does not say which of them "
        f"{', '.join(codes)} are on.",
        "Load a products table with the columns product and isin.",
    )


def _prices(
    state: ActionState,
    terms: "Terms",
    isin: str,
    scopes: list[Scope],
    typed: Prices,
    earlier: list[Earlier],
    notes: Notes,
) -> Prices | None:
    outlook, currency = notes.outlook, _share_currency(terms, scopes)
    used: dict[str, Any] = {name: getattr(typed, name) for name in terms.needs}
    used["close"] = typed.close
    _refuse_a_rate_for_an_assumed_currency(scopes, typed.fx_rate)
    try:
        used["fx_rate"] = _rate(terms, currency, typed.fx_rate)
    except CurrencyMismatch as refusal:
        if typed.fx_rate:
            raise
        notes.lack("fx_rate", isin, refusal)
    notes.inputs += [
        Input(f"{name} of {isin}", text(value), "given by the user") for name, value in used.items() if value
    ]
    needs_close = "close" in terms.needs or any(contract.lepo for scope in scopes for contract in scope.series)
    lead = same_day.lead(isin, {scope.code for scope in scopes}, earlier, notes)
    quoted = [s for s in scopes if s.currency == currency and s.details.type != "dividend_future"]
    quoted = [s for s in quoted if s.code not in lead.newcomers]
    if outlook:
        loaded = outlook.closes(isin, [s.market.before(state.ex_date) for s in quoted])
        if typed.close or not needs_close:
            outlook.close_dates.pop(isin, None)
    else:
        loaded = {s.prices.close: s.prices for s in quoted if s.prices and s.prices.close}
    if typed.close:
        _compare(typed.close, list(loaded), isin, currency, notes)
    elif len(loaded) == 1:
        ((used["close"], day),) = loaded.items()
        notes.inputs.append(Input(f"close of {isin}", text(used["close"]), day.source.name, day.source.sha256 or None))
    elif loaded and needs_close:
        closes = ", ".join(f"{close:f} for {day.product}" for close, day in loaded.items())
        cause = f"The loaded closes of {isin} disagree: {closes}."
        notes.lack("close", isin, MissingInput(cause, "Give the right one with --close."))
    missing = [name for name in terms.needs if used[name] is None]
    for name in (name for name in missing if name != "close" or not loaded):
        named, of_the_day = f"{isin}=" if len(state.notice.isins) > 1 else "", "" if outlook else f" of {state.cum_day}"
        unknown = MissingInput(
            f"R needs the {' and '.join(missing)} of {isin}, which no loaded file{of_the_day} gives.",
            f"Give {' '.join(f'{flag(each)} {named}PRICE' for each in missing)}.",
        )
        notes.lack(name, isin, unknown)
    if outlook:
        if "fx_rate" not in used or (terms.needs and outlook.waits_for_the_same_day(isin)):
            return None
        outlook.prices[isin] = Prices(**used)
        if missing:
            return None
    for first, r in lead.factors.items():
        used |= {name: trimmed(used[name] * r) for name in ("close", "vwap_cum") if used.get(name)}
        notes.assumptions.append(
            f"{first} goes first that day, so the cum day's prices are multiplied by its R, {r:f}."
        )
    return replace(Prices(), **{name: used.get(name) for name in asdict(Prices())})


def _compare(close: Decimal, loaded: list[Decimal], isin: str, currency: str, notes: Notes) -> None:
    if loaded and close not in loaded:
        if not ONE / IMPLAUSIBLE < close / loaded[0] < IMPLAUSIBLE:
            raise CurrencyMismatch(
                f"--close {close:f} is far from the loaded close of {isin}, {currency} {loaded[0]:f}.",
                "Give it in the product's currency (GBX is pence), or load a file with the right close.",
            )
        notes.warnings.append(f"The close given for {isin}, {close:f}, is used instead of the loaded {loaded[0]:f}.")


def _share_currency(terms: "Terms", scopes: list[Scope]) -> str:
    """That of the share's products, leaving aside those that the action file declares to be in another."""
    for scope in scopes:
        if scope.named.currency not in (None, scope.currency):
            raise CurrencyMismatch(
                f"The action has {scope.code} in {scope.named.currency}, but its series are in {scope.currency}.",
                "Mend one of the two files.",
            )
    scopes = [scope for scope in scopes if scope.currency != NO_CURRENCY] or scopes
    plain = [scope for scope in scopes if scope.named.currency is None] or scopes
    found = {scope.currency for scope in plain}
    if len(found) > 1 and terms.has_amounts and not (plain[0].named.currency and terms.currency in found):
        raise CurrencyMismatch(
            f"The products are in different currencies: {', '.join(f'{s.code} in {s.currency}' for s in plain)}.",
            'Check the series file. If one really trades in another currency than the share, give it its "currency" '
            "in an action file.",
        )
    return terms.currency if terms.currency in found else plain[0].currency


def _refuse_a_rate_for_an_assumed_currency(scopes: list[Scope], rate: Decimal | None) -> None:
    """The rate says that the terms' currency is not the products', and would go unused."""
    if rate not in (None, ONE) and all(scope.currency_is_assumed for scope in scopes):
        raise MissingInput(
            f"--fx-rate {rate:f} converts the terms' {scopes[0].currency}, but no loaded file gives the currency of "
            f"{', '.join(scope.code for scope in scopes)}.",
            GIVE_THE_CURRENCY,
        )


def _rate(terms: "Terms", currency: str, rate: Decimal | None) -> Decimal | None:
    if terms.currency == currency or not (terms.has_amounts or "other_close" in terms.needs):
        return None
    if terms.currency is None:
        if rate in (None, ONE):
            return None
        raise CurrencyMismatch(
            f"--fx-rate {rate:f} has nothing to convert: the terms name no currency, so they count as {currency}.",
            'Give the terms their "currency" in an action file, or give --fx-rate 1.',
        )
    if currency == NO_CURRENCY and rate is None:
        raise CurrencyMismatch(
            f"The terms are in {terms.currency}, and nothing says which currency the share's price is in.",
            f"Give --fx-rate 1 if it is {terms.currency} too, or else the rate (100 from pounds to pence).",
        )
    known = currencies.fixed_rate(terms.currency, currency)
    pounds_for_pence = rate is not None and currency == rules.PENCE and rate < 2
    if rate is None or pounds_for_pence or known not in (None, rate):
        raise CurrencyMismatch(
            f"The terms are in {terms.currency}, but the products are in the currency {currency}"
            + (f", and the rate {rate:f} does not fit that." if rate else "."),
            f"Check both. If they are right, give --fx-rate {known or 'RATE'}: {currency} for one {terms.currency}"
            + (" (GBX is pence)." if rules.PENCE in (currency, terms.currency) else "."),
        )
    return rate
