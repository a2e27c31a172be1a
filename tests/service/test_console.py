"""The console without a browser, and so without scripts."""

import re

import pytest

from exday import Exday, File
from pages import fields, jargon, links, words
from support import (
    CUM,
    EX,
    ISIN,
    OTHER_ISIN,
    action,
    amounts,
    call,
    dividend,
    future,
    held,
    positions,
    series,
    standing,
    terms,
)

HALF_A_NOTICE = File(
    "notice.txt",
    f"Wirksamkeitsdatum: 4. Mai 2026\nKapitalmaßnahme Sonderdividende\nGesellschaft Example AG\nISIN {ISIN}\n"
    "Optionskontrakt auf Aktien OPT\n\nDie Höhe der Sonderdividende steht noch nicht fest.\n".encode(),
)


@pytest.mark.parametrize("moment", ["", "?as_of=2026-03-25", "?known_at=782"])
def test_every_link_leads_to_a_page_without_jargon_that_keeps_the_point_in_time(demo, moment):
    demo.sign_in("admin")
    seen, waiting, per_kind = set(), [f"/{moment}"], {}
    while waiting:
        path = waiting.pop()
        kind = re.sub(r"(?<=\w/)[^/?]+|=[^&]*", "", path)
        per_kind[kind] = per_kind.get(kind, 0) + 1
        if per_kind[kind] > 6 or path.startswith(("/static", "/docs")):
            continue
        response = demo.get(path)
        assert response.status_code == 200, path
        if "content-disposition" not in response.headers:
            assert 'name="as_of"' in response.text and 'name="known_at"' in response.text
            assert ("looking at the past" in response.text) == ("as_of=" in path or "known_at=" in path)
            assert path.startswith(("/audit", "/events/")) or not jargon(words(response.text)), path
            assert len(ids := re.findall(' id="([^"]*)"', response.text)) == len(set(ids)), path
            onward = {link for link in links(response.text) - seen if moment[1:] in link}
            seen |= onward
            waiting += sorted(onward, reverse=True)

    assert {kind.partition("?")[0] for kind in per_kind} >= {"/actions/", "/series/", "/account", "/events/"}


def test_the_past_shows_the_figure_that_was_believed_then(demo):
    """Danske: (321.40 - 16.94 - 5.78) / (321.40 - 16.94), and after the correction the same with 312.40."""
    demo.sign_in("operator")
    correction = next(iter(demo.store.events(types="ActionCorrected"))).position

    then, now = demo.get(f"/actions/danske?known_at={correction - 1}").text, demo.get("/actions/danske").text

    assert ("0.98101557" in then, "0.98043728" in then, "Preview the correction" in then) == (True, False, False)
    assert ("0.98043728" in now, "Preview the correction" in now) == (True, True)


@pytest.mark.parametrize(
    ("text", "page"), [("shb", "/products/SHB"), ("shb-000003", "/series/SHB-000003"), ("HOUSE", "/account?name=HOUSE")]
)
def test_the_search_box_finds_its_way(demo, text, page):
    demo.sign_in("reader")

    assert demo.get("/find", params={"q": text}).headers["location"] == page
    assert demo.get("/find?q=Danske&as_of=2026-03-26").headers["location"].endswith("2026-03-27?as_of=2026-03-26")
    assert demo.get("/find?q=nobody").status_code == 404


def test_cookies_and_pages_are_guarded(demo):
    demo.cookies.clear()
    form = fields(demo.get("https://testserver/sign-in").text, "/sign-in") | {"token": demo.tokens["reader"]}

    foreign = demo.post("https://testserver/sign-in", data=form, headers={"Sec-Fetch-Site": "cross-site"})
    response = demo.post("https://testserver/sign-in", data=form | {"next": "//elsewhere.example/"})

    assert (foreign.status_code, response.headers["location"]) == (403, "/")
    assert {"HttpOnly", "SameSite=lax", "Secure"} <= set(response.headers["set-cookie"].split("; "))
    assert "default-src 'none'" in response.headers["content-security-policy"]
    assert "unsafe" not in response.headers["content-security-policy"]


def test_signing_out_ends_the_session_on_the_server(demo):
    csrf = demo.sign_in("reader")
    session = demo.cookies["exday_session"]

    demo.post("/sign-out", data={"csrf": csrf})

    assert demo.get("/", headers={"Cookie": f"exday_session={session}"}).status_code == 401


def test_a_half_read_notice_is_mended_and_both_files_are_kept(door, store):
    csrf = door.sign_in("operator")
    form = fields(
        door.post("/new", data={"csrf": csrf}, files=door.files(HALF_A_NOTICE, name="notice")).text, "/record"
    )
    assert (form["ex_date"], form["product.0.code"], form["term.special_dividend"]) == (EX, "OPT", "")
    form |= {"term.special_dividend": "4,000", "term.currency": "EUR"}

    unsettled, mistyped = door.post("/new/record", data=form), door.post("/new/record", data=form | {"settled": "on"})
    assert (unsettled.status_code, mistyped.status_code, store.actions()) == (422, 422, [])
    door.post("/new/record", data=fields(mistyped.text, "/record") | {"term.special_dividend": "4.00", "settled": "on"})

    (recorded,) = store.events(types="NoticeRecorded")
    assert store.actions()[0].terms["special_dividend"] == "4.00"
    assert door.get(f"/events/{recorded.position}/original").content == HALF_A_NOTICE.content
    assert f"{recorded.position}-original-notice.txt".encode() in store.evidence("OPT")
    assert store.verify().ok


