"""The core speaks of commands, flags and keys. This says the same of pages, fields and things.

Each refusal, warning, task and break passes through `translated`. What a text quotes from the user stays as it is.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, get_args

from exday.domain.contracts import ProductDetails, ProductType
from exday.domain.factors import Prices
from exday.domain.kinds import KINDS
from exday.domain.notice import Notice
from exday.domain.wording import capitalised
from exday.infrastructure.readers.data import COLUMNS


class Piece(NamedTuple):
    """Words, and where they lead. In `link`, `{}` stands for `subject`, or else for the action that the page is on."""

    text: str
    link: str = ""
    subject: str = ""
    is_a_field: bool = False


_ACTION, _ON_THE_SERVER = "/actions/{}", "on the server"
COMMANDS = {
    "accept": Piece("the break's page", "/breaks/{}"),
    "actions": Piece("Today", "/"),
    "adjust": Piece("“Preview the adjustment”", f"{_ACTION}#adjust"),
    "amend": Piece("“Amend”", f"{_ACTION}#amend"),
    "announce": Piece("“New action”", "/new"),
    "approve": Piece("the proposal's page", "/proposals/{}"),
    "breaks": Piece("the list of breaks", "/#breaks"),
    "cancel": Piece("“Cancel”", f"{_ACTION}#cancel"),
    "checkpoint": Piece(f"a checkpoint {_ON_THE_SERVER}"),
    "close-day": Piece("“Close the day”", "/evening#close"),
    "commands": Piece("the list of commands", "/commands"),
    "copy": Piece(f"a copy of the store {_ON_THE_SERVER}"),
    "correct": Piece("“Correct or withdraw”", f"{_ACTION}#correct"),
    "evidence": Piece("“Evidence pack”", _ACTION),
    "forecast": Piece("the action's page", _ACTION),
    "four-eyes": Piece("“Access”", "/access"),
    "history": Piece("the series' page", "/series/{}"),
    "load": Piece("“Load the day's files”", "/evening#load"),
    "positions": Piece("“Accounts”", "/accounts"),
    "proposal": Piece("the proposal's page", "/proposals/{}"),
    "proposals": Piece("the list of approvals", "/#approvals"),
    "rebuild": Piece(f"a rebuild {_ON_THE_SERVER}"),
    "reject": Piece("“Reject”", "/proposals/{}"),
    "result": Piece("the action's page", _ACTION),
    "serve": Piece("the service"),
    "series": Piece("the product's page", "/products"),
    "successor": Piece("“Record a successor”", f"{_ACTION}#successor"),
    "template": Piece("the template", "/template/{}"),
    "token": Piece("“Access”", "/access"),
    "undo": Piece("“Undo”", "/commands/{}"),
    "upgrade": Piece(f"an upgrade {_ON_THE_SERVER}"),
    "verify": Piece("“Verify now”", "/audit"),
}
"""Each stands where the command stood, as a noun. Without a subject, a link goes to the nearest list."""
_LISTS = {"undo": "/commands", "template": "/template/positions", "reject": "/#approvals"}
_NAMES_NO_ACTION = ("successor",)

FIELDS = {
    "account": "Account of rows that have none",
    "as-of": "As of",
    "close": "Close",
    "code": "Successor's code",
    "columns": "Your own headings",
    "cum-day": "Cum day",
    "date": "Date of rows that have none",
    "ex-date": "Ex-date",
    "fair-values": "Fair values",
    "fx-rate": "Exchange rate",
    "isin": "ISIN",
    "keys": "A key that fits two series is",
    "known-at": "Known at",
    "note": "Note",
    "on": "First trading day",
    "other-close": "Close of the other share",
    "reason": "Reason",
    "vwap-cum": "VWAP of the cum day",
    "vwap-ex": "VWAP of the ex-date",
}
"""How each flag's label begins. The field has the flag's name, with `_` for `-`."""
_OF_AN_ADJUSTMENT = {"fair-values", *(name.replace("_", "-") for name in Prices.__struct_fields__)}
_CHOICES = {"old": "“from before the adjustment”", "new": "“from after it”"}
_OTHER_FLAGS = {
    "adopt": "adopting the file's figures",
    "at": "the other close",
    "db": "the service's store",
    "key": "the service's signing key",
    "partial": "the tick at “Replace holdings only in the products that the file names”",
    "since": "the field “Changes since”",
    "withdraw": "the tick at “It was applied in error”",
}

_PHRASES = [
    (r"give (`exday close-day`) the option `--confirm [^`]*`", r"confirm it in the preview of \1"),
    (r"`exday (\w+)` changed the action", "The action has changed"),
    (r"`exday announce` or `exday run`", "`exday announce`"),
    (r"`exday template action[^`]*` writes one", "fill in `exday template action`"),
    (r"(`exday correct[^`]*) --withdraw`", r"\1` with --withdraw"),
    (r"Set EXDAY_TOKEN and leave out --actor, or sign", "Sign"),
    (r" or EXDAY_KEY|; from Python, as text or a Decimal", ""),
    (
        r"Give --columns \S+, (?:with your own heading for each HEADING|if that is right);",
        "Say in the form what its headings mean, or use --columns;",
    ),
    (r"say so with --columns settlement_price=HEADING", "load it again with --columns, as in “settlement price=Price”"),
    (r"with a --reason", "with a reason"),
    (r"(?:Save it with|Use) --format csv", "Download it as CSV"),
    (r"close-day delists", "closing the day delists"),
    (r"\bproducts\.(\d+)\.(\w+):", r"product \1, \2:"),
    (r"\b(isins|new_strikes|products)\.(\d+):", r"\1, number \2:"),
    (r"`forecast` is", "A forecast is"),
    (r"the position at the foot", "the number at the foot"),
    (r"time or position", "time or event's number"),
    (r"a log position", "an event's number"),
    (r"\bevent at position (?=\d)", "event "),
    (r"\b(at|after|before|to|from|until) position (?=\d)", r"\1 event "),
]
"""Where word for word would not make a sentence."""

_WORDS = {"isin": "ISIN", "isins": "ISINs", "vwap": "VWAP", "fx": "exchange", "r": "R", "lepo": "LEPO"}
_NAMES = {
    "vwap_cum": "cum day's VWAP",
    "vwap_ex": "ex-date's VWAP",
    "other_close": "other share's close",
    "ex_date": "ex-date",
}
_SPELLS_A_FILE = re.compile("action file|keys are:|terms are:|kinds are:|write one of:")
"""In such a text, as between quotes, a key is what the user has to type, letter for letter."""

_VALUE = r"'[^']*'|[\w/.-]+=[^\s;]*\w|[0-9]+(?:[.,][0-9]+)*(?:-[0-9]+)*|old\b|new\b|FILE|PRICE|RATE|DATE|\.\.\."
_PARTS = re.compile(
    r"""(?P<quoted>(?<!\w)'[^'\n]*'(?!\w)|(?<!\w)"[^"\n]*"(?!\w))"""
    r"|`exday (?P<command>[a-z-]+)(?P<arguments>[^`]*)`"
    rf"|(?:(?<=: )|(?<=then ))exday (?P<bare>{'|'.join(COMMANDS)})(?P<rest> .*|$)"
    rf"|(?P<give>\b[Gg]ive )?(?<![\w-])--(?P<flag>[a-z][a-z-]*)(?: (?P<value>{_VALUE}))?"
    r"|(?<![\w./=+-])(?P<name>[a-z]+(?:_[a-z]+)+)(?![\w/=-]|\.\w)",
    re.M,
)


