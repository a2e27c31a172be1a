"""Taking back, over HTTP and in the console.

R = (40 - 4) / 40 = 0.9, and ten calls at 3.00 receive 10 x 3.00 x (100 - 111 x 0.9) = 3.00.
"""

import re

import pytest

from exday import File
from exday.domain.views import Verification
from exday.projections import verifications
from pages import fields, links, words
from support import CUM, EX, action, amounts, call, dividend, held, log, positions, products, series, standing


def last(store):
    return store.commands()[-1].id


def longs(store):
    return [position.long for position in store.positions()]


@pytest.fixture
def slip(door, store):
    """The id of a load that has 100 calls in place of 10."""
    store.load(series(call(), close="40.00"), positions(held(call(), 10)))
    store.load(positions(held(call(), 100)))
    return last(store)


@pytest.fixture
def adjustment(door, store):
    store.load(series(call(), close="40.00"), positions(held(call(), 10)))
    store.adjust(store.announce(action(dividend("4.00"))).id)
    return last(store)


def preview(door, id, role="operator"):
    return door.post(f"/commands/{id}/preview", data={"csrf": door.sign_in(role), "reason": "a slip"}).text


def test_over_http_an_undo_is_held_to_its_dry_run(door, store, slip):
    path, change = f"/v1/commands/{slip}/undo", {"reason": "a zero too many"}
    door.use("operator")

    tried = door.ok("POST", path, json=change | {"dry_run": True})

    assert [(c["field"], c["before"], c["after"]) for c in tried["changes"]] == [("long", "100", "10")]
    assert (door.post(path, json=change | {"expect": "another"}).status_code, longs(store)) == (409, [100])
    assert door.ok("POST", path, json=change | {"expect": tried["digest"]})["status"] == "undone"
    *_, undone, undo = door.ok("GET", "/v1/commands")["items"]
    assert (undone["undone"], undo["actor"], longs(store)) == (True, "operator", [10])


def test_a_late_retry_under_its_key_does_not_undo_what_was_restored(door, store, slip):
    def undo():
        return door.post(f"/v1/commands/{slip}/undo", json={"reason": "typo"}, headers={"Idempotency-Key": "k"})

    first = undo()
    store.undo(last(store), reason="it was right")

    retry = undo()

    assert (retry.content, retry.headers["Idempotent-Replayed"], longs(store)) == (first.content, "true", [100])


def test_over_http_an_undo_needs_a_reason_and_a_command_that_stated_something(door, store, slip):
    def status(id, **body):
        return door.post(f"/v1/commands/{id}/undo", json=body).status_code

    before, token = log(store), store.commands()[0].id

    assert (status(slip), status(slip, reason=" ")) == (422, 422)
    assert (status("0123", reason="r"), status(token, reason="r")) == (404, 409)
    assert log(store) == before


def test_over_http_a_load_has_a_dry_run(door, store, slip):
    response = door.post("/v1/load", files=door.files(positions(held(call(), 7))), data={"dry_run": "true"})

    assert [(c["before"], c["after"]) for c in response.json()[0]["changes"]] == [("100", "7")]
    assert (response.headers["Exday-Changed"], longs(store)) == ("false", [100])


def test_the_console_undoes_what_it_previewed_and_nothing_else(door, store, slip):
    page = preview(door, slip)
    assert "A1 OPT-000001 OPT 2026-12-18 C 40.00 version 0 long 100 → 10" in words(page)
    assert f"/commands/{slip}" in links(door.get("/evening").text)
    stale = fields(page, "/undo")

    assert door.post(f"/commands/{slip}/undo", data=stale | {"digest": ""}).status_code == 409
    store.run(action(dividend("4.00")))
    assert (door.post(f"/commands/{slip}/undo", data=stale).status_code, longs(store)) == (409, [100])
    done = door.post(f"/commands/{slip}/undo", data=fields(preview(door, slip), "/undo")).text

    assert (longs(store), store.commands()[-1].summary) == ([10], f"undid {slip}: a slip")
    assert "/breaks/OPT-B1" in links(done)  # the cash is that of 100 calls
    assert "undone already" in preview(door, slip)


def test_a_reader_and_the_past_see_commands_but_no_undo(door, store, slip):
    def offered(role, moment=""):
        door.sign_in(role)
        listed, one = (door.get(path + moment).text for path in ("/commands", f"/commands/{slip}"))
        return ["Undo…" in listed, "/preview" in one]

    assert offered("operator") == [True, True]
    assert offered("reader") == offered("operator", f"?as_of={CUM}") == [False, False]


def test_the_oldest_command_can_be_reached(door, store, slip, monkeypatch):
    monkeypatch.setattr("exday.console.rendering.ROWS", 4)
    door.sign_in("reader")

    first, second = links(door.get("/commands").text), links(door.get("/commands?row=4").text)

    assert {f"/commands/{slip}", "/commands?row=4"} <= first
    assert f"/commands/{store.commands()[0].id}" in second - first


