import re
import textwrap
import unicodedata

import pytest


def dividend(currency, special, regular):
    return {"kind": "special_dividend", "currency": currency, "special_dividend": special, "regular_dividend": regular}


FACTS = {
    "danske": (
        ("Danske Bank", ("DK0010274414",), "2026-02-13", "2026-03-27"),
        dividend("DKK", "5.78", "16.94"),
        "DAN option 100, DANF future 100, D2KE dividend_future 1000",
    ),
    "handelsbanken": (
        ("Svenska Handelsbanken AB", ("SE0007100599",), "2026-02-09", "2026-03-26"),
        dividend("SEK", "9.50", "8.00"),
        "SHB option 100, SHBF future 100, S2HB dividend_future 1000, S3HB dividend_future 1000",
    ),
    "hexagon": (
        ("Hexagon AB", ("SE0015961909",), "2026-04-16", "2026-05-21"),
        {"kind": "spin_off", "method": "vwap"},
        "HEX option 100",
    ),
    "sabadell": (
        ("Banco de Sabadell SA", ("ES0113860A34",), "2026-05-05", "2026-05-27"),
        dividend("EUR", "0.50", "0"),
        "BDS option 100, BDSG future 100, BDSP future 100, B2DS dividend_future 1000",
    ),
    "schindler": (
        ("Schindler Holding AG", ("CH0024638196", "CH0024638212"), "2026-02-20", "2026-03-26"),
        dividend("CHF", "0.80", "6.00"),
        "SCHA option 100, SCHE option 100, SCHK option 100, SING future 100, S2CH dividend_future 1000",
    ),
}
LAYOUTS = {
    "as it is": lambda text: text,
    "one line": lambda text: " ".join(text.split()),
    "a line for each label and value": lambda text: re.sub(r"\t|(?<=datum:) ", "\n", text),
    "spaces for tabs": lambda text: text.expandtabs(8),
    "wrapped": lambda text: "\n".join(textwrap.fill(line, 60) for line in text.splitlines()),
    "one line, wrapped": lambda text: textwrap.fill(" ".join(text.split()), 47),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Windows": lambda text: text.encode("cp1252"),
    "DOS": lambda text: text.encode("cp850"),
    "decomposed umlauts": lambda text: unicodedata.normalize("NFD", text),
    "spelt-out umlauts": lambda text: text.translate({223: "ss", 228: "ae", 246: "oe", 252: "ue"}),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "hyphenated": lambda text: text.replace("Sonderdividende", "Sonder-\ndividende"),
    "under a covering letter": lambda text: "Hello, the company has sent this ISIN a Corporate Action.\n" + text,
}


def facts(notice):
    products = ", ".join(f"{product.code} {product.type} {product.standard_size}" for product in notice.products)
    return (notice.company, notice.isins, str(notice.issued), str(notice.ex_date)), notice.terms, products


@pytest.fixture(params=["real", "example"])
def notice_text(request, example):
    if request.param == "example":
        return example
    folder = request.getfixturevalue("shared") / "notices"
    return lambda name: (folder / f"{name}-2026.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", FACTS)
def test_a_notice_gives_the_same_facts_in_every_layout(read, notice_text, name, layout):
    reading = read(LAYOUTS[layout](notice_text(name)))

    assert facts(reading.notice) == FACTS[name]
    assert not reading.warnings


def test_a_shareholders_vote_is_kept_as_the_condition(read, notice_text):
    assert read(notice_text("hexagon")).notice.condition.endswith("Hauptversammlung")
    assert read(notice_text("danske")).notice.condition is None


def test_each_value_is_shown_beside_its_words_and_line(read, notice_text):
    text = notice_text("handelsbanken")

    found = {finding.field: finding for finding in read(text).findings}

    assert {"company", "isins", "issued", "ex_date", "kind", "option", "formula"} <= set(found)
    special = found["special_dividend"]
    assert (special.value, special.words[-8:]) == ("9.50", "SEK 9,50")
    assert special.words in text.splitlines()[special.line - 1]
