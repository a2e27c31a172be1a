"""The day that Evening offers, what it finds lacking, and the list of products."""

from datetime import UTC, datetime

from freezegun import freeze_time

from exday import Exday, File
from exday.projections import catalogue, readiness, recent
from pages import fields, links, rows
from support import CUM, EX, ISIN, action, call, dividend, future, held, open_interest, positions, products, series


def offered(store, now):
    day, why = readiness.offer(store.reader(), datetime.fromisoformat(now).replace(tzinfo=UTC))
    return str(day), why


def test_the_day_that_is_offered_follows_the_work(store):
    assert offered(store, "2026-05-02 18:00") == (CUM, "today")  # a Saturday, after a holiday
    with freeze_time("2026-04-28 06:00"):
        store.load(series(future(), date="2026-04-27"), positions(held(future(), 1), date="2026-04-27"))
        store.announce(action(dividend("4.00"), "FUT"))

    assert offered(store, "2026-04-28 07:00") == ("2026-04-27", "loaded")
    assert offered(store, "2026-04-29 19:00") == ("2026-04-28", "next")
    assert offered(store, "2026-05-06 19:00") == (CUM, "due")
    store.load(series(future(), close="40.00"))
    store.close_day(CUM)
    assert offered(store, "2026-05-06 19:00") == (EX, "due")  # the margin


def test_what_is_lacking_is_found_for_the_held_products_and_the_actions_that_are_due(store):
    def lacking():
        found = readiness.products(store.reader(), datetime.fromisoformat(CUM).date())
        return {
            p.code: (p.lacks_prices, [each.account for each in p.stale], p.lacks_open_interest, p.lacks_close)
            for p in found
        }

    other, expired = call("44.00"), call(product="OLD", expiry="2026-04-17")
    store.load(series(call(), other, future(), expired, call(product="NOT"), date="2026-04-16"))
    store.load(positions(held(call(), 1), held(other, 1, "A2"), held(expired, 1, "A3"), date="2026-04-16"))
    store.close_day("2026-04-17")
    store.announce(action(dividend("4.00"), "FUT"))
    assert lacking() == {"FUT": (True, [], True, True), "OPT": (True, ["A1", "A2"], False, False)}

    store.load(series(call(), future(), close="40"), positions(held(call(), 2)), open_interest(FUT=5))
    assert lacking() == {
        "OPT": (True, ["A2"], False, False),
        "FUT": (False, [], False, False),
    }  # A2's series has no price


def test_a_product_is_described_by_its_table_or_else_its_notice_or_series(store):
    store.load(
        series(call(), future(), call(product="BARE")), products({"product": "FUT", "type": "future", "name": "Own"})
    )
    store.announce(action(dividend("4.00"), "OPT", "FUT"))
    reader = store.reader()

    found = [catalogue.completed(reader, product) for product in catalogue.select(reader)]

    assert [(p.code, p.name, p.isin, p.type) for p in found] == [
        ("BARE", None, None, "option"),
        ("FUT", "Own", ISIN, "future"),
        ("OPT", "Example AG", ISIN, "option"),
    ]


def test_the_lists_that_grow_are_read_in_steps_and_miss_nothing(demo, monkeypatch):
    monkeypatch.setattr(recent, "FIRST_READ", 2)
    store, reader = demo.store, demo.store.reader()

    assert list(recent.commands(reader)) == store.commands()[::-1]
    assert [state.id for state in recent.actions(reader)] == [each.id for each in store.actions()][::-1]
    assert list(recent.payments(reader, "HOUSE")) == store.cash(account="HOUSE")[::-1]


def test_products_are_found_by_name_and_say_who_holds_them(demo):
    demo.sign_in("reader")

    assert rows(demo.get("/products?products.filter=sabadell held option").text, "products") == [
        ["BDS", "Banco de Sabadell SA", "ES0113860A34", "option", "EUR", "held by 2 accounts"]
    ]


def test_a_product_whose_rows_are_all_kept_out_has_a_page(open_door, tmp_path):
    with Exday(tmp_path / "x.db") as store, open_door(str(tmp_path / "x.db")) as door:
        store.load(series(call()))
        store.load(positions(held(call(), 10) | {"product": "NONE", "expiry": "2026-12"}))
        door.sign_in("reader")

        linked = links(door.get("/audit?type=PositionsStated").text)

        assert "/products/NONE" in linked and "kept out" in door.get("/products/NONE").text
        assert (door.get("/products/NONE").status_code, door.get("/products/NEVER").status_code) == (200, 404)


def test_the_api_s_description_has_every_route_and_needs_nothing_from_elsewhere(demo):
    demo.cookies.clear()
    page, document = demo.get("/docs").text, demo.get("/openapi.json").json()

    assert [path for path in document["paths"] if f"<code>{path}</code>" not in page] == []
    assert [name for name in document["components"]["schemas"] if f'id="shape-{name}"' not in page] == []
    assert "://" not in page and "/docs" in links(demo.get("/sign-in").text)


def test_a_holding_past_its_expiry_needs_no_files_even_if_no_day_was_closed(store):
    old = call(product="OLD", expiry="2026-04-17")
    store.load(series(call(), old, date="2026-04-16"), positions(held(call(), 1), held(old, 1), date="2026-04-16"))

    def needed(day):
        return [each.code for each in readiness.products(store.reader(), datetime.fromisoformat(day).date())]

    assert (needed("2026-04-17"), needed("2026-04-20")) == (["OLD", "OPT"], ["OPT"])


def test_a_book_with_no_date_is_taken_for_the_evening_s_day_and_leaves_the_cum_day_s_alone(open_door, tmp_path):
    db, header = str(tmp_path / "x.db"), "account,product,expiry,net,settlement_price\n"
    with Exday(db) as store:
        store.run(series(future(), close="40.00"), positions(held(future(), 3)), action(dividend("4.00"), "FUT"))
        book = File("book.csv", f"{header}A1,FUT,{store.positions()[0].expiry},5,36.50".encode())

        with open_door(db) as door:
            door.sign_in("operator")
            door.post("/evening/load", data=fields(door.get("/evening").text, "/evening/load"), files=door.files(book))
            assert rows(door.get("/accounts").text, "accounts") == [["A1", "1", "FUT", EX]]

        assert ([store.positions(as_of=day)[0].long for day in (CUM, EX)], store.breaks()) == ([3, 5], [])
