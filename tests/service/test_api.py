"""R = (40 - 4) / 40 = 0.9, so the call 40.00 x 100 becomes 36.00 x 111."""

import asyncio
import base64
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from freezegun import freeze_time

from exday import Exday, File
from exday.cli.main import MODULES, main
from support import CUM, EX, ISIN, action, amounts, call, dividend, future, held, log, positions, series, standing

FILES = series(call(), future(), close="40.00"), positions(held(call(), 10)), action(dividend("4.00"), "OPT", "FUT")


def test_every_command_has_a_route_but_those_that_start_a_process(demo):
    paths = demo.get("/openapi.json").json()["paths"]
    operations = {operation["operationId"].replace("_", "-") for path in paths.values() for operation in path.values()}

    assert set(MODULES) - operations == {"demo", "serve", "relay", "replay", "token"}  # replay is copy with known_at
    assert {"token-create", "token-list", "token-revoke"} <= operations


def test_the_description_explains_an_answer_s_fields_also_inherited_ones(demo):
    schemas = demo.get("/openapi.json").json()["components"]["schemas"]

    assert "receives a positive amount" in schemas["Cash"]["properties"]["amount"]["description"]
    assert schemas["Forecast"]["properties"]["factors"]["description"] == "R by ISIN."


def test_an_evening_from_upload_to_reconciliation(door, store):
    door.use("operator")
    assert door.ok("POST", "/v1/notice", files=door.files(FILES[2], name="file"))["status"] == "read"
    assert [file["kind"] for file in door.ok("POST", "/v1/load", files=door.files(*FILES[:2]))] == [
        "series",
        "positions",
    ]
    door.ok("POST", "/v1/announce", files=door.files(action(dividend("3.00"), "OPT", "FUT"), name="file"))
    door.ok("POST", "/v1/actions/OPT/amend", files=door.files(FILES[2], name="file"), data={"reason": "restated"})
    preview = door.ok("POST", "/v1/actions/OPT/adjust", json={"dry_run": True})
    assert (preview["factors"], store.cash()) == ({ISIN: "0.90000000"}, [])
    door.ok("POST", "/v1/actions/OPT/adjust", json={"expect": preview["digest"]})
    assert (standing(store, "OPT"), amounts(store.cash())) == ([("36.00", 1, "111")], [("A1", "3.00")])

    notice = {"name": "new.json", "content": base64.b64encode(action(dividend("10"), "OPT", "FUT").content).decode()}
    door.ok("POST", "/v1/actions/OPT/correct", json={"reason": "again", "file": notice, "close": {ISIN: "50"}})
    door.ok("POST", "/v1/close-day", json={"date": CUM})
    (successor,) = door.ok("POST", "/v1/successor", json={"products": ["FUT"], "code": "FUU", "on": EX})
    theirs = door.files(series(call("32.00", version=1, size=125), date=EX), name="file")

    assert door.ok("POST", "/v1/actions/OPT/reconcile", files=theirs)["breaks"] == []
    assert (standing(store, "OPT"), successor["size"]) == ([("32.00", 1, "125")], "100")  # R = 40 / 50
    assert {event.actor for event in store.events(after=8)} == {"operator"}


def test_proofs_of_one_history_are_made_and_checked_over_http(door, store):
    store.run(*FILES)
    old, size = door.get("/v1/actions/OPT/evidence").content, door.ok("GET", "/v1/checkpoint")["size"]
    store.correct("OPT", close="50", reason="wrong close")
    new = door.get("/v1/actions/OPT/evidence").content

    by_packs = door.post("/v1/checkpoint", files={"since": old, "until": new}).content
    by_size = door.get(f"/v1/checkpoint?since={size}").content

    for files, ok in ({"proof": by_packs}, True), ({"proof": by_size}, True), ({"pack": by_size}, True), ({}, False):
        assert door.ok("POST", "/v1/verify", files={"pack": new, "checkpoint": old} | files)["ok"] == ok
    note, expected = door.get("/v1/checkpoint/note"), store.checkpoint_note()
    assert (note.text, note.headers["Exday-Verifier-Key"]) == (expected.text, expected.verifier_key)