def in_words(name: str) -> str:
    """A key, a kind or an event's class."""
    words = re.sub("_|(?<=[a-z])(?=[A-Z])", " ", name).lower().split()
    return _NAMES.get(name) or " ".join(_WORDS.get(word, word) for word in words)


def as_title(name: str) -> str:
    return capitalised(in_words(name))


@cache
def _keys() -> set[str]:
    """Only these are put into words: any other name with an underscore is the user's."""
    terms = (name for kind in KINDS.values() for name in kind.model_fields)
    fields = (name for struct in (ProductDetails, Notice, Prices) for name in struct.__struct_fields__)
    return {*KINDS, *terms, *fields, *COLUMNS, "old_share", "new_share", *get_args(ProductType)}


def fields_named(text: str) -> list[str]:
    """The fields that a text speaks of by their flags."""
    flags = (found["flag"] for found in _PARTS.finditer(text) if found["flag"])
    return [flag.replace("-", "_") for flag in flags] + ["notice"] * ("the new notice" in text)


def translated(text: str) -> Iterator[Piece]:
    for phrase, replacement in _PHRASES:
        text = re.sub(phrase, replacement, text)
    keys, end = () if _SPELLS_A_FILE.search(text) else _keys(), 0
    for found in _PARTS.finditer(text):
        if found["flag"]:
            piece = _field(found["flag"], found["value"], found["give"])
        elif found["name"]:
            piece = Piece(in_words(found["name"])) if found["name"] in keys else None
        else:
            piece = _command(found["command"] or found["bare"], found["arguments"] or found["rest"] or "")
        if piece:
            before = text[end : found.start()]
            begins = not found["name"] and (not found.start() or before.endswith((". ", "\n")))
            yield Piece(before)
            yield piece._replace(text=capitalised(piece.text)) if begins else piece
            end = found.end()
    yield Piece(text[end:])


def _command(name: str | None, arguments: str) -> Piece | None:
    if not name or not (piece := COMMANDS.get(name)):
        return None
    subject = next(iter(arguments.split()), "")
    if subject.startswith("-") or subject == "FILE" or name in _NAMES_NO_ACTION:
        subject = ""
    if not subject and "{}" in piece.link and not piece.link.startswith(_ACTION):
        return piece._replace(link=_LISTS.get(name, ""))
    return piece._replace(subject=subject)


def _field(flag: str, value: str | None, give: str | None) -> Piece | None:
    if flag in _OTHER_FLAGS:
        verb = {"Give ": "Set ", "give ": "set "}.get(give or "", "")
        return Piece(verb + _OTHER_FLAGS[flag] + (f" {value}" if value else ""))
    if flag not in FIELDS:
        return None
    field = f"the field “{FIELDS[flag]}”"
    on_the_action = "amend" if flag == "cum-day" else "adjust" if flag in _OF_AN_ADJUSTMENT else ""
    piece = Piece(field, on_the_action and f"{_ACTION}#{on_the_action}", is_a_field=True)
    if value and not re.search(r"(?:FILE|PRICE|RATE|DATE|\.\.\.)$", value):
        return piece._replace(text=f"{give or ''}{_CHOICES.get(value, value)} in {field}")
    return piece._replace(text={"Give ": "Fill in ", "give ": "fill in "}.get(give or "", "") + field)