def test_an_approver_sees_a_proposed_undo_s_figures(door, store, adjustment):
    store.set_four_eyes(True)
    page = preview(door, adjustment)
    assert "Propose this undo" in page
    proposed = door.post(f"/commands/{adjustment}/undo", data=fields(page, "/undo"))
    assert (proposed.headers["location"], amounts(store.cash())) == ("/proposals/P1?done=proposed", [("A1", "3.00")])
    csrf = door.sign_in("approver")

    page = door.get("/proposals/P1").text

    assert "Example AG undo: a slip" in words(door.get("/").text)
    assert "strike 36.00 → 40.00, version 1 → 0, size 111 → 100" in words(page)
    assert "A1 equalisation -3.00 EUR" in words(page)
    assert {door.get(link).status_code for link in links(page)} == {200}
    approved = door.post("/proposals/P1/approve", data={"csrf": csrf})
    assert approved.headers["location"] == f"/commands/{adjustment}?done=approved"
    assert standing(store) == [("40.00", 0, "100")]


def test_a_command_is_not_called_undone_while_its_undo_is_only_proposed(door, store, adjustment):
    store.set_four_eyes(True)
    door.use("operator")

    proposed = door.ok("POST", f"/v1/commands/{adjustment}/undo", json={"reason": "a slip"})

    assert (proposed["status"], proposed["command"]["undone"]) == ("proposed", False)
    assert door.ok("GET", "/v1/proposals/P1")["undoes"]["command"]["undone"] is False


def test_a_previewed_load_keeps_its_files_and_options(door, store, slip):
    undated = File("book.csv", b"product,expiry,right,strike,version,long,short\nOPT,2026-12-18,C,40.00,0,7,0\n")
    form = {"csrf": door.sign_in("operator"), "date": CUM, "account": "A1"}

    page = door.post("/evening/preview", data=form, files=door.files(undated)).text

    assert ("long 100 → 7" in page, longs(store)) == (True, [100])
    assert door.post("/evening/load", data=fields(page, "/evening/load") | {"carried": "cut"}).status_code == 422
    door.post("/evening/load", data=fields(page, "/evening/load"))
    assert longs(store) == [7]


def test_files_too_large_to_carry_are_asked_for_again(door, slip, monkeypatch):
    monkeypatch.setattr("exday.console.carrying.MOST_CARRIED", 30)
    form = {"csrf": door.sign_in("operator")}

    page = door.post("/evening/preview", data=form, files=door.files(positions(held(call(), 7)))).text

    assert ("choose them again" in page, "carried" in fields(page, "/evening/load")) == (True, False)


def test_an_announcement_that_was_undone_is_in_no_list(door, store, slip):
    def listed():
        counted = re.search(r"(?m)^exday_actions_announced (\d)", door.get("/metrics").text)[1]
        pages = ("Example AG" in door.get(path).text for path in ("/", "/products/OPT"))
        return [len(door.ok("GET", "/v1/actions")["items"]), int(counted), *pages]

    door.sign_in("reader")
    store.announce(action(dividend("4.00")))
    assert listed() == [1, 1, True, True]

    store.undo(last(store), reason="another company's")

    assert listed() == [0, 0, False, False]


def test_what_was_taken_back_is_marked_and_every_event_has_its_page(door, store, slip):
    wrong = products({"product": "OPT", "type": "option", "name": "Mistyped plc"})
    store.load(wrong, series(call(), date=EX))
    door.sign_in("reader")
    assert "Mistyped plc" in door.get("/products/OPT").text
    store.undo(loaded := last(store), reason="wrong files")

    product = door.get("/products/OPT").text
    pages = [(event, door.get(f"/events/{event.position}")) for event in store.events()]

    assert "Mistyped plc" not in product.partition("History")[0]
    assert f"{EX} prices taken back" in product
    assert {page.status_code for _, page in pages} == {200}
    assert {event.command for event, page in pages if "tag undone" in page.text} == {loaded}
    assert [event.type for event, page in pages if "no such record" in page.text] == ["PricesRecorded"]


def test_a_break_about_a_holding_offers_no_figures_to_keep_or_adopt(door, store):
    store.load(series(call()))
    prices = last(store)
    store.load(series(call("44.00")), positions(held(call(), 10)))
    store.undo(prices, reason="wrong day")
    door.sign_in("operator")

    page = words(door.get("/breaks/OPT-B1").text)

    assert ("Break OPT-B1 holding open" in page, "undo the wrong load" in page) == (True, True)
    assert "our figures" not in page.lower()


def test_a_break_about_a_currency_leads_to_the_commands(door, store):
    store.load(series(call()))
    store.undo(last(store), reason="thought to be wrong")
    undo = last(store)
    store.load(series(call(), date=EX, currency="CHF"))
    (raised,) = store.undo(undo, reason="it was right").breaks
    door.sign_in("operator")

    page = door.get(f"/breaks/{raised.id}").text

    assert "Undo the load that has the wrong currency" in words(page)
    assert "/commands" in links(page)


def test_a_verification_s_differences_are_shown_as_no_faults(door, store):
    verifications.note(store.reader().database, "auditor", Verification(ok=True, decided=2, differences=["A <ladder>"]))
    door.sign_in("reader")

    page = words(door.get("/audit").text)

    assert re.search("verified .* 2 products decided again .* no faults.* A <ladder>", page)