def test_what_is_applied_is_what_was_previewed(door, store):
    store.load(series(call(), close="40.00"), positions(held(call(), 10)))
    path, csrf = f"/actions/{store.announce(action(dividend('4.00'))).id}", door.sign_in("operator")
    stale = fields(door.post(f"{path}/preview", data={"csrf": csrf}).text, "/apply")
    door.post(f"{path}/load", data={"csrf": csrf}, files=door.files(positions(held(call(), 20))))

    assert (door.post(f"{path}/apply", data=stale).status_code, store.cash()) == (409, [])
    door.post(f"{path}/apply", data=fields(door.post(f"{path}/preview", data={"csrf": csrf}).text, "/apply"))
    assert amounts(store.cash()) == [("A1", "6.00")]  # 20 x 3.00 x (100 - 111 x 0.9)

    correction = {"csrf": csrf, "correct": "1", "reason": "mistyped", f"close:{ISIN}": "20"}
    door.post(f"{path}/apply", data=fields(door.post(f"{path}/preview", data=correction).text, "/apply"))
    assert standing(store) == [("32.00", 1, "125")]  # R = 16 / 20


def test_the_evening_page_loads_closes_and_a_break_is_cleared(door, store):
    csrf = {"csrf": door.sign_in("operator")}
    store.announce(action(dividend("4.00")))
    door.post("/evening/load", data=csrf, files=door.files(series(call(), future(), close="40.00")))

    def previewed(r):
        page = door.post("/evening/close", data=csrf | {"day": CUM}).text
        assert r in page
        return fields(page, "/evening/close") | {"sure": "1"}

    stale = previewed("0.90000000")
    store.load(series(call(), close="50.00"))
    assert (door.post("/evening/close", data=stale).status_code, store.actions()[0].status) == (409, "announced")
    door.post("/evening/close", data=previewed("0.92000000"))
    assert store.actions()[0].status == "applied"

    assert (
        "Break FUT-B1"
        in door.post("/evening/load", data=csrf, files=door.files(series(future(size=125), date=EX))).text
    )
    assert "/breaks/FUT-B1" in links(door.get("/").text)
    assert "Adopt the file" in door.get("/breaks/FUT-B1").text
    door.post("/breaks/FUT-B1/accept", data=csrf | {"note": "adjusted before we began", "adopt": "1"})
    assert (store.breaks(), standing(store, "FUT")) == ([], [(None, 0, "125")])


def test_an_approver_sees_what_a_correction_does_to_the_terms(door, store, db):
    store.run(series(call(), close="40.00"), action(terms("redesignation", new_isin=OTHER_ISIN), "OPT", "NEVER"))
    store.set_four_eyes(True)
    restated = action(terms("redesignation", new_isin="FR0000052292"), "OPT", "NEVER")
    with Exday(db, token=door.tokens["operator"]) as operator:
        operator.correct("OPT", restated, reason="mistyped")
    door.sign_in("approver")

    page = door.get("/proposals/P1").text

    on_record, _, becomes = page.partition("They become")
    assert (OTHER_ISIN in on_record, "FR0000052292" in on_record, "FR0000052292" in becomes) == (True, False, True)
    assert {door.get(link).status_code for link in links(page)} == {200}
    assert door.get(next(link for link in links(page) if link.endswith("/notice"))).content == restated.content


def test_a_withdrawn_action_has_no_factor_on_its_cum_day_either(door, store):
    store.run(series(call(), close="40.00"), action(dividend("4.00")))
    store.correct("OPT", withdraw=True, reason="called off")
    door.sign_in("reader")

    assert "0.90000000" not in door.get(f"/?as_of={CUM}").text


def test_an_account_cannot_turn_the_text_beside_it_around_and_a_form_keeps_it(door, store):
    account = "A1\u202e"
    store.run(series(call(), close="40.00"), positions(held(call(), 10, account)), action(dividend("4.00")))
    door.sign_in("reader")

    for path in "/accounts", f"/account?name={account}", "/actions/OPT", "/series/OPT-000001":
        shown = re.sub("<input [^>]*>", "", door.get(path).text)
        assert (r"A1\u202e" in shown, account in shown) == (True, False), path
    assert f'name="account" value="{account}"' in door.get(f"/audit?account={account}").text


def test_what_is_held_back_is_confirmed_on_the_evening_page(door, store):
    csrf = {"csrf": door.sign_in("operator")}
    store.load(series(future("0"), close="40.00"), positions(held(future(), 1)))
    store.announce(action(dividend("4.00"), "FUT", id="special"))

    held_back = door.post("/evening/close", data=csrf | {"day": CUM}).text
    preview = door.post("/evening/close", data=fields(held_back, "/evening/close")).text
    assert store.actions()[0].status == "announced"
    door.post("/evening/close", data=fields(preview, "/evening/close") | {"sure": "1"})

    assert [event.actor for event in store.events() if event.type == "InputsConfirmed"] == ["operator"]
    assert "is at 0.00" in door.get("/actions/special").text


def test_the_approver_sees_a_doubt(door, store):
    store.load(series(future("0"), close="40.00"))
    store.announce(action(dividend("4.00"), "FUT", id="special"))
    door.ok("POST", "/v1/four-eyes", json={"required": True})
    door.use("operator")
    proposal = door.ok("POST", "/v1/actions/special/adjust", json={})["proposal"]

    door.sign_in("approver")

    assert "is at 0.00" in door.get(f"/proposals/{proposal}").text
