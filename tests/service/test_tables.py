"""Sorting, filtering, paging and downloading, with no store and then on the demo's pages."""

import csv
import html
import io
import re
from itertools import count

import pytest
from markupsafe import Markup

from exday.console.address import Address
from exday.console.tables import Tables
from exday.domain.errors import BadInput
from pages import fields, rows, words

ROWS = [
    ("A10", "2026-12-18", "9.5"),
    ("A2", "2027-01-15", "-1,200.00"),
    ("Hermès", "2026-03-20", ""),
    ("=1+1 <b>", "", "100"),
    ("-5", "2026-09-18", "-3"),
]


def arranged(query, given=ROWS):
    tables = Tables(Address("/", query), "link", page_size=2)
    cells = Markup("<td><a>{}</a></td><td>{}</td><td>{}</td><td>Undo</td>")
    table = tables.arrange(given, ["Name", "Day", ">Amount", ""], "Cash", "t", lambda row: cells.format(*row))
    return [words(row).split()[0] for row in table.rows], table, tables.download


@pytest.mark.parametrize(
    ("sort", "names"),
    [
        ("amount", ["A2", "-5", "A10", "=1+1", "Hermès"]),
        ("-amount", ["=1+1", "A10", "-5", "A2", "Hermès"]),
        ("day", ["Hermès", "-5", "A10", "A2", "=1+1"]),
        ("name", ["-5", "=1+1", "A2", "A10", "Hermès"]),
    ],
)
@pytest.mark.parametrize("kind", [list, iter])
def test_the_order_is_that_of_all_pages_and_empty_cells_come_last(sort, names, kind):
    assert [name for first in "024" for name in arranged({"t.sort": sort, "t": first}, kind(ROWS))[0]] == names


@pytest.mark.parametrize(("wanted", "names"), [("hermes", ["Hermès"]), ("1200 a", ["A2"]), ("undo", []), ("<a>", [])])
def test_a_filter_finds_all_its_words_in_what_is_shown(wanted, names):
    assert arranged({"t.filter": wanted})[0] == names


def test_the_download_has_every_page_with_text_as_text_and_numbers_as_numbers():
    name, content = arranged({"csv": "t", "t": "2", "t.sort": "-amount", "t.filter": "1"})[2]

    assert (name, content.decode("utf-8-sig").splitlines()) == (
        "cash.csv",
        ["Name,Day,Amount", "'=1+1 <b>,,100", "A10,2026-12-18,9.5", "'-5,2026-09-18,-3", "A2,2027-01-15,-1200.00"],
    )


def test_an_endless_list_is_read_for_one_page_and_never_sorted_in_part(monkeypatch):
    monkeypatch.setattr("exday.console.tables.MOST_READ", 50)
    endless = ((f"N{number}", "", "") for number in count())

    names, table, _ = arranged({"t": "2"}, endless)

    assert (names, table.total, table.next, next(endless)[0]) == (["N2", "N3"], None, "/?t=4", "N5")
    with pytest.raises(BadInput, match="too many to sort"):
        arranged({"t.sort": "name"}, endless)


@pytest.mark.parametrize("path", ["/", "/actions/danske", "/account?name=HOUSE", "/evening", "/audit?product=HEX"])
def test_each_table_of_a_page_downloads_what_it_shows(demo, path):
    demo.sign_in("operator")
    page = demo.get(path).text
    downloads = re.findall(r'href="([^"#]*)#table-([\w-]+)" rel="nofollow">Download', page)

    assert len(downloads) == page.count("<table>") > 0
    for link, key in downloads:
        _, *lines = csv.reader(io.StringIO(demo.get(html.unescape(link)).content.decode("utf-8-sig")))
        assert [line[0] for line in lines][:200] == [row[0] for row in rows(page, key)]


def test_a_preview_is_sorted_by_sending_its_form_again_which_stores_nothing(demo):
    csrf, before = demo.sign_in("operator"), demo.store.reader().position
    form = {"csrf": csrf, "correct": "1", "reason": "mistyped", "close:DK0010274414": "300"}
    page = demo.post("/actions/danske/preview", data=form).text
    by_strike = re.search(r'formaction="([^"#]*)#table-row">Strike<', page)[1].replace("=", "=-")

    again = demo.post(by_strike, data=fields(page, "/preview") | {"row.filter": "put"}).text

    strikes = [float(row[4]) for row in rows(again, "row")]
    assert strikes == sorted(strikes, reverse=True) and strikes[0] > strikes[-1]
    assert {row[3] for row in rows(again, "row")} == {"Put"}
    assert (fields(again, "/apply"), demo.store.reader().position) == (fields(page, "/apply"), before)
