"""A forecast's answer. What it shares with an applied action's result is in the same order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import UNSET
from msgspec.structs import replace

from exday.domain import rules
from exday.domain.adjusted import adjusted_series, in_listing_order
from exday.domain.deciding.adjustments import Application, Part
from exday.domain.deciding.foresight import Foreseen, Standard, Touched
from exday.domain.deciding.market import Market
from exday.domain.deciding.outlook import NO_CURRENCY, Outlook
from exday.domain.errors import Refusal
from exday.domain.forecasting import bookings, totals
from exday.domain.forecasting.curves import curves
from exday.domain.forecasting.flips import flips
from exday.domain.forecasting.other_closes import Close, OtherCloses, method_of, standard_contract
from exday.domain.forecasts import Forecast, StandardContract, Total
from exday.domain.numbers import exact
from exday.domain.views import AdjustedSeries, Cash, Series

ESTIMATE = "This is an estimate: nothing is stored or booked. The cum day's prices and positions decide."


@exact
def forecast_of(
    application: Application,
    markets: Mapping[str, Market],
    *,
    closes: Sequence[Close] = (),
    account: str | None = None,
    with_curves: bool = False,
) -> Forecast:
    """With `account`, its holdings, cash and orders are that account's alone."""
    state, notes, foreseen = application.state, application.notes, application.foreseen
    assert foreseen
    outlook, touched = (
        foreseen.outlook,
        _held_by(account, foreseen.touched, [*application.parts, *foreseen.undecided]),
    )
    booked = list(bookings.expected(application, foreseen, touched))
    accounts = totals.by_account(Total(row.account, row.currency, row.cash) for row in booked)
    is_loaded = any(scope.code in outlook.shares for scope in application.scopes)
    shares = tuple(s for s in application.fixed.shares if not (is_loaded and s.isin in foreseen.with_stand_ins))
    moving = list(_moving(foreseen, _held_by(account, foreseen.touched, outlook.shares)))
    flipping = moving if rules.rulebook_for(state.ex_date) == "whole_share" else []
    orders = [order for order in foreseen.orders if account in (None, order.account)]
    return Forecast(
        action=state.id,
        company=state.notice.company,
        kind=state.notice.kind,
        status="forecast",
        cum_day=state.cum_day,
        ex_date=state.ex_date,
        factors={share.isin: share.factor.value for share in shares if share.factor},
        shares=shares,
        methods={code: part.method for code, part in _parts(application).items()},
        inputs=tuple(dict.fromkeys(notes.inputs)),
        series=list(_series(application, markets)),
        listed=list(_listed(application, markets)),
        skipped=tuple(notes.skipped),
        cash=[row for row in _cash(application, outlook) if account in (None, row.account)],
        orders_deleted=tuple(order.order_id for order in orders),
        assumptions=tuple(dict.fromkeys([ESTIMATE, *_stand_ins(outlook), *notes.assumptions])),
        warnings=list(dict.fromkeys(notes.warnings)),
        tasks=[],
        notice=state.notice,
        bookings=booked,
        price_date=min([*outlook.price_dates.values(), *outlook.close_dates.values()], default=None),
        price_dates=outlook.price_dates | outlook.close_dates,
        book_date=min(_book_days(application, touched), default=None),
        follows=[each.state.id for each in outlook.follows],
        lacking=list(dict.fromkeys(outlook.lacking)),
        standard_contracts=[row for each in foreseen.standards for row in _standard(application, each)],
        totals=totals.by_currency(accounts),
        accounts=accounts,
        orders=orders,
        flips=[flip for share in flipping for flip in flips(share, foreseen.standards)],
        scenarios=[scenario for share in moving for scenario in share.scenarios(closes)],
        curves=[curve for share in flipping for curve in curves(share)] if with_curves else UNSET,
    )


def _parts(application: Application) -> dict[str, Part]:
    """Share by share, as a result has them."""
    return {code: application.parts[code] for code in application.fixed.methods if code in application.parts}


def _held_by(account: str | None, touched: Sequence[Touched], codes: Iterable[str]) -> list[Touched]:
    """By product, and then by id."""
    place = {code: number for number, code in enumerate(codes)}
    found = sorted((t for t in touched if t.terms.product in place), key=lambda t: (place[t.terms.product], t.id))
    if account is None:
        return found
    own = (replace(each, holdings=[held for held in each.holdings if held.account == account]) for each in found)
    return [each for each in own if each.holdings]


