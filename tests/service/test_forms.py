"""A refused form marks its fields, shows all faults, and keeps what was typed and chosen."""

import pytest

from exday import File
from pages import faults, fields, jargon, links, marked, rows, words
from support import CUM, ISIN, action, call, dividend, series

DANSKE = "/actions/DK0010274414-special-dividend-2026-03-27"
CLOSE = "close:DK0010274414"


@pytest.mark.parametrize(
    ("path", "typed", "wrong"),
    [
        (
            f"{DANSKE}/preview",
            {"correct": "1", "reason": "", CLOSE: "x", "ex_date": "soon"},
            {"reason", CLOSE, "ex_date", "notice"},
        ),
        (f"{DANSKE}/apply", {"correct": "1", "reason": "stale", CLOSE: "300"}, set()),
        (f"{DANSKE}/successor", {"code": "DANG", "on": "1.1.2026", "product": "DANF"}, {"on"}),
        (f"{DANSKE}/successor", {"code": "no code", "on": "2026-04-01", "product": "DANF"}, {"code"}),
        ("/evening/load", {"date": "31.02.2026", "account": "A1", "columns": "net"}, {"files", "date", "columns"}),
        ("/evening/close", {"day": "soon"}, {"day"}),
        ("/access/tokens", {"name": "desk", "role": "approver", "expires": "1.1.2020"}, {"expires"}),
        ("/access/tokens", {"name": "", "role": "approver", "expires": ""}, {"name"}),
    ],
)
def test_each_wrong_field_is_marked_and_all_values_stay(demo, path, typed, wrong):
    page = demo.post(path, data=typed | {"csrf": demo.sign_in("admin")}).text

    assert (marked(page), len(faults(page)), jargon(words(page))) == (wrong, len(wrong) or 1, [])
    assert typed.items() <= fields(page, path.replace("/apply", "/preview")).items()


def test_a_search_and_the_point_in_time_are_forms_too(demo):
    demo.sign_in("operator")
    search = demo.get("/audit?product=SHB&since=then&until=now").text

    assert (marked(search), fields(search.partition("<main")[2], "/audit")["product"]) == ({"since", "until"}, "SHB")
    assert marked(demo.get("/products?as_of=then&known_at=5").text) == {"as_of"}
    assert marked(demo.get("/evening?day=then").text) == {"day"}


def test_a_typed_action_gets_all_its_faults_at_once_by_the_names_of_their_fields(demo):
    demo.sign_in("operator")
    wrong = {
        "isins": "DE0007164601", "ex_date": "soon", "term.special_dividend": "four", "term.regular_dividend": "-1",
        "product.0.type": "",
    }  # fmt: skip
    form = fields(demo.get("/new/typed").text, "/record") | {"company": "Example AG", "product.0.code": "OPT"}

    page = demo.post("/new/record", data=form | wrong).text

    assert (marked(page), jargon(words(page))) == (set(wrong), [])
    assert "Type of product 1 is missing." in faults(page)


def test_headings_are_mapped_and_a_file_is_mended_without_choosing_the_others_again(open_door, tmp_path):
    text = f"date,Mappe 7,product,expiry,right,strike,version,Netto 7\n{CUM},A1,OPT,2026-12-18,C,40,0,3\n"
    chosen = File("book.csv", text.encode()), series(call("x"), call(price="y")), File("other.csv", b"")
    with open_door(str(tmp_path / "x.db")) as door:
        page = door.post("/evening/preview", data={"csrf": door.sign_in("operator")}, files=door.files(*chosen)).text
        form = fields(page, "/evening/load")
        assert [fault.split(",")[0].split(":")[0] for fault in faults(page)] == [
            "book.csv",
            "series.csv",
            "series.csv",
            "other.csv",
        ]
        assert [form[f"{part}.{n}"] for n in "01" for part in ("heading", "column")] == [
            "Mappe 7",
            "",
            "Netto 7",
            "net",
        ]

        form |= {"column.0": "account", "leave_out": "files/other.csv"}
        preview = door.post("/evening/preview", data=form, files=door.files(series(call()))).text
        done = door.post("/evening/load", data=fields(preview, "/evening/load")).text

        assert [(p["account"], p["long"]) for p in door.ok("GET", "/v1/positions")["items"]] == [("A1", 3)]
        assert rows(done, "what-is-loaded") == [["OPT", "1 account", "series.csv", "", "loaded", ""]]

        id = door.ok("POST", "/v1/announce", files=door.files(action(dividend("4.00")), name="file"))["id"]
        text = "Corporate actions\nMay 4, 2026\n\nExample AG: Special Dividend\n\n"
        text += "Example AG pays a special dividend of EUR 5.00 per share.\n\nOption: OPT\n"
        notice = File("page.txt", text.encode())
        refused = door.post(
            f"/actions/{id}/amend",
            data={"csrf": form["csrf"], "reason": "more"},
            files=door.files(notice, name="notice"),
        ).text
        assert "page.txt is kept" in words(refused) and {"notice", "isin"} <= marked(refused)
        assert fields(refused, "/cancel")["reason"] == ""

        amended = door.post(
            f"/actions/{id}/amend", data=fields(refused, "/amend") | {"isin": ISIN, "ex_date": "5.5.2026"}
        ).text
        assert (
            "The action is amended" in amended
            and "The page is dated 2026-05-04, and the ex-date is 2026-05-05" in amended
        )


def test_a_remedy_links_to_the_form_that_does_it_for_those_who_may_use_it(demo):
    def page(role):
        demo.sign_in(role)
        return demo.get("/actions/nobody").text.partition("<main")[2]

    assert "Today lists them, and “New action” records one" in words(page("reader"))
    assert ("/new" in links(page("operator")), "/new" in links(page("reader"))) == (True, False)
