"""Something to do in the demo, dated from today: an action to apply, a break to clear, and an action to forecast.

The companies, products, ISINs and prices are made up.
"""

import json
from datetime import date, timedelta

from exday.client import Exday
from exday.domain.contracts import third_friday
from exday.infrastructure.calendars import trading_day
from exday.infrastructure.readers.files import File
from exday.projections.actions import action_states
from exday.projections.journal import JournalIndex

TO_APPLY, TO_FORECAST = "example-mills-special-dividend", "example-shipping-special-dividend"
NOTICE_PERIOD = timedelta(21)
_HOME = ["XETR"]

_SERIES = """\
date,product,expiry,right,strike,version,size,settlement_price,currency,underlying_close
{day},XMIL,{near},C,44.00,0,100,5.12,EUR,48.60
{day},XMIL,{near},C,48.00,0,100,2.41,EUR,48.60
{day},XMIL,{near},C,52.00,0,100,0.93,EUR,48.60
{day},XMIL,{near},P,44.00,0,100,0.68,EUR,48.60
{day},XMIL,{near},P,48.00,0,100,1.96,EUR,48.60
{day},XMIL,{near},P,52.00,0,100,4.45,EUR,48.60
{day},XSHP,{near},C,76.00,0,100,8.35,EUR,82.40
{day},XSHP,{near},C,84.00,0,100,3.52,EUR,82.40
{day},XSHP,{near},C,92.00,0,100,1.14,EUR,82.40
{day},XSHP,{near},P,76.00,0,100,1.73,EUR,82.40
{day},XSHP,{near},P,84.00,0,100,4.86,EUR,82.40
{day},XSHP,{near},P,92.00,0,100,10.44,EUR,82.40
{day},XSHF,{near},,,0,100,82.71,EUR,82.40
"""
_POSITIONS = """\
date,account,product,expiry,right,strike,version,long,short
{day},CLIENT1,XMIL,{near},C,48.00,0,40,0
{day},HOUSE,XMIL,{near},P,44.00,0,0,25
{day},CLIENT1,XSHP,{near},C,84.00,0,60,0
{day},CLIENT2,XSHP,{near},C,76.00,0,35,0
{day},CLIENT2,XSHP,{near},P,76.00,0,0,20
{day},HOUSE,XSHF,{near},,,0,0,15
"""
_ORDERS = """\
date,order_id,product,account
{day},ORD2001,XMIL,CLIENT1
{day},ORD2002,XSHP,CLIENT2
{day},ORD2003,XSHF,HOUSE
"""
_RESIZED = """\
date,product,expiry,right,strike,version,size,settlement_price,currency
{eve},XGLF,{near},,,0,100,31.50,EUR
""", """\
date,product,expiry,right,strike,version,size,settlement_price,currency
{day},XGLF,{near},,,0,105,30.10,EUR
"""  # fmt: skip
"""A future whose size changes with no action on record."""


def add(exday: Exday, today: date) -> None:
    """Once only, whatever the user has made of them since. If it is interrupted, it goes on with the same days."""
    reader = exday.reader()
    states = action_states(reader)
    if TO_FORECAST in states:
        return
    if TO_APPLY in states:
        day = states[TO_APPLY].cum_day
    else:
        latest = trading_day(today + timedelta(1), -1, _HOME)
        day = max(latest, trading_day(trading_day(JournalIndex(reader).closed_through, 1), 1, _HOME))
    days = {"day": day, "eve": trading_day(day, -1), "near": _expiry(day + timedelta(100))}

    def table(name: str, text: str) -> File:
        return File(f"demo/{name}.csv", text.format(**days).encode())

    exday.announce(_notice(TO_APPLY, "Example Mills AG", "DE000XMPL015", day, "2.50", XMIL="option"))
    exday.load(table("glass-eve", _RESIZED[0]))
    exday.load(table("series", _SERIES), table("positions", _POSITIONS), table("orders", _ORDERS), partial=True)
    exday.load(table("glass", _RESIZED[1]))
    later = trading_day(day + NOTICE_PERIOD, 1, _HOME)
    exday.announce(
        _notice(TO_FORECAST, "Example Shipping AG", "DE000XMPL023", later, "7.00", XSHP="option", XSHF="future")
    )


def _notice(id: str, company: str, isin: str, cum_day: date, dividend: str, **products: str) -> File:
    action = {
        "id": id,
        "company": company,
        "isins": [isin],
        "ex_date": trading_day(cum_day, 1, _HOME).isoformat(),
        "terms": {"kind": "special_dividend", "currency": "EUR", "special_dividend": dividend},
        "products": [{"code": code, "type": kind} for code, kind in products.items()],
    }
    return File(f"demo/{id}.json", json.dumps(action, indent=2).encode())


def _expiry(day: date) -> date:
    """The third Friday of that day's month, or the trading day before it."""
    return trading_day(third_friday(day.year, day.month) + timedelta(1), -1)
