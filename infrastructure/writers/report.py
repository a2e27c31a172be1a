"""An action's report: one printable HTML page that needs nothing else."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape

from exday.domain.contracts import Key
from exday.domain.factors import MARKS
from exday.domain.views import BookedTerms, Booking, Cash, Explanation, Result
from exday.infrastructure.store.mapper import Stored
from exday.infrastructure.writers.tables import cell_text
from exday.infrastructure.writers.visible import visible

_STYLE = """
body { font: 13px/1.45 system-ui, sans-serif; color: #1b1f24; max-width: 70em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; margin-bottom: .2em } h2 { font-size: 1.15em; margin: 1.8em 0 .4em; break-after: avoid }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums } tr { break-inside: avoid }
th, td { text-align: left; vertical-align: top; padding: .2em .9em .2em 0; border-bottom: 1px solid #d8dde3 }
th { color: #57606a; font-weight: 600 }
.n { text-align: right; white-space: nowrap } .long, p { overflow-wrap: anywhere }
"""


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Every value is escaped here, and nowhere else is one written."""
    if not (body := list(rows)):
        return ""
    numeric = [any(isinstance(row[n], int | Decimal) for row in body) for n in range(len(header))]

    def line(tag: str, row: Sequence[object]) -> str:
        texts = [cell_text(value) for value in row]
        kinds = [
            " class=n" if n else " class=long" if len(text) > 50 else "" for n, text in zip(numeric, texts, strict=True)
        ]
        return "<tr>" + "".join(f"<{tag}{kind}>{escape(text)}</{tag}>" for kind, text in zip(kinds, texts, strict=True))

    return (
        f"<h2>{title}</h2><table><thead>{line('th', header)}</thead>\n"
        + "\n".join(line("td", row) for row in body)
        + "</table>\n"
    )


def _booking(row: Booking) -> list[object]:
    """The cost, a total, is the same before and after."""

    def contract(terms: BookedTerms) -> str:
        key = Key(terms.product, row.expiry, row.right, terms.strike, terms.version, row.flex)
        return f"{key}, size {cell_text(terms.size)}"

    reference = f"{row.reference} reverses {row.reverses}" if row.reversal else row.reference
    before, after = contract(row.before), contract(row.after) if row.after else "closed out"
    cost = None if row.cost is None else f"{row.cost:f} {row.price_currency}"
    return [reference, row.account, row.long, row.short, before, after, row.cash, row.currency, cost]


def report(
    result: Result,
    explained: Explanation | None,
    bookings: list[Booking],
    cash: list[Cash],
    steps: list[tuple[int, str, Stored]],
    log: str,
) -> str:
    title = escape(f"{result.company}: {result.kind.replace('_', ' ')}")
    facts = escape(
        f"{result.action} is {result.status}. Cum day {result.cum_day}, ex-date {result.ex_date}. The log: {log}."
    )
    sections = [
        _table(
            "The factor",
            ["Share", "Formula", "Arithmetic", "R", "Mark"],
            ([s.isin, r.formula, r.arithmetic, r.value, r.mark] for s in result.shares if (r := s.factor)),
        ),
        _table(
            "Who did what",
            ["Position", "Event", "Recorded at", "Actor", "Reason"],
            (
                [at, kind, f"{e.recorded_at:%Y-%m-%d %H:%M:%S} UTC", e.actor, e.data.get("reason")]
                for at, kind, e in steps
            ),
        ),
        _table(
            "Bookings, with their reversals",
            ["Reference", "Account", "Long", "Short", "Before", "After", "Received", "Currency", "Cost"],
            map(_booking, bookings),
        ),
        _table(
            "Cash, with its reversals",
            ["Position", "Date", "Account", "Series", "Kind", "Received", "Currency"],
            (
                [
                    c.position,
                    c.date,
                    c.account,
                    c.series,
                    c.kind.replace("_", " ") + " (reversal)" * c.reversal,
                    c.amount,
                    c.currency,
                ]
                for c in cash
            ),
        ),
        _table(
            "Inputs",
            ["Input", "Value or day", "Origin", "SHA-256"],
            ([i.name, i.value, i.origin, i.sha256] for i in result.inputs),
        ),
        _table(
            "Notes",
            ["Kind", "Note"],
            [
                *(["Assumption", note] for note in result.assumptions),
                *(["Warning", note] for note in result.warnings),
                *(["Skipped", f"{skip.product}: {skip.reason}"] for skip in result.skipped),
            ],
        ),
        _table(
            "Series",
            [
                "Series",
                "Expiry",
                "Right",
                "Strike",
                "New",
                "Version",
                "New",
                "Size",
                "New",
                "Price",
                "New",
                "Equalisation",
            ],
            (
                [
                    s.id,
                    s.expiry,
                    s.right,
                    s.before.strike,
                    s.after.strike,
                    s.before.version,
                    s.after.version,
                    s.before.size,
                    s.after.size,
                    s.before.settlement_price,
                    s.after.settlement_price,
                    s.equalisation,
                ]
                for s in result.series
            ),
        ),
        _table(
            "Each figure",
            ["Of", "Figure", "Formula", "Arithmetic", "Value", "Mark"],
            (
                [s.subject, s.figure, s.formula, s.arithmetic, s.value, s.mark]
                for s in (explained.steps if explained else ())
            ),
        ),
        _table("Marks", ["Mark", "The rule is"], MARKS.items()),
    ]
    return visible(
        "<!doctype html><html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>"
        "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1><p>{facts}</p>\n{''.join(sections)}"
        "<p>exday is not affiliated with Eurex. <code>exday verify PACK</code> checks this page's pack.</p>"
    )
