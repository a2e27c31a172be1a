"""The console in Chromium."""

import os
import re
import shutil
from contextlib import contextmanager
from importlib.resources import files

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from exday import Exday, File
from pages import words
from servers import Service
from support import action, call, dividend, held, positions, series

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
MARKUP = '<img src=x onerror="document.title=1"><b>Bold</b> & Co'


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET.split(), "--disable-sync"])


@contextmanager
def person(browser, service, token=None, **device):
    """A signed-in browser, in which no script may fail and nothing may break the content security policy."""
    with browser.new_context(base_url=service.url, **device) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        page.goto("/" if token else service.link)
        if token:
            page.get_by_label("Your token").fill(token)
            page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Today")).to_be_visible()
        yield page
        assert faults == []


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def is_usable(page):
    """Nothing lies beside the screen, in the page or in a table, and axe-core finds nothing serious."""
    boxes = "[document.documentElement, ...document.querySelectorAll('.scroll, .plot')]"
    beside = f"{boxes}.filter(e => e.scrollWidth > e.clientWidth)"
    assert page.evaluate(f"{beside}.length") == 0, page.url
    found = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    serious = [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")]
    assert serious == [], page.url


def as_upload(file):
    return {"name": file.name, "mimeType": "text/plain", "buffer": file.content}


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_from_a_notice_through_a_second_person_s_approval_to_the_past_and_the_evidence(browser, db, tmp_path):
    """R = (108 - 8 - 9.50) / (108 - 8) = 0.905; ten calls at 5.00 receive 10 x 5.00 x (100 - 110 x 0.905) = 22.50."""
    notice = File("notice.txt", (files("exday.demo") / "notices" / "handelsbanken-2026.txt").read_bytes())
    option = call("100.00", "5.00", product="SHB")
    book = series(option, date="2026-03-25", currency="SEK"), positions(held(option, 10), date="2026-03-25")
    with Service(db, tmp_path) as service:
        tokens = {}
        with person(browser, service) as admin:
            press(admin, "Access", "link")
            for name, role in ("security", "admin"), ("first desk", "approver"), ("second desk", "approver"):
                admin.get_by_label("Person or system").fill(name)
                admin.get_by_label("Role").select_option(role)
                press(admin, "Make the token")
                tokens[name] = admin.locator(".secret").inner_text()
            press(admin, "Require four eyes")

        with person(browser, service, tokens["first desk"]) as first:
            press(first, "New action", "link")
            first.get_by_label("Drop Eurex's notice").set_input_files(as_upload(notice))
            expect(first.get_by_label("Special dividend", exact=True)).to_have_value("9.50")
            expect(first.locator("li.read", has_text="Sonderdividende von SEK 9,50")).to_be_visible()
            press(first, "Record the action")
            first.get_by_label("Drop prices").set_input_files([as_upload(file) for file in book])
            press(first, "Load")
            press(first, "Preview the adjustment")
            expect(first.get_by_role("alert")).to_contain_text("R needs the close")
            expect(first.get_by_label("Close on the cum day")).to_have_attribute("aria-invalid", "true")
            is_usable(first)
            first.get_by_label("Close on the cum day").fill("108.00")
            press(first, "Preview the adjustment")
            expect(first.locator(".big")).to_have_text("0.90500000")
            press(first, "Propose these figures")
            expect(first.get_by_text("It waits for an approver other than you")).to_be_visible()
            expect(first.get_by_role("button", name="Approve")).to_have_count(0)

        with person(browser, service, tokens["second desk"]) as second:
            before = re.search(r"event (\d+)", second.locator(".moment").inner_text())[1]
            press(second, "Review P1", "link")
            is_usable(second)
            press(second, "Approve and apply")
            expect(second.get_by_role("row", name="Proposal approved")).to_contain_text("second desk")
            expect(second.get_by_role("img", name="move from 100.00 – 100.00 to 90.50")).to_be_visible()
            with second.expect_download() as download:
                second.get_by_role("link", name="Evidence pack").click()
            pack = File("pack.zip", download.value.path().read_bytes())
            with second.expect_navigation():
                second.get_by_role("region", name="Your holdings").get_by_role("link", name="22.50").click()
            expect(second.get_by_role("row", name="equalisation in SEK")).to_contain_text("-(10 - 0) x -2.25")

            for label, value in ("As of", "2026-03-25"), ("Known at", before):
                second.goto("/products/SHB")
                expect(second.get_by_role("row", name="SHB-000001")).to_contain_text("90.50")
                second.get_by_label(label).fill(value)
                press(second, "Show")
                press(second, "SHB-000001", "link")
                assert value in second.url
                expect(second.get_by_text("You are looking at the past.")).to_be_visible()
                expect(second.locator(".facts div", has_text="Strike")).to_contain_text("100.00")

    with Exday(db) as store:
        assert (store.verify(pack).ok, store.verify().ok) == (True, True)
        (recorded,) = store.events(types="NoticeRecorded")
        assert (recorded.actor, recorded.data["document"]["name"]) == ("first desk", "notice.txt")


def test_from_a_notice_and_a_book_alone_through_forecast_adjustment_and_an_undone_slip_to_an_advice(browser, tmp_path):
    """R = (108 - 8 - 9.50) / (108 - 8) = 0.905; ten calls at 5.00 receive 10 x 5.00 x (100 - 110 x 0.905) = 22.50.

    The size is 111 below 17.50 + 950 / 10.5 = 107.976. At the slip's 118, R = 100.50 / 110 and the strike is 91.36.
    """
    notice = File("notice.txt", (files("exday.demo") / "notices" / "handelsbanken-2026.txt").read_bytes())
    book = File(
        "book.csv", b"Account,Product,Expiry,C/P,Strike,Quantity,Settlement price\nA1,SHB,2026-06-19,C,100,10,5"
    )
    db, phone = str(tmp_path / "x.db"), {"width": 390, "height": 800}
    with Service(db, tmp_path) as service, person(browser, service, viewport=phone) as page:

        def holding_shows(strike, size, cash):
            for label, figure in ("Long", "10"), ("New strike", strike), ("New size", size), ("Received", cash):
                cell = page.get_by_role("region", name="Your holdings").locator(f"[data-label='{label}']")
                expect(cell).to_have_text(figure)
                box = cell.bounding_box()
                assert 0 <= box["x"] <= phone["width"] - box["width"]

        def adjust(close):
            page.get_by_role("link", name="Adjust…").click()
            page.get_by_label("Close on the cum day").fill(close)
            press(page, "Preview the adjustment")
            press(page, "Apply these figures")

        press(page, "New action", "link")
        page.get_by_label("Drop Eurex's notice").set_input_files(as_upload(notice))
        press(page, "Record the action")
        page.get_by_role("link", name="Load your positions").click()
        page.get_by_label("Drop prices").set_input_files(as_upload(book))
        press(page, "Preview the load")
        press(page, "Load these files")
        holding_shows("?", "?", "?")

        page.get_by_label("Try another close").fill("108,00")
        press(page, "Forecast")
        expect(page.get_by_text("Forecast: an estimate.")).to_be_visible()
        holding_shows("90.50", "110", "22.50")
        expect(page.get_by_role("row", name="close falls")).to_contain_text("107.97")
        expect(page.get_by_role("img", name="Your cash in SEK is 22.50 at 108.00.")).to_be_visible()
        is_usable(page)

        adjust("118.00")
        holding_shows("91.36", "109", "20.68")  # 10 x 5.00 x (100 - 109 x 0.91363636)
        press(page, "Evening", "link")
        press(page, "Undo adjustment", "link")
        page.get_by_label("Reason").fill("The close was mistyped.")
        press(page, "Preview the undo")
        press(page, "Undo this command")
        press(page, "Today", "link")
        expect(page.get_by_text("was undone and is not applied anew")).to_be_visible()
        press(page, "Handelsbanken", "link")
        adjust("108.00")
        holding_shows("90.50", "110", "22.50")
        is_usable(page)

        with page.expect_download() as download:
            page.get_by_role("link", name="Advice for A1").click()
        assert {"90.50", "22.50"} <= set(words(download.value.path().read_text()).split())


def test_a_load_is_previewed_stored_and_undone_on_a_phone(browser, tmp_path):
    db, slip = str(tmp_path / "x.db"), File("<b>.csv", positions(held(call(), 100, account=MARKUP)).content)
    with Exday(db) as store:
        store.load(series(call()), positions(held(call(), 10, account=MARKUP)))

    with Service(db, tmp_path) as service, person(browser, service, viewport={"width": 390, "height": 800}) as page:

        def shows(text):
            expect(page.locator("main")).to_contain_text(text)
            expect(page.locator("main img, main b")).to_have_count(0)
            is_usable(page)

        press(page, "Evening", "link")
        page.get_by_label("Drop prices").set_input_files(as_upload(slip))
        press(page, "Preview the load")
        shows("long 10 → 100")
        press(page, "Load these files")
        shows("<b>.csv (2026-04-30)")
        press(page, "Undo load", "link")
        page.get_by_label("Reason").fill(MARKUP)
        press(page, "Preview the undo")
        shows("long 100 → 10")
        press(page, "Undo this command")
        shows("Undone, with the changes of the preview")
        press(page, "a command too", "link")
        shows(f": {MARKUP}")

    with Exday(db) as store:
        assert [position.long for position in store.positions()] == [10]


def test_a_name_made_of_markup_shows_as_text(browser, tmp_path):
    db, notice = str(tmp_path / "x.db"), action(dividend("4.00"), company=MARKUP, condition=MARKUP)
    with Exday(db, actor=MARKUP) as store:
        book = File(MARKUP, positions(held(call(), 10, account=MARKUP)).content)
        id = store.run(series(call(), close="40.00"), book, notice).action
        (recorded,) = store.events(types="NoticeRecorded")

    with Service(db, tmp_path) as service, person(browser, service) as page:

        def shows_it_as_text():
            expect(page.locator("main")).to_contain_text("<b>Bold</b> & Co")
            expect(page.locator("main img, main b:text('Bold')")).to_have_count(0)
            assert page.title().endswith("exday")

        pages = "/", f"/actions/{id}", "/products/OPT", "/series/OPT-000001", f"/explain/{id}", "/audit"
        for path in *pages, f"/events/{recorded.position}", f"/find?q=x{MARKUP.replace('&', '%26')}", "/accounts":
            page.goto(path)
            shows_it_as_text()
        press(page, "Bold", "link")
        shows_it_as_text()
        page.goto("/new")
        page.get_by_label("Drop Eurex's notice").set_input_files(as_upload(notice))
        expect(page.get_by_label("Company", exact=True)).to_have_value(MARKUP)
        shows_it_as_text()


def test_it_fits_a_phone_is_accessible_prints_and_works_by_keyboard(browser, tmp_path):
    pages = (
        "/",
        "/actions/schindler",
        "/actions/shipping",
        "/products/SHB",
        "/series/SHB-000003",
        "/account?name=HOUSE",
        "/audit",
    )
    others = "/products", "/accounts", "/new", "/new/typed", "/evening", "/commands", "/access", "/events/300"
    with (
        Service(str(tmp_path / "x.db"), tmp_path, "--serve", command="demo") as service,
        person(browser, service, viewport={"width": 360, "height": 700}) as page,
    ):
        for path in *pages, *others, "/explain/hexagon", "/docs#load-post", "/?as_of=soon", "/sign-in":
            page.goto(path)
            is_usable(page)

        page.goto("/account?name=HOUSE")
        table = page.get_by_role("region", name="Positions")
        with page.expect_navigation():
            table.get_by_role("link", name="Short").press("Enter")
        with page.expect_navigation():
            page.keyboard.press("Tab")  # from the table that was sorted
            page.keyboard.type("put\n")
        expect(table.locator("[data-label=Short]")).to_have_text(["8", "15", "20", "25"])

        page.goto("/evening")
        page.keyboard.press("Tab")
        expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
        page.keyboard.press("/")
        page.keyboard.type("handelsbanken\n")
        expect(page.locator(".big")).to_be_visible()

        page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
        page.emulate_media(media="print")
        for path in pages:
            page.goto(path)
            expect(page.get_by_role("button")).to_have_count(0)
            assert page.evaluate("document.documentElement.scrollWidth") <= 688, path
