import json
from hashlib import sha256

import pytest
from freezegun import freeze_time

from exday import Exday
from exday.cli.main import main
from exday.domain.errors import BadInput, NotAllowed, NotAuthenticated
from support import call, series


def test_a_token_s_name_is_the_actor_whatever_else_is_claimed(store, db):
    made = store.create_token("operator", name="night-job")

    with Exday(db, token=made.token, actor="someone else") as job:
        job.load(series(call()))

    events = list(store.events(after=2))
    assert {event.actor for event in events} == {"night-job"}
    assert events[-1].data["token"] == made.id


def test_only_the_hash_is_stored_and_not_in_the_log(tmp_path):
    with Exday(tmp_path / "x.db") as store:
        secret = store.create_token("reader", name="auditor").token
        published = repr(list(store.events())) + repr(store.tokens())

    stored, hashed = (tmp_path / "x.db").read_bytes(), sha256(secret.encode()).hexdigest()
    assert (secret.encode() in stored, hashed.encode() in stored) == (False, True)
    assert (secret in published, hashed in published) == (False, False)


def test_a_reader_s_token_records_nothing(store, db):
    with Exday(db, token=store.create_token("reader").token) as reader:
        for attempt in lambda: reader.load(series(call())), lambda: reader.create_token("admin"), reader.rebuild:
            with pytest.raises(NotAllowed, match="has the role reader"):
                attempt()


def test_revoking_ends_the_token_and_its_sessions(store, db):
    secret = store.create_token("operator", name="clerk").token
    with Exday(db, token=secret) as clerk:
        session = clerk.admit("session")
    assert store.authenticate("session", session).name == "clerk"

    assert store.revoke_token("clerk").status == "revoked"

    for kind, given in ("token", secret), ("session", session):
        with pytest.raises(NotAuthenticated):
            store.authenticate(kind, given)


def test_a_link_works_once_and_as_nothing_else(store):
    code = store.admit("link")

    for kind in "token", "session":
        with pytest.raises(NotAuthenticated):
            store.authenticate(kind, code)
    assert store.authenticate("link", code).name == "tester"
    with pytest.raises(NotAuthenticated):
        store.authenticate("link", code)


@pytest.mark.parametrize(("kind", "last", "late"), [("link", "08:59", "09:01"), ("session", "19:59", "20:01")])
def test_a_link_lasts_an_hour_and_a_session_twelve(store, kind, last, late):
    with freeze_time("2026-03-25 08:00"):
        first, second = store.admit(kind), store.admit(kind)

    with freeze_time(f"2026-03-25 {last}"):
        assert store.authenticate(kind, first).name == "tester"
    with freeze_time(f"2026-03-25 {late}"), pytest.raises(NotAuthenticated):
        store.authenticate(kind, second)


@pytest.mark.parametrize("name", [" ", "two\nlines", "x" * 81, "zero​width"])
def test_a_name_is_one_visible_line(store, name):
    with pytest.raises(BadInput):
        store.create_token("reader", name=name)


def test_the_commands_make_list_and_revoke(db, capsys):
    def exday(*arguments):
        assert main(["token", *arguments, "--db", db, "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    assert exday("create", "--role", "reader", "--name", "risk")["token"].startswith("exday_")
    assert exday("revoke", "T1")["status"] == "revoked"
    assert [(t["name"], t["role"], t["status"]) for t in exday("list")] == [("risk", "reader", "revoked")]
    assert main(["demo", "--db", db]) == 0
