"""R = 0.9 makes the call 40.00 x 100 into 36.00 x 111. At 3.00, a holder receives 3.00 x (100 - 111 x 0.9) = 0.30."""

import csv
import io
import json
import sqlite3
import zipfile
from contextlib import closing, contextmanager, nullcontext
from decimal import Decimal
from hashlib import sha256

import pytest
from fastapi.testclient import TestClient

from exday import Exday, File, Refusal
from exday.cli.main import main
from exday.domain.deciding import holdings
from exday.infrastructure.proofs import signing
from exday.infrastructure.store.mapper import encode
from exday.infrastructure.writers.json_text import to_json
from exday.projections import bookings
from exday.server.app import create_app
from exday.web.settings import Settings
from support import (
    CUM,
    EX,
    OTHER_ISIN,
    action,
    call,
    example,
    factor,
    fair_values,
    future,
    held,
    positions,
    put,
    series,
    split,
    terms,
)

MARKET = series(call(), put(), future(), close=40)
BOOK = positions(held(call(), 10, cost="2775.50"), held(call(), -10, "A2", cost="-3000"), held(future(), 2))
NOTICE = action(factor("0.9"), "OPT", "FUT", id="first")
AMENDED = action(factor("0.8"), "OPT", "FUT", id="first")
SECOND = action(split(1, 2), id="second", ex_date="2026-06-04")


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "exday.db")


@pytest.fixture
def exday(path):
    with Exday(path, actor="tester") as opened:
        yield opened


@pytest.fixture
def corrected(exday):
    exday.run(MARKET, BOOK, NOTICE)
    exday.correct("first", AMENDED, reason="another R")
    return exday


def shown(rows, *names):
    """As text, so that a comparison sees the decimals too."""
    return [" ".join(str(getattr(row, name)) for name in names) for row in rows]


def test_a_booking_has_both_contracts_the_cash_and_the_cost(exday):
    result = exday.run(MARKET, BOOK, NOTICE)

    long, short, futures = json.loads(to_json(result.bookings))

    assert long | {"reference": "", "position": 0} == {
        "reference": "", "action": "first", "date": EX, "account": "A1", "series": "OPT-000001", "product": "OPT",
        "expiry": "2026-12-18", "right": "C", "long": 10, "short": 0,
        "before": {"product": "OPT", "strike": "40.00", "version": 0, "size": "100"},
        "after": {"product": "OPT", "strike": "36.00", "version": 1, "size": "111"},
        "cash": "3.00", "currency": "EUR", "cost": "2775.50", "reversal": False, "reverses": None, "position": 0,
        "flex": False, "closed_out": False, "price_currency": "EUR",
        "cost_per_share_before": "2.7755", "cost_per_share_after": "2.50045",
        "settlement_price_before": "3.00", "settlement_price_after": None, "deliverable": None,
    }  # fmt: skip
    assert (short["cash"], short["cost"], short["cost_per_share_after"]) == ("-3.00", "-3000.00", "2.702703")
    assert (futures["cash"], futures["cost"], futures["settlement_price_after"]) == ("0.00", None, "36.0000")
    assert result.bookings == exday.result("first").bookings == exday.bookings() == exday.bookings(after=0)


def test_pence_are_paid_in_pounds(exday):
    exday.run(series(call("400", "30"), currency="GBX"), positions(held(call("400"), 100)), action(factor("0.9")))

    assert shown(exday.bookings(), "cash", "currency", "price_currency") == ["3.00 GBP GBX"]


def test_a_cost_in_pounds_is_not_taken_for_pence(exday):
    book = (held(call("400"), 1, name, cost="3000", currency=name) for name in ("GBP", "GBX"))

    result = exday.run(series(call("400", "30"), currency="GBX"), positions(*book), action(factor("0.9")))

    assert shown(result.bookings, "account", "cost") == ["GBP None", "GBX 3000.00"]
    assert "Costs in another currency" in " ".join(result.warnings)


