"""Files to fill in. Their example rows fit the demo's Handelsbanken notice; prices and positions are illustrative."""

import io
import json
import re
import tomllib
from datetime import date
from decimal import Decimal as D

from exday.domain.errors import BadInput
from exday.infrastructure.writers.tables import Table, write_csv

_CUM_DAY, _JUNE, _SEPTEMBER = date(2026, 3, 25), date(2026, 6, 19), date(2026, 9, 18)
_ISIN = "SE0007100599"
_KEY = ("product", "expiry", "right", "strike", "version")
_CALL = ("SHB", _JUNE, "C", D("140.00"), 0)
_PUT = ("SHB", _SEPTEMBER, "P", D("130.00"), 0)
_FUTURE = ("SHBF", _JUNE, None, None, 0)
_PRICES = {_CALL: D("3.94"), _PUT: D("6.80"), _FUTURE: D("134.9831")}
_TEXT_COLUMNS = ("account", "product", "order_id")
"""A spreadsheet would drop an account's leading zeros, and make a date of a code."""
_TABLES = {
    "positions": Table(
        ("date", "account", *_KEY, "long", "short", "size", "settlement_price", "currency", "cost"),
        [
            (_CUM_DAY, "EXAMPLE1", *_CALL, 25, 0, 100, _PRICES[_CALL], "SEK", D("10250.00")),
            (_CUM_DAY, "EXAMPLE1", *_PUT, 0, 40, 100, _PRICES[_PUT], "SEK", D("-28400.00")),
            (_CUM_DAY, "EXAMPLE2", *_FUTURE, 15, 0, 100, _PRICES[_FUTURE], "SEK", None),
        ],
    ),
    "series": Table(
        ("date", *_KEY, "size", "settlement_price", "currency", "underlying_close"),
        [(_CUM_DAY, *key, 100, price, "SEK", D("142.35")) for key, price in _PRICES.items()],
    ),
    "products": Table(
        ("product", "type", "isin", "currency", "standard_size", "home_market"),
        [("SHB", "option", _ISIN, "SEK", 100, "XSTO"), ("SHBF", "future", _ISIN, "SEK", 100, "XSTO")],
    ),
    "open-interest": Table(("date", "product", "expiry", "open_interest"), [(_CUM_DAY, "SHBF", _JUNE, 4200)]),
    "orders": Table(
        ("date", "order_id", "product", "account"),
        [(_CUM_DAY, "ORDER1", "SHB", "EXAMPLE1"), (_CUM_DAY, "ORDER2", "SHBF", "EXAMPLE2")],
    ),
    "fair-values": Table(("date", *_KEY, "fair_value"), [(_CUM_DAY, *key, price) for key, price in _PRICES.items()]),
}
_ACTION = f"""\
# A corporate action for exday. Replace the example, and check the file with `exday notice FILE`.

company = "Svenska Handelsbanken AB"
isins = ["{_ISIN}"]
issued = "2026-02-09"  # may be left out
ex_date = "2026-03-26"

# Each kind has terms of its own:
{{kinds}}
[terms]
kind = "special_dividend"
currency = "SEK"
special_dividend = "9.50"
regular_dividend = "8.00"

# One for each product. The type is option, future, dividend_future, tracking_future or total_return_future.
[[products]]
code = "SHB"
type = "option"
standard_size = "100"

[[products]]
code = "SHBF"
type = "future"
standard_size = "100"

[[products]]
code = "S2HB"
type = "dividend_future"
standard_size = "1000"

[[products]]
code = "S3HB"
type = "dividend_future"
standard_size = "1000"
"""
FORMATS = dict.fromkeys(_TABLES, ("csv", "xlsx")) | {"action": ("toml", "json"), "advice": ("html",)}
"""By kind. The first is the default."""


def template(kind: str, format: str | None = None) -> tuple[str, bytes]:
    """Its usual name, and its content."""
    if (known := re.sub("[ _]", "-", kind.strip().lower())) not in FORMATS:
        raise BadInput(f"There is no template {kind[:40]!r}.", f"Choose one of: {', '.join(FORMATS)}.")
    formats = FORMATS[known]
    if (format := formats[0] if format is None else format.lower()) not in formats:
        raise BadInput(
            f"The {known} template is written as {' or '.join(formats)}.", f"Ask for {known}.{formats[0]}, say."
        )
    if known == "advice":
        from exday.infrastructure.writers.advices.layout import default_template

        return f"{known}.{format}", default_template().content
    return f"{known}.{format}", _action(format).encode() if known == "action" else _table(known, format)


def _table(kind: str, format: str) -> bytes:
    if format == "xlsx":
        from exday.infrastructure.writers.workbook import workbook_of

        return workbook_of({kind: _TABLES[kind]}, _TEXT_COLUMNS)
    write_csv(_TABLES[kind], text := io.StringIO())
    return text.getvalue().encode()


def _action(format: str) -> str:
    from exday.domain.kinds import KINDS, Terms

    def own_terms(terms: type[Terms]) -> str:
        fields = {name: field for name, field in terms.model_fields.items() if name not in Terms.model_fields}
        return ", ".join(name if field.is_required() else f"[{name}]" for name, field in fields.items()) or "none"

    lines = [f"#   {kind}: {own_terms(terms)}" for kind, terms in KINDS.items() if kind != "size_conversion"]
    lines.append(f"# Those in brackets may be left out. Any kind may also have: {', '.join(Terms.model_fields)}.")
    text = _ACTION.format(kinds="\n".join(lines))
    return text if format == "toml" else json.dumps(tomllib.loads(text), indent=2) + "\n"
