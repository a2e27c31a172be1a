"""The core's texts in the operator's words. A new flag, command or key in a message fails here until it has some."""

import ast
import html
import re
from pathlib import Path

import pytest

from exday.console import language
from exday.domain.factors import Prices, flag
from pages import jargon

ROOT = Path(__file__).parents[2]
CORE = "domain", "infrastructure", "projections", "service/usecases", "service/client"
NO_PAGE_SHOWS = (
    "infrastructure/broker/", "infrastructure/proofs/files", "infrastructure/proofs/stored_tree",
    "infrastructure/store/postgres", "infrastructure/store/library/", "infrastructure/calendar_table",
    "infrastructure/writers/", "projections/downstream", "usecases/actions/run", "usecases/operations/",
    "usecases/review/checkpoints", "usecases/review/history_check", "client/review", "client/reference",
)  # fmt: skip
"""What only the command line and the API do, and a database's own settings."""
OF_OTHERS = {"etd_csv", "etd_portfolio", "portfolio_components"}
"""Names in Eurex's files."""


def said(text):
    return "".join(piece.text for piece in language.translated(text))


def messages():
    """Each text that has words in it, with a 7 for whatever is put into it."""
    for path in (path for folder in CORE for path in (ROOT / folder).rglob("*.py")):
        if any(part in path.as_posix() for part in NO_PAGE_SHOWS):
            continue
        waiting = [ast.parse(path.read_text(encoding="utf-8"))]
        while waiting:
            node = waiting.pop()
            if isinstance(node, ast.JoinedStr):
                text = "".join(part.value if isinstance(part, ast.Constant) else "7" for part in node.values)
            elif isinstance(node, ast.Constant):
                text = node.value if isinstance(node.value, str) else ""
            else:
                is_a_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
                waiting += () if is_a_docstring else ast.iter_child_nodes(node)
                continue
            is_for_a_machine = re.search(r"[A-Z]{4,} .*[?(=]|SELECT|PRAGMA|\\[bsw]|\(\?|<= \?", text)
            if re.search(r"`exday|(^|\s)--[a-z]|(?i:\b(a|the|is|of|with|for)\b .)", text) and not is_for_a_machine:
                yield path.relative_to(ROOT).as_posix(), text


def test_no_message_of_the_core_keeps_a_command_a_flag_or_a_key():
    found = [*messages(), *(("", f"Give {flag(name)} PRICE.") for name in Prices.__struct_fields__)]
    left = {}
    for path, text in found:
        whole = re.sub(r"^(?=exday \S+ 7)", ": ", text).replace("`exday 7", "`exday amend")
        words = said(whole)
        spelt = re.findall(r"\w+_\w+" if "action file" in text else r'"(\w+)"', text)
        commands = re.findall(r"(?:: |then )exday [a-z-]+ (?:7|-)", words)
        if rest := {*jargon(words), *commands} - {*spelt} - OF_OTHERS:
            left[path, text] = rest

    assert len(found) > 500
    assert left == {}


def test_each_field_that_a_remedy_names_is_in_a_form():
    forms = html.unescape("".join(path.read_text("utf-8") for path in ROOT.glob("service/console/templates/*.html")))

    assert [label for label in language.FIELDS.values() if not re.search(f'[">]{label}', forms)] == []


@pytest.mark.parametrize(
    ("core", "page"),
    [
        ("Give --date.", "Fill in the field “Date of rows that have none”."),
        ("If they are right, give --fx-rate 1.5: EUR", "If they are right, give 1.5 in the field “Exchange rate”: EUR"),
        ("--close 'x' is not a number.", "'x' in the field “Close” is not a number."),
        ("Then use `exday correct X1 --reason ...`.", "Then use “Correct or withdraw”."),
        (
            "After the close of 2026-05-21: exday adjust a-b --vwap-cum PRICE",
            "After the close of 2026-05-21: “Preview the adjustment”",
        ),
        ("If it uses 3, set price_decimals.", "If it uses 3, set price decimals."),
        ("There is no event at position 9.", "There is no event 9."),
        ("open_interest.csv: 'new_code --date' of my_desk", "open_interest.csv: 'new_code --date' of my_desk"),
        ("Give it as new_company in an action file.", "Give it as new_company in an action file."),
    ],
)
def test_a_remedy_reads_as_a_sentence_and_the_user_s_own_words_stay(core, page):
    assert said(core) == page
