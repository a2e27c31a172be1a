"""How values are written on a page. Only `figure` makes markup, and only of digits."""

import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from markupsafe import Markup, escape

from exday.console.language import in_words
from exday.domain.numbers import text
from exday.domain.views import AdjustedSeries, Booking, LoggedEvent, Position, Series
from exday.infrastructure.writers.tables import cell_text, counted, tallied
from exday.infrastructure.writers.visible import visible

SUMMARY_LENGTH = 160
_SAID_ELSEWHERE = ("effective", "digest", "first", "statement")
_SAID_BY_STREAM = {"action": ["action"], "proposal": ["action", "subject"]}


def plain(value: object) -> object:
    """A form's field must come back as it was, and so escapes its value itself."""
    if isinstance(value, str):
        return value if isinstance(value, Markup) else visible(value)
    if isinstance(value, Decimal):
        return text(value)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else value


def figure(value: Decimal | int | None, link: str = "", grouped: bool = False, look: str = "") -> Markup:
    """A cell. Every recorded digit is shown, and none is added. It may `look` as it `was`, or is `now`."""
    digits = "" if value is None else format(Decimal(value), ",f" if grouped else "f")
    content = f'<a href="{escape(link)}">{digits}</a>' if link and digits else digits
    return Markup(f'<td class="{look}">{content}</td>' if look else f"<td>{content}</td>")


def pairs(values: Iterable[str], worded: bool = False) -> list[tuple[str, str]]:
    """The choices of a list, each with what it shows."""
    return [(value, in_words(value) if worded else value) for value in values]


def right(series: Series | AdjustedSeries | Position | Booking) -> str:
    kind = {"C": "Call", "P": "Put", None: "Future"}[series.right]
    return ", ".join([kind, *["LEPO"] * getattr(series, "lepo", False), *["flexible"] * series.flex])


def summary(event: LoggedEvent) -> str:
    """What an event says, in one line."""
    data = event.data
    if event.type == "SeriesAdjusted":
        old, new = data["before"], data["after"]
        moved = (name for name in old if new.get(name) not in (None, old[name]))
        return ", ".join([f"R {data['r']}", *(f"{in_words(name)} {old[name]} → {new[name]}" for name in moved)])
    if event.type == "FactorFixed":
        return ", ".join(f"R {s['factor']['value']} for {s['isin']}" for s in data["shares"] if s["factor"])
    if data.get("void"):
        return "This day has no such record any more."
    hidden = (*_SAID_ELSEWHERE, *_SAID_BY_STREAM.get(event.stream.partition(":")[0], ["product"]))
    briefs = ((name, _brief(name, value)) for name, value in data.items() if name not in hidden)
    listed = ", ".join(f"{in_words(name)} {brief}".strip() for name, brief in briefs if brief is not None)
    return listed if len(listed) <= SUMMARY_LENGTH else listed[:SUMMARY_LENGTH] + "…"


def _brief(name: str, value: object) -> str | None:
    """None for what is left to the event's own page, and nothing more than its name for a flag that is set."""
    if isinstance(value, dict):
        called = value.get("name") or value.get("company")
        return called if isinstance(called, str) else None
    if isinstance(value, list):
        return f"({len(value):,})" if value else None
    if isinstance(value, bool) or value in (None, ""):
        return "" if value else None
    is_a_name = name in ("kind", "reason") and re.fullmatch("[a-z]+(_[a-z]+)+", str(value))
    return in_words(str(value)) if is_a_name else cell_text(value)


FILTERS = {each.__name__: each for each in (figure, pairs, counted, tallied, right, summary)}