def test_what_is_not_stored_has_no_reference(exday, path):
    exday.load(MARKET, BOOK)
    exday.announce(NOTICE)
    trial = exday.adjust("first", dry_run=True)
    tokens = [exday.create_token(role, name=role).token for role in ("admin", "operator", "approver")]
    exday.set_four_eyes(True)

    with Exday(path, token=tokens[1]) as operator, Exday(path, token=tokens[2]) as approver:
        proposed = operator.adjust("first")
        assert proposed.bookings == approver.proposal("P1").result.bookings == trial.bookings
        assert exday.bookings(after=0) == []
        approver.approve("P1")

    assert shown(trial.bookings, "reference", "position", "cash") == [
        f"None None {c}" for c in ("3.00", "-3.00", "0.00")
    ]
    assert len({row.reference for row in exday.bookings()} - {None}) == 3


def test_a_correction_reverses_the_later_action_first_and_no_row_ever_changes(store):
    store.run(MARKET, BOOK, NOTICE)
    store.run(series(call("36.00", size=111, version=1), date="2026-06-03"), SECOND)
    before = store.bookings(after=0)

    store.correct("first", AMENDED, reason="another R")
    store.undo(store.commands()[-1].id, reason="it was right")

    every, own = store.bookings(after=0), store.bookings(after=before[-1].position, account="A1")
    assert every[: len(before)] == before
    assert [(r.action, r.reversal, str(r.after.size)) for r in own if r.right] == [
        ("second", True, "222"), ("first", True, "111"), ("first", False, "125"), ("second", False, "250"),
        ("second", True, "250"), ("first", True, "125"), ("first", False, "111"), ("second", False, "222"),
    ]  # fmt: skip
    assert {row.cost for row in own if row.right} == {Decimal("2775.50")}
    by_reference = {row.reference: row for row in every}
    assert len(by_reference) == len(every)
    for row in (row for row in every if row.reversal):
        taken = by_reference[row.reverses]
        assert (row.account, row.before, row.after, row.cash) == (taken.account, taken.before, taken.after, -taken.cash)
    assert store.bookings() == every[-len(before) :]
    assert store.bookings(known_at=before[-1].position) == before
    assert store.bookings(as_of=EX, action="second") == store.bookings(as_of=CUM) == []


def test_any_position_cuts_the_rows_in_two(corrected):
    every = corrected.bookings(after=0)

    for position in range(every[0].position - 1, corrected.reader().position + 1):
        assert corrected.bookings(after=0, known_at=position) + corrected.bookings(after=position) == every


@pytest.mark.parametrize(
    ("asked", "cause"), [({"after": 9999}, "ends at"), ({"after": -1}, "not a position"), ({"action": "x-y"}, "fits")]
)
def test_a_wrong_question_is_refused(exday, asked, cause):
    exday.announce(NOTICE)

    with pytest.raises(Refusal, match=cause):
        exday.bookings(**asked)


def test_only_the_answer_s_series_are_decoded(corrected, monkeypatch):
    end, decoded, to_event = corrected.reader().position, [], bookings.to_event
    other = call(product="OTH")
    corrected.run(series(other), positions(held(other, 1, "A3")), action(factor("0.9"), "OTH", isin=OTHER_ISIN))
    monkeypatch.setattr(bookings, "to_event", lambda *stored: decoded.append(stored) or to_event(*stored))

    for asked in {"after": end}, {"account": "A3"}, {"action": "OTH"}:
        assert shown(corrected.bookings(**asked), "account") == ["A3"]
    assert len(decoded) == 9  # a listing, a snapshot and an adjustment each time


def test_a_reversal_s_legs_close_what_was_opened(corrected):
    legs = corrected.bookings(after=0, account="A2", legs=True)

    assert shown(legs, "leg", "strike", "size", "short", "net_change", "cost_change", "cash") == [
        "close 40.00 100 10 10 3000.00 -3.00",
        "open 36.00 111 10 -10 -3000.00 0.00",
        "close 36.00 111 10 10 3000.00 0.00",
        "open 40.00 100 10 -10 -3000.00 3.00",
        "close 40.00 100 10 10 3000.00 0.00",
        "open 32.00 125 10 -10 -3000.00 0.00",
    ]
    assert len({leg.reference for leg in legs}) == 6


