"""Builders of in-memory files, and arithmetic in fractions that owes nothing to the code under test.

Unless a test says otherwise, the option is OPT, the future is FUT, and the share goes ex on Monday, 4 May 2026.
"""

import csv
import io
import json
import runpy
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

from exday import File

ISIN, OTHER_ISIN = "DE0007164600", "DE0008404005"
CUM, EX = "2026-04-30", "2026-05-04"  # Eurex is closed on 1 May
EXPIRY = "2026-12-18"


def example(name):
    """A module of the folder examples."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "examples" / f"{name}.py")))


def table(name, rows):
    """A CSV file of dictionaries. A column that some rows lack is empty there."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list({column: None for row in rows for column in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return File(name, text.getvalue().encode())


def key(product="OPT", strike=None, right="C", expiry=EXPIRY, version=0):
    """The columns that name a series: an option's with a strike, a future's without."""
    right = None if strike is None else right
    return {"product": product, "expiry": expiry, "right": right, "strike": strike, "version": version}


def call(strike="40.00", price="3.00", *, product="OPT", size=100, expiry=EXPIRY, version=0, right="C", **more):
    return key(product, strike, right, expiry, version) | {"size": size, "settlement_price": price} | more


def put(strike="40.00", price="3.00", **more):
    return call(strike, price, right="P", **more)


def future(price="40.00", *, product="FUT", **more):
    return call(None, price, product=product, **more)


def series(*rows, date=CUM, currency="EUR", close=None):
    """A series table of `call`, `put` and `future` rows."""
    common = {"date": date, "currency": currency} | ({"underlying_close": close} if close else {})
    rows = [common | row for row in rows]
    return table("series.csv", [{"flex": "N"} | row for row in rows] if any("flex" in r for r in rows) else rows)


def settlement(day, options=(), futures=(), currency="EUR"):
    """Eurex's file, for the December 2026 expiry. Options are strike, version and size; futures are sizes."""
    lines = []
    if futures:
        lines += ["P;FUT;0.0001;0.0001;EUR;F", "E;26;12;26;12;18;40.000000"]
        lines += [f"S;;0.000000;0;A;{size};C;;;N;40.000000;40.000000;" for size in futures]
    if options:
        lines += [f"P;OPT;0.0100;0.0100;{currency};T", "E;26;12;26;12;18;40.000000"]
        lines += [f"S;C;{strike};{version};A;{size};S;A;;N;3.000000;3.000000;0.0" for strike, version, size in options]
    lines.append(f"*EOF*;P;{len(options) + len(futures)};{day.replace('-', '')};EUREX;EUREX;;SETTLEMENT PRICE CONFIG")
    return File(f"settlement-{day}.txt", "\r\n".join(lines).encode())


def held(row, net, account="A1", **more):
    """A position in the series of a `call`, `put` or `future` row: long if `net` is positive."""
    named = {column: row[column] for column in (*key(), "flex", "style") if column in row}
    return {"account": account} | named | {"long": max(net, 0), "short": max(-net, 0)} | more


def positions(*rows, date=CUM):
    return table("positions.csv", [{"date": date} | row for row in rows])


def products(*rows):
    return table("products.csv", rows)


def open_interest(date=CUM, **by_product):
    rows = [{"date": date, "product": product, "open_interest": count} for product, count in by_product.items()]
    return table("open-interest.csv", rows)


def orders(**product_by_order):
    return table("orders.csv", [{"order_id": order, "product": code} for order, code in product_by_order.items()])


def fair_values(*pairs):
    """From pairs of a series row and its fair value."""
    return table("fair-values.csv", [{c: row[c] for c in key()} | {"fair_value": value} for row, value in pairs])


def terms(kind, **values):
    return {"kind": kind} | {name: str(value) for name, value in values.items()}


def dividend(special, regular=0, currency="EUR"):
    return terms("special_dividend", special_dividend=special, regular_dividend=regular, currency=currency)


def factor(r):
    return terms("published_factor", r_factor=r)


def split(old, new):
    return terms("split" if new > old else "reverse_split", old_shares=old, new_shares=new)


def action(terms, *products, ex_date=EX, company="Example AG", isin=ISIN, **more):
    """An action file. A product is a dictionary, or a code: that of a future if it starts with F, else of an option."""
    named = [
        {"code": product, "type": "future" if product.startswith("F") else "option"}
        if isinstance(product, str)
        else product
        for product in products or ["OPT"]
    ]
    notice = {"company": company, "isins": [isin], "ex_date": str(ex_date), "terms": terms, "products": named}
    return File("action.json", json.dumps(notice | more).encode())


def figures(of):
    """Strike, version and size as they are printed, so that a comparison sees the decimals too."""
    return None if of.strike is None else f"{of.strike:f}", of.version, f"{of.size:f}"


def standing(store, product=None, **when):
    """The figures of the series that the user loaded, without exday's provisional ones."""
    return [figures(s) for s in sorted(store.series(product, **when), key=lambda s: s.id) if s.status != "provisional"]


def amounts(cash):
    return [(row.account, f"{row.amount:f}") for row in cash]


def log(store):
    return [(event.position, event.type) for event in store.events()]


def last_position(store):
    return max((event.position for event in store.events()), default=0)


def half_up(value, places):
    """A fraction rounded half away from zero."""
    scaled = abs(Fraction(value)) * 10**places
    return Fraction(int(scaled + Fraction(1, 2)) * (-1 if value < 0 else 1), 10**places)


def decimal(value, places):
    """`half_up`, as a decimal with that many places."""
    return Decimal(int(half_up(value, places) * 10**places)).scaleb(-places)