def _book_days(application: Application, touched: Sequence[Touched]) -> Iterator[date]:
    shown = {(held.account, each.terms.product) for each in touched for held in each.holdings}
    return (held.day for scope in application.scopes for held in scope.book if (held.account, scope.code) in shown)


def _moving(foreseen: Foreseen, touched: Sequence[Touched]) -> Iterator[OtherCloses]:
    """Not where an earlier action of the same day would move with the close too, and change the sizes beforehand."""
    outlook = foreseen.outlook
    same_day = (each for each in outlook.follows if each.state.ex_date == outlook.state.ex_date)
    if foreseen.terms.treatment == "ratio" and not any(each.needs_prices for each in same_day):
        yield from (OtherCloses(foreseen, isin, touched) for isin in outlook.prices)


def _stand_ins(outlook: Outlook) -> Iterator[str]:
    cum_day, by_day = outlook.state.cum_day, defaultdict[date, list[str]](list)
    for subject, day in (outlook.price_dates | outlook.close_dates).items():
        by_day[day].append(subject)
    for day in sorted(day for day in by_day if day != cum_day):
        yield f"The prices of {day} stand in for those of the cum day, {cum_day}: {', '.join(by_day[day])}."
    for id in sorted(outlook.carried_through - {each.state.id for each in outlook.follows}):
        yield f"Prices from before {id} are carried through it: they are theoretical, and not the market's."
    for first in outlook.follows:
        yield f"It starts from the forecast of {first.state.id}, with its new contracts and theoretical prices."
        if first.state.cum_day < cum_day and any(prices.close for prices in outlook.fixed.given.values()):
            yield f"The close that was given is taken for that of {cum_day}, after {first.state.id}."


def _series(application: Application, markets: Mapping[str, Market]) -> Iterator[AdjustedSeries]:
    for code, part in _parts(application).items():
        contracts = markets[code].ever()
        steps = sorted(part.steps.items())
        yield from in_listing_order(adjusted_series(id, contracts[id].listing, step) for id, step in steps)


def _listed(application: Application, markets: Mapping[str, Market]) -> Iterator[Series]:
    for code, part in _parts(application).items():
        contracts = markets[code].ever()
        listings = ((id, contracts[id].listing) for id in part.listed)
        for id, s in sorted(listings, key=lambda each: (each[1].expiry, each[1].right, each[1].strike)):
            yield Series(
                id, code, s.expiry, s.right, s.strike, s.version, s.size, None,
                None if s.currency == NO_CURRENCY else s.currency, s.flex, "provisional", s.style, s.settlement, s.lepo,
            )  # fmt: skip


def _cash(application: Application, outlook: Outlook) -> Iterator[Cash]:
    """It is in no log, so its position is 0."""
    state = application.state
    for code, part in application.parts.items():
        for id in sorted(part.holdings.keys() - outlook.series_without_cash):
            for paid in part.steps[id].payments:
                yield Cash(
                    state.ex_date, paid.account, id, code, paid.kind, paid.amount, paid.currency, state.id, False, 0
                )


def _standard(application: Application, standard: Standard) -> Iterator[StandardContract]:
    """One row for each share that the product may be on."""
    factors = {share.isin: share.factor for share in application.fixed.shares}
    for isin in standard.isins:
        factor = factors.get(isin)
        yield StandardContract(
            product=standard.details.code,
            type=standard.details.type,
            isin=isin,
            r=factor.value if factor else None,
            size=standard.size,
            new_size=_new_size(application, standard, isin),
            size_is_assumed=standard.is_assumed,
        )


def _new_size(application: Application, standard: Standard, isin: str) -> Decimal | None:
    outlook = application.notes.outlook
    if application.state.closes_out or (outlook and isin in outlook.shares_without_factor):
        return None
    if (method := method_of(application.fixed, standard.details.code, isin)) is None:
        return standard.size
    try:
        before = standard_contract(standard.size, is_option=standard.details.type == "option")
        return rules.adjust(before, method).after.size
    except Refusal:
        return None