def test_run_takes_its_prices_as_the_command_line_does(door):
    result = door.ok("POST", "/v1/run", files=door.files(*FILES), data={"close": f"{ISIN}=50"})

    assert result["factors"] == {ISIN: "0.92000000"}


def test_four_eyes_hold_over_http(door, store):
    door.ok("POST", "/v1/four-eyes", json={"required": True})
    assert door.ok("POST", "/v1/run", files=door.files(*FILES))["status"] == "proposed"
    assert door.post("/v1/proposals/P1/approve").status_code == 403
    store.load(positions(held(call(), 20)))
    door.use("approver")
    assert door.post("/v1/proposals/P1/approve").json()["type"] == "urn:exday:approval-void"
    door.ok("POST", "/v1/actions/OPT/adjust")
    door.use("admin")

    assert door.ok("POST", "/v1/proposals/P2/approve")["status"] == "approved"
    assert amounts(store.cash()) == [("A1", "6.00")]


@pytest.mark.parametrize(
    ("path", "arguments"),
    [
        ("actions", "actions"),
        ("series?all=true", "series --all"),
        ("series?product=shb&as_of=2026-03-25&known_at=", "series --product SHB --as-of 2026-03-25"),
        ("series?product=DAN&known_at=700", "series --product DAN --known-at 700"),
        ("positions", "positions"),
        ("positions?product=SHB&as_of=2026-03-26", "positions --product SHB --as-of 2026-03-26"),
        ("positions?account=HOUSE", "positions --account HOUSE"),
        ("cash", "cash"),
        ("commands", "commands"),
        ("series/SHB-000003/history", "history SHB-000003"),
        ("diff?product=SHB&from_day=2026-03-25", "diff --product SHB --from 2026-03-25"),
        ("audit?account=HOUSE", "audit --account HOUSE"),
    ],
)
@pytest.mark.parametrize("limit", [1, 7])
def test_the_pages_of_a_list_add_up_to_the_command_s_answer(demo, capsys, path, arguments, limit):
    main([*arguments.split(), "--db", demo.app.state.backend.settings.db, "--format", "json"])
    whole, items, onward = json.loads(capsys.readouterr().out), [], ""
    while onward is not None:
        name = "after" if path.startswith("audit") else "cursor"
        page = demo.ok("GET", f"/v1/{path}{'&' if '?' in path else '?'}limit={limit}&{name}={onward}")
        assert 0 < len(page["items"]) <= limit
        items, onward = items + page["items"], page["next"]

    assert items == whole


def test_a_page_has_100_items_and_the_log_s_next_is_a_position(demo):
    page = demo.ok("GET", "/v1/events?after=5")

    assert ([event["position"] for event in page["items"]], page["next"]) == (list(range(6, 106)), 105)
    assert len(demo.ok("GET", "/v1/series")["items"]) == 100