def test_a_close_out_opens_nothing_and_its_withdrawal_closes_nothing(exday):
    values = fair_values((call(), "4.00"), (put(), "1.00"))
    exday.run(MARKET, positions(held(call(), 10)), values, action(terms("cash_takeover")))
    exday.correct("OPT", withdraw=True, reason="it failed")

    assert shown(exday.bookings(after=0), "closed_out", "after", "cash") == ["True None 4000.00", "True None -4000.00"]
    assert shown(exday.bookings(after=0, legs=True), "leg", "net_change", "cash") == [
        "close -10 4000.00",
        "open 10 -4000.00",
    ]
    assert exday.bookings() == []


@contextmanager
def as_an_earlier_release():
    """It kept costs in a book's rows alone."""
    add_up = holdings._add_up
    with pytest.MonkeyPatch.context() as earlier:
        earlier.setattr(holdings, "_add_up", lambda stated, *row: add_up(stated, *row) or stated.costs.clear())
        yield


@pytest.mark.parametrize("loading", [nullcontext, as_an_earlier_release])
def test_a_basket_goes_on_under_its_new_code_with_its_cost(exday, loading):
    with loading():
        exday.load(MARKET, BOOK)
    spin_off = terms("spin_off", method="basket", ratio="0.2", new_isin=OTHER_ISIN)
    exday.run(action(spin_off, {"code": "OPT", "type": "option", "new_code": "OPB"}))
    exday.run(series(call(product="OPB"), date="2026-06-03"), action(factor("0.5"), "OPB", ex_date="2026-06-04"))

    moved, halved = exday.bookings(account="A1")

    assert (moved.before.product, moved.after.product, moved.deliverable[OTHER_ISIN]) == ("OPT", "OPB", 20)
    assert shown([moved, halved], "product", "cash", "cost") == ["OPT 0.00 2775.50", "OPB 0.00 2775.50"]


def test_lots_are_added_up_unless_one_has_no_cost(exday):
    lots = [("A1", 6, "1500"), ("A1", -1, "-200"), ("A2", 1, None), ("A2", 1, "5"), ("A3", 1, "5"), ("A3", 1, None)]
    flat = [("A4", 1, "300"), ("A4", -1, "-250")]
    exday.run(MARKET, positions(*(held(call(), net, who, cost=cost) for who, net, cost in lots + flat)), NOTICE)

    assert shown(exday.bookings(), "cost", "cost_per_share_before") == [
        "1300.00 2.60",
        "None None",
        "None None",
        "50.00 None",
    ]


@pytest.mark.parametrize(("first", "late", "breaks"), [("100", "200", 1), (None, "200", 0), ("100", None, 0)])
def test_a_late_cost_changes_no_row_until_it_is_corrected(exday, first, late, breaks):
    booked = exday.run(MARKET, positions(held(call(), 1, cost=first)), NOTICE).bookings

    exday.load(positions(held(call(), 1, cost=late)))

    assert ["costs in OPT changed" in found.detail for found in exday.breaks()] == [True] * breaks
    assert (exday.bookings(after=0), exday.verify().problems) == (booked, [])
    assert [row.cost for row in exday.correct("first", reason="cost").bookings] == [late and Decimal(late)]
    assert (exday.breaks(), exday.verify().problems) == ([], [])


@pytest.mark.parametrize("applied", [False, True])
def test_costs_that_an_earlier_release_kept_in_the_rows_alone_verify_and_are_carried(exday, applied):
    with as_an_earlier_release():
        exday.load(MARKET, BOOK)
        exday.announce(NOTICE)
        digest = exday.adjust("first", dry_run=not applied).digest
    assert exday.verify().problems == []

    result = exday.correct("first", reason="costs") if applied else exday.adjust("first", expect=digest)

    assert (shown(result.bookings, "cost"), exday.verify().problems) == (["2775.50", "-3000.00", "None"], [])


