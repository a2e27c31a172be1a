"""Each folder here holds the stores of one release, with what that release answered. All later ones must agree."""

import gzip
import json
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from eventsourcing.projection import ApplicationSubscription

from exday import Application, Exday, File
from exday.cli.main import main
from exday.infrastructure.store.database import connect
from exday.infrastructure.writers.json_text import to_json
from support import amounts, call, series, standing
from tampering import rewrite

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sqlite.store.gz"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request, db):
    kind = "postgresql" if db.startswith("postgresql") else "sqlite"
    store, said = (gzip.decompress((request.param / f"{kind}.{part}.gz").read_bytes()) for part in ("store", "json"))
    if kind == "sqlite":
        Path(db).write_bytes(store)
    else:
        with psycopg.connect(db) as connection:
            connection.execute(store.decode())
    return json.loads(said)


def as_far_as(now, then):
    """A later release may add fields, and may word its tasks anew."""
    if isinstance(then, dict):
        return {name: then[name] if name == "tasks" else as_far_as(now[name], then[name]) for name in then}
    return [as_far_as(*pair) for pair in zip(now, then, strict=True)] if isinstance(then, list) else now


def verifies(store, released):
    report = store.verify(checkpoint=File("checkpoint.json", json.dumps(released["checkpoint"]).encode()))
    return report.problems == report.differences == [] and report.recomputed > 100


def test_it_verifies_and_answers_as_it_did_also_after_a_rebuild(store, db, released, capsys):
    for _ in range(2):
        assert verifies(store, released)
        for query, then in released["answers"].items():
            main([*query.split(), "--db", db, "--format", "json"])
            assert as_far_as(json.loads(capsys.readouterr().out), then) == then, query
        store.rebuild()


def test_its_checkpoint_is_the_start_of_a_proof(store, released):
    old = File("old.json", json.dumps(released["checkpoint"]).encode())
    store.load(series(call(product="NEW"), close="40.00"))

    new = File("new.json", to_json(store.checkpoint(since=old)))

    (problem,) = store.verify(new, checkpoint=old).problems  # that release's key is not here
    assert "signed by two keys" in problem.detail


def test_the_eventsourcing_library_reads_its_events_and_series(store, db, released):
    with Application(env={"EXDAY_DB": db}) as application, ApplicationSubscription(application) as subscription:
        events = [next(subscription)[0] for _ in range(released["checkpoint"]["size"])]
        for shown in store.series(all=True):
            found = application.repository.get(shown.id)
            assert (found.strike, found.contract_version) == (shown.strike, shown.version)
            assert (found.size, found.status) == (shown.size, shown.status)
        actions = {each.id: application.repository.get(f"action:{each.id}").status for each in store.actions()}

    assert [(type(e).__name__, e.originator_id) for e in events] == [(e.type, e.stream) for e in store.events()]
    assert actions == {each.id: each.status for each in store.actions()}


def test_its_open_work_can_be_finished(store, db, released):
    if released["token"]:
        with Exday(db, token=released["token"]) as second:
            second.approve("P1")
    else:
        store.adjust("OPT")

    assert (standing(store, "OPT"), amounts(store.cash(product="OPT"))) == ([("36.00", 1, "111")], [("A1", "3.00")])
    assert verifies(store, released)


def test_it_takes_tokens_and_sessions_with_no_event_changed(db, released):
    with Exday(db, token=released["token"]) as store:
        token, link = store.create_token("reader", name="auditor").token, store.admit("link")

        assert (store.authenticate("token", token).name, store.authenticate("link", link).role) == ("auditor", "admin")
        assert verifies(store, released)
        assert store.last_verification().report.ok


def test_its_commands_can_be_undone_and_done_again(db, released):
    with Exday(db, token=released["token"]) as store:
        if released["token"]:
            store.set_four_eyes(False, reason="one desk")

        def state():
            paid = sum(row.amount for row in store.cash())
            return store.series(), store.positions(), store.positions(as_of="2026-03-25"), store.breaks(), paid

        before = state()
        slips = {"load": "(2026-03-26)", "correct": "DK00", "successor": "SINH", "close-day": "margin of ES"}
        for name, words in slips.items():
            command = [c for c in store.commands() if c.name == name and words in c.summary][-1]
            store.undo(command.id, reason="a slip")
            assert state() != before, name
            store.undo(store.commands()[-1].id, reason="it was right")
            assert state() == before, name
        assert verifies(store, released)


@pytest.mark.parametrize(
    ("topic", "old", "new"), [("PositionsRecorded", "[25,0]", "[95,0]"), ("PricesRecorded", "142.35", "143.35")]
)
def test_cash_that_no_longer_fits_what_it_had_loaded_is_found(store, db, released, topic, old, new):
    with closing(connect(db)) as database:
        rewrite(database, [topic], old, new)
    store.rebuild()

    assert {problem.kind for problem in store.verify().problems} == {"decision"}


def test_its_bookings_have_all_of_its_cash_but_the_margins(store, released):
    paid = [row for row in store.cash() if row.kind != "variation_margin"]

    booked = [row for row in store.bookings(after=0) if row.cash]

    assert any(row.reversal for row in paid)
    assert [(b.position, b.account, b.cash, b.reversal) for b in booked] == [
        (row.position, row.account, row.amount, row.reversal) for row in paid
    ]


def test_what_came_after_its_checkpoint_verifies_before_and_after_the_upgrade(store, db, released):
    old = File("old.json", json.dumps(released["checkpoint"]).encode())
    assert store.verify(since=old).ok
    with Exday(db, token=released["token"]) as second:
        second.approve("P1") if released["token"] else second.adjust("OPT")

    found = store.verify(since=old)

    assert (found.problems, found.differences, found.recomputed) == ([], [], 2)