def test_later_pages_show_the_state_of_the_first(door, store):
    store.load(series(call("30.00"), call("40.00"), close="40.00"))
    first = door.ok("GET", "/v1/series?limit=1")
    store.run(action(dividend("4.00")))

    second = door.ok("GET", f"/v1/series?limit=5&cursor={first['next']}")

    assert [s["strike"] for s in first["items"] + second["items"]] == ["30.00", "40.00"]
    assert door.get(f"/v1/series?product=OTHER&cursor={first['next']}").status_code == 422


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("GET", "series?asof=2026-03-25", {}),
        ("GET", "series?product=A&product=B", {}),
        ("GET", "series?as_of=yesterday", {}),
        ("GET", "series?limit=0", {}),
        ("GET", "series?cursor=abc", {}),
        ("GET", "cash?account=%00", {}),
        ("POST", "actions/OPT/adjust?dry_run=true", {}),
        ("POST", "actions/OPT/adjust", {"json": {"dryrun": True}}),
        ("POST", "actions/OPT/adjust", {"data": {"dry_run": "true"}}),
        ("POST", "actions/OPT/adjust", {"content": '{"dry_run": true}'}),
        ("POST", "actions/OPT/adjust", {"json": {"close": 40.1}}),
        ("POST", "run", {"files": [("files", ("a.json", FILES[2].content))], "data": {"dryrun": "true"}}),
    ],
)
def test_what_is_not_understood_is_refused_and_not_passed_over(open_door, tmp_path, method, path, body):
    with Exday(tmp_path / "x.db") as store, open_door(str(tmp_path / "x.db")) as door:
        store.load(*FILES[:2])
        store.announce(FILES[2])
        before = log(store)

        response = door.request(method, f"/v1/{path}", **body)

        assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json")
        assert log(store) == before


def test_a_problem_names_each_bad_row_and_a_half_read_notice_has_its_draft(demo):
    bad = series(call("x"), call(), call(size="y"))
    half = File("n.txt", b"Wirksamkeitsdatum: 26.03.2026\nKapitalma\xc3\x9fnahme Sonderdividende\nISIN SE0007100599\n")

    rows = demo.post("/v1/load", files=demo.files(bad)).json()
    notice = demo.post("/v1/notice", files=demo.files(half, name="file")).json()

    assert [(f["file"], f["line"]) for f in rows["faults"]] == [("series.csv", 2), ("series.csv", 4)]
    assert json.loads(notice["draft"])["ex_date"] == "2026-03-26"
    assert demo.get("/v1/actions/nobody").json()["type"] == "urn:exday:not-found"


def test_a_late_retry_under_its_key_does_not_undo_a_newer_file(door, store):
    def load(net, key):
        return door.post("/v1/load", files=door.files(positions(held(call(), net))), headers={"Idempotency-Key": key})

    store.load(FILES[0])
    first = load(10, "a")
    load(20, "b")

    retry = load(10, '"a"')

    assert (retry.content, retry.headers["Idempotent-Replayed"]) == (first.content, "true")
    assert load(30, "a").status_code == 422
    assert [position.long for position in store.positions()] == [20]


@pytest.mark.parametrize(
    ("path", "allowed"),
    [("/v1/tokens", "GET, HEAD, POST"), ("/v1/actions/A/adjust", "POST"), ("/sign-in", "GET, HEAD, POST")],
)
def test_a_405_lists_every_method_of_the_address(demo, path, allowed):
    refused = demo.delete(path)
    assert (refused.status_code, refused.headers["Allow"]) == (405, allowed)


@pytest.mark.parametrize("path", ["/healthz", "/v1/series", "/v1/actions/nobody", "/v1/load"])
def test_head_answers_as_get_does_without_the_body(demo, path):
    head, got = demo.head(path), demo.get(path)
    assert (head.status_code, head.content) == (got.status_code, b"")
    assert int(head.headers["Content-Length"]) == len(got.content)


@pytest.mark.parametrize("path", ["series", "events", "audit"])
def test_a_page_says_when_its_limit_was_cut(demo, path):
    assert "warning" not in demo.ok("GET", f"/v1/{path}?limit=10000")
    assert "cut to 10,000" in demo.ok("GET", f"/v1/{path}?limit=10001")["warning"]


def test_one_key_sent_four_times_at_once_makes_one_token(door, store):
    def create(_):
        return door.post("/v1/tokens", json={"role": "reader", "name": "risk"}, headers={"Idempotency-Key": "k"})

    with ThreadPoolExecutor(4) as pool:
        statuses = sorted(response.status_code for response in pool.map(create, range(4)))

    assert (statuses, [token.name for token in store.tokens()].count("risk")) == ([200, 409, 409, 409], 1)