def signed_anew(files):
    manifest, old = json.loads(files.pop("manifest.json")), json.loads(files.pop("checkpoint.json"))
    files["manifest.json"] = encode(manifest | {"files": {name: sha256(c).hexdigest() for name, c in files.items()}})
    contents = sha256(files["manifest.json"]).hexdigest()
    signed = signing.sign(old["size"], bytes.fromhex(old["root"]), old["signed_at"], None, contents)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in (files | {"checkpoint.json": encode(signed)}).items():
            archive.writestr(name, content)
    return File("pack.zip", packed.getvalue())


def test_a_pack_s_bookings_are_held_against_its_events_and_an_older_pack_has_none(corrected):
    with zipfile.ZipFile(io.BytesIO(corrected.evidence("first"))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    rows = files.pop("bookings.csv")

    def faults(**more):
        return " ".join(problem.detail for problem in corrected.verify(signed_anew(files | more)).problems)

    assert faults() == faults(**{"bookings.csv": rows}) == ""
    assert "'2775.51' as the cost" in faults(**{"bookings.csv": rows.replace(b"2775.50", b"2775.51")})
    assert "8 rows, but the events give 9" in faults(**{"bookings.csv": b"".join(rows.splitlines(True)[:-1])})
    assert b"OPT 2026-12-18 C 32.00 version 1, size 125" in files["report.html"]


def test_the_command_prints_rows_and_legs(corrected, path, capsys):
    def printed(*arguments):
        assert main([*arguments, "--db", path]) == 0
        return capsys.readouterr().out

    def table(*arguments):
        return list(csv.DictReader(io.StringIO(printed(*arguments, "--format", "csv"))))

    assert table("bookings") == table("result", "first", "--table", "bookings")
    assert [row["after_size"] for row in table("bookings", "--account", "A2", "--after", "0")] == ["111", "111", "125"]
    assert [(row["leg"], row["strike"]) for row in table("bookings", "--account", "A2", "--legs")] == [
        ("close", "40.00"),
        ("open", "32.00"),
    ]
    assert "2.7755 -> 2.2204" in printed("result", "first")


def test_pages_give_each_row_once_and_with_after_never_part_a_position(corrected, path):
    headers = {"Authorization": f"Bearer {corrected.create_token('reader').token}"}
    with TestClient(create_app(Settings(db=path)), headers=headers) as http:

        def pages(**asked):
            page = http.get("/v1/bookings", params=asked).json()
            rest = pages(**asked | {"cursor": page["next"]}) if page["next"] else []
            return [[row["reference"] for row in page["items"]], *rest]

        for asked, sizes in [
            ({"limit": 1}, [1, 1, 1]),
            ({"limit": 3, "legs": True}, [3, 3]),
            ({"limit": 1, "after": 0}, [2, 1, 1, 2, 2, 1]),
            ({"limit": 5, "after": 0, "legs": True, "account": "A2", "action": "OPT"}, [4, 2]),
        ]:
            found = pages(**asked)
            del asked["limit"]
            assert list(map(len, found)) == sizes
            assert [each for page in found for each in page] == shown(corrected.bookings(**asked), "reference")
        assert "ends at" in http.get("/v1/bookings?after=9999").text


def test_the_example_books_each_leg_once_although_it_is_cut_off(exday, tmp_path):
    keeper_class = example("position_keeper").PositionKeeper

    class CutOff(keeper_class):
        def book(self, reference, *leg, **amounts):
            super().book(reference, *leg, **amounts)
            if reference.endswith("2-O"):
                raise sqlite3.OperationalError("disk full")

    def run(kind=keeper_class):
        with closing(kind(tmp_path / "keeper.db")) as keeper:
            return keeper.catch_up(exday), keeper.positions(), keeper.cash()

    exday.run(MARKET, BOOK, NOTICE)
    with pytest.raises(sqlite3.OperationalError):
        run(CutOff)
    count, contracts, cash = run()
    assert (count, contracts["A2", "OPT 2026-12-18 C 36 v1 x111"], cash["A2", "EUR"]) == (6, -10, -3)
    assert run() == (0, contracts, cash)

    exday.correct("first", withdraw=True, reason="it never was")

    assert run() == (6, {}, {("A1", "EUR"): 0, ("A2", "EUR"): 0})
