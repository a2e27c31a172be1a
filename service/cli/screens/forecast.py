"""What one action would do, and who is touched by all that are open."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from exday.cli.screens.result import ORDERS_SHOWN, show_factors
from exday.cli.screens.screen import Move, Screen, in_words
from exday.domain.deciding.scope import NEVER_LOADED
from exday.domain.forecasts import Edge, Flip, Forecast, Total
from exday.domain.inputs import Order
from exday.domain.views import Booking
from exday.domain.wording import capitalised, some
from exday.infrastructure.writers.tables import cell_text, counted

UNKNOWN = "?"
HOLDINGS_SHOWN = 200
_HOLDING = "Product", "Expiry", "C/P", "Long", "Short", "Strike", "Size", "Cash", "Ccy", "Note"
_MARK = "forecast: an estimate, not stored"


def show_forecast(screen: Screen, forecast: Forecast) -> None:
    screen.heading(f"{forecast.company}: {in_words(forecast.kind)} ({_MARK})")
    screen.prose(f"Action {forecast.action}")
    screen.prose(f"Cum day {forecast.cum_day}, ex-date {forecast.ex_date}")
    screen.prose(f"Prices: {_prices(forecast)}")
    if forecast.book_date:
        screen.prose(f"Book: of {forecast.book_date}{'' if forecast.bookings else ', and no holding is touched'}")
    show_factors(screen, forecast)
    _standard_contracts(screen, forecast)
    if forecast.bookings:
        screen.heading("Holdings (a positive amount is received)")
        rows = sorted(forecast.bookings, key=lambda row: row.account)
        screen.table(("Account", *_HOLDING), [(row.account, *_holding(row)) for row in rows[:HOLDINGS_SHOWN]])
        if len(rows) > HOLDINGS_SHOWN:
            screen.prose(f"and {len(rows) - HOLDINGS_SHOWN:,} more (--format csv has all)")
        screen.heading("Estimated cash by account")
        totals = [*forecast.accounts, *(forecast.totals if len(forecast.accounts) > len(forecast.totals) else ())]
        cash = [(each.account or "(all)", _or_unknown(each.cash), each.currency) for each in totals]
        screen.table(("Account", "Amount", "Ccy"), cash)
    for flip in _distinct(forecast.flips):
        _flip(screen, *flip)
    _scenarios(screen, forecast)
    if forecast.orders:
        screen.heading(f"Orders that will be deleted after the close of {forecast.cum_day}")
        screen.prose(_orders(forecast.orders))
    screen.notes("Not adjusted, as things stand", _skipped(forecast))
    screen.notes(f"Lacking, and shown as {UNKNOWN}", _lacking(forecast))
    screen.notes("Assumptions", forecast.assumptions)
    screen.notes("Next", forecast.tasks)


def show_forecasts(screen: Screen, forecasts: Sequence[Forecast]) -> None:
    if not forecasts:
        screen.line("No action is open, so there is nothing to forecast. `exday forecast NOTICE` takes a file.")
        return
    screen.heading(f"{counted(len(forecasts), 'open action')} ({_MARK})")
    screen.table(("Ex-date", "Company", "Kind", "R", "Accounts", "Prices", "Book of"), [*map(_summary, forecasts)])
    holdings, orders = defaultdict[str, list[Booking]](list), defaultdict[str, list[str]](list)
    for forecast in forecasts:
        for row in forecast.bookings:
            holdings[row.account].append(row)
        for account, own in _by_account(forecast.orders).items():
            orders[account].append(f"Orders deleted after the close of {forecast.cum_day}: {_orders(own)}")
    for account in sorted({*holdings, *orders}):
        screen.heading(f"Account {account}" if account else "With no account")
        screen.table(("Ex-date", *_HOLDING), [(row.date, *_holding(row)) for row in holdings[account]])
        for line in orders[account]:
            screen.prose(line)
    screen.gap()
    screen.line("A positive amount is received." if holdings else "No holding is touched.")
    for forecast in forecasts:
        _scenarios(screen, forecast)
        screen.notes(f"Lacking for {forecast.action}", _lacking(forecast))
    screen.gap()
    screen.line("`exday forecast ACTION` has one action's arithmetic and assumptions, and where its sizes flip.")


def _summary(forecast: Forecast) -> tuple[object, ...]:
    action, accounts = (forecast.ex_date, forecast.company, in_words(forecast.kind)), forecast.accounts
    return *action, _factors(forecast), len({each.account for each in accounts}), _prices(forecast), forecast.book_date


def _prices(forecast: Forecast) -> str:
    days = " and ".join(map(str, sorted(set(forecast.price_dates.values()))))
    given = any(each.origin == "given by the user" for each in forecast.inputs)
    return ", and ".join(filter(None, [days and f"of {days}", "as you gave them" * given])) or "none"


def _factors(forecast: Forecast) -> str:
    is_unknown = any(each.new_size is None for each in forecast.standard_contracts) and forecast.kind != "cash_takeover"
    return ", ".join(map(cell_text, forecast.factors.values())) or UNKNOWN * is_unknown


def _standard_contracts(screen: Screen, forecast: Forecast) -> None:
    rows, has_several = forecast.standard_contracts, len({each.isin for each in forecast.standard_contracts}) > 1
    if forecast.kind == "cash_takeover":
        screen.heading(f"Closed out in cash: {', '.join(dict.fromkeys(each.product for each in rows))}")
    elif rows:
        screen.heading("A standard contract")
        screen.table(
            ("Product", "Type", "Share", "Size", "Note"),
            [
                (
                    each.product,
                    in_words(each.type or ""),
                    each.isin if has_several else "",
                    Move.of(each.size, _or_unknown(each.new_size)),
                    "the size is assumed" * each.size_is_assumed,
                )
                for each in rows
            ],
        )


def _or_unknown(figure: Decimal | None) -> Decimal | str:
    return UNKNOWN if figure is None else figure


def _holding(row: Booking) -> tuple[object, ...]:
    old, new = row.before, row.after
    strike = None if row.closed_out or old.strike is None else _or_unknown(new.strike if new else None)
    size = None if row.closed_out else _or_unknown(new.size if new else None)
    notes = ["flexible"] * row.flex + ["closed out"] * row.closed_out
    notes += [f"becomes {new.product}"] if new and new.product != old.product else []
    if row.deliverable:
        notes.append("delivers " + " + ".join(f"{count:f} {isin}" for isin, count in row.deliverable.items()))
    figures = Move.of(old.strike, strike), Move.of(_or_unknown(old.size), size)
    cash = _or_unknown(row.cash), row.currency
    return row.product, row.expiry, row.right, row.long, row.short, *figures, *cash, ", ".join(notes)


def _distinct(flips: Sequence[Flip]) -> Iterable[tuple[list[str], Flip]]:
    """Products that nobody holds flip alike."""
    found: dict[object, tuple[list[str], Flip]] = {}
    for flip in flips:
        found.setdefault(repr((flip.isin, flip.size, flip.down, flip.up)), ([], flip))[0].append(flip.product)
    return found.values()


def _price_name(price: str) -> str:
    return in_words(price).replace("vwap", "VWAP").replace("other", "other share's")


def _flip(screen: Screen, products: list[str], flip: Flip) -> None:
    price, what = _price_name(flip.price), f"{', '.join(products)}{' LEPOs' * flip.lepo}"
    at = f"{'the' if flip.price == 'other_close' else 'a'} {price} of {flip.close:f}"
    screen.heading(f"Where the size flips: {what}, {flip.size:f} -> {flip.new_size:f} at {at}")
    rows: list[tuple[object, ...]] = []
    for edge in filter(None, (flip.down, flip.up)):
        for side in sorted((edge.last, edge.first), key=lambda side: side.close):
            move, holder = _move(edge) if side is edge.first else "", _holder(side.exact_size, side.size)
            rows.append((side.close, side.r, side.exact_size, side.size, holder, move, _sum(side.totals)))
    screen.table((capitalised(price), "R", "Exact size", "Size", "A long holder", "Move", "Your cash"), rows)
    for way in (way for way, edge in (("lower", flip.down), ("higher", flip.up)) if edge is None):
        screen.prose(f"No {way} {price} changes the size.")


def _move(edge: Edge) -> str:
    return f"{edge.move:+f} ({edge.percent:+f}%)"


def _holder(exact: Decimal, size: Decimal) -> str:
    return "pays" if size > exact else "receives" if size < exact else ""


def _sum(totals: Sequence[Total]) -> str:
    return ", ".join(f"{cell_text(_or_unknown(each.cash))} {each.currency or ''}".strip() for each in totals)


def _scenarios(screen: Screen, forecast: Forecast) -> None:
    if forecast.scenarios:
        screen.heading(
            f"{forecast.company}, ex {forecast.ex_date}, at other closes, with the series' prices as they are"
        )
        has_several = len({each.isin for each in forecast.scenarios}) > 1
        rows = [(s.isin if has_several else "", s.close, s.r, _sum(s.totals)) for s in forecast.scenarios]
        screen.table(("Share", capitalised(_price_name(forecast.scenarios[0].price)), "R", "Your cash"), rows)


def _by_account(orders: Sequence[Order]) -> dict[str, list[Order]]:
    found = defaultdict(list)
    for order in orders:
        found[order.account or ""].append(order)
    return found


def _orders(orders: Sequence[Order]) -> str:
    return some((f"{order.order_id} in {order.product}" for order in orders), ORDERS_SHOWN)


def _skipped(forecast: Forecast) -> Iterable[str]:
    """One that is not loaded has its standard contract above."""
    return (f"{each.product}: {each.reason}" for each in forecast.skipped if each.reason != NEVER_LOADED)


def _lacking(forecast: Forecast) -> Iterable[str]:
    return dict.fromkeys(f"{each.cause} {each.remedy}" for each in forecast.lacking)