def test_a_token_made_by_the_api_or_the_console_can_expire(door):
    last = "2199-12-31"  # commands run in a process of their own, whose clock is the real one
    made = door.ok("POST", "/v1/tokens", json={"role": "reader", "name": "api", "expires": last})
    form = {"csrf": door.sign_in("admin"), "role": "reader", "name": "form", "expires": last}
    page = door.post("/access/tokens", data=form).text

    assert page.count(f">{last}</td>") == 2
    with freeze_time("2200-01-01"):
        listed = door.ok("GET", "/v1/tokens")["items"]
        refused = door.get("/v1/me", headers={"Authorization": f"Bearer {made['token']}"})
    assert [token["name"] for token in listed if token["status"] == "expired"] == ["api", "form"]
    assert (refused.status_code, last in refused.json()["detail"]) == (401, True)


def test_commands_run_on_a_loop_that_cannot_start_processes_as_on_windows(open_door, tmp_path):
    class WithoutProcesses(asyncio.SelectorEventLoop):
        _make_subprocess_transport = asyncio.BaseEventLoop._make_subprocess_transport  # NotImplementedError

    door = open_door(str(tmp_path / "x.db"))
    door.async_backend["backend_options"] = {"loop_factory": WithoutProcesses}
    with door:
        assert isinstance(door.portal.call(asyncio.get_running_loop), WithoutProcesses)
        assert door.post("/v1/load", files=door.files(FILES[0])).headers["Exday-Changed"] == "true"


def test_the_downloads_are_what_they_say(demo, tmp_path):
    pack = demo.get("/v1/actions/danske/evidence").content
    (tmp_path / "then.db").write_bytes(demo.get("/v1/copy?known_at=782").content)
    checkpoint = demo.get("/v1/checkpoint").content

    assert demo.ok("POST", "/v1/verify", files={"pack": pack})["ok"]
    assert demo.ok("POST", "/v1/verify", files={"checkpoint": checkpoint})["ok"]
    assert demo.ok("POST", "/v1/verify", files={"since": checkpoint})["since"] == json.loads(checkpoint)["size"]
    last = demo.ok("GET", "/v1/verify/last")
    assert (last["actor"], last["report"]["since"]) == ("admin", None)
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(demo.get("/v1/actions/danske/export").content)).namelist()
    assert demo.get("/v1/positions/estimator?account=HOUSE").text.startswith("Product ID,")
    with Exday(tmp_path / "then.db") as then:
        assert then.series() == demo.store.series(known_at=then.reader().position)
        assert 0 < then.reader().position <= 782


def test_uploads_and_rates_have_limits(open_door, tmp_path):
    with open_door(str(tmp_path / "x.db"), max_upload=2, rate_limit=5) as door:
        head = b'--b\r\nContent-Disposition: form-data; name="files"; filename="big"\r\n\r\n'
        unannounced = {"content": iter([head, b"x" * (3 << 20)])}
        form = {"Content-Type": "multipart/form-data; boundary=b"}

        assert door.post("/v1/load", files={"files": b"x" * (3 << 20)}).status_code == 413
        assert door.post("/v1/load", headers=form, **unannounced).status_code == 413
        assert door.post("/v1/close-day", json={"date": "x" * (1 << 20)}).status_code == 413
        *allowed, refused = [door.get("/v1/me") for _ in range(3)]
        assert [response.status_code for response in [*allowed, refused]] == [200, 200, 429]
        assert 0 < int(refused.headers["Retry-After"]) <= 60
        door.use("reader")
        assert door.get("/v1/me").status_code == 200


def test_what_is_held_back_is_confirmed_with_the_close(door, store):
    store.load(series(future("0"), close="40.00"), positions(held(future(), 1)))
    store.announce(action(dividend("4.00"), "FUT", id="special"))

    assert door.ok("POST", "/v1/close-day", json={"date": CUM})["held_back"] == ["special"]
    assert door.ok("POST", "/v1/close-day", json={"date": CUM, "confirm": ["special"]})["applied"] == ["special"]
