"""What both kinds of store promise, and what PostgreSQL adds."""

import sqlite3
import time
from contextlib import closing

import psycopg
import pytest
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from exday import Exday, Refusal
from exday.cli.main import main
from servers import PostgresServer, free_port
from support import action, call, dividend, future, held, positions, series, standing

FILES = series(call(), future(), close="40.00"), positions(held(call(), 10)), action(dividend("4.00"), "OPT", "FUT")
ADJUSTED = [(None, 0, "111.1111"), ("36.00", 1, "111")]  # R = 36 / 40


def sql(db, statement):
    on_server = db.startswith("postgresql")
    with closing(psycopg.connect(db, autocommit=True) if on_server else sqlite3.connect(db, isolation_level=None)) as c:
        cursor = c.execute(statement)
        return cursor.fetchall() if cursor.description else None


def raw_log(db):
    return sql(db, "SELECT * FROM log ORDER BY position")


@pytest.mark.parametrize("change", ["UPDATE stored_events SET topic = 'X'", "DELETE FROM stored_events"])
def test_the_database_itself_refuses_to_change_the_log(store, db, change):
    store.run(*FILES)

    with pytest.raises((sqlite3.Error, psycopg.Error), match="append-only"):
        sql(db, change)


def test_a_store_of_a_newer_format_is_refused(store, db):
    store.run(*FILES)
    sql(db, "UPDATE store_format SET version = 99")

    for use in (store.series, lambda: store.run(*FILES)):
        with pytest.raises(Refusal, match=r"format 99.*Upgrade"):
            use()


def test_the_eventsourcing_library_reads_the_log(tmp_path):
    with Exday(tmp_path / "x.db") as store:
        store.run(*FILES)
    datastore = SQLiteDatastore(str(tmp_path / "x.db"), originator_id_type="text")

    stream = SQLiteApplicationRecorder(datastore).select_events("OPT-000001")

    datastore.close()
    assert [event.topic for event in stream] == [
        "NewSeriesListed", "CorporateActionAnnounced", "PositionsSnapshotted", "SeriesAdjusted", "VersionIncremented",
    ]  # fmt: skip


def test_a_log_goes_to_postgresql_and_back_unchanged(tmp_path, postgres_db):
    first, back = str(tmp_path / "first.db"), str(tmp_path / "back.db")
    with Exday(first) as store:
        store.run(*FILES)
        cash = store.cash()

    assert main(["copy", first, postgres_db]) == main(["copy", back, "--db", postgres_db]) == 0

    assert raw_log(first) == raw_log(postgres_db) == raw_log(back)
    for copy in (postgres_db, back):
        with Exday(copy) as store:
            assert (standing(store), store.cash()) == (ADJUSTED, cash)


def test_a_second_copy_adds_only_what_is_new(store, db, tmp_path):
    store.load(*FILES[:2])
    first = store.copy(tmp_path / "backup.db")
    store.run(*FILES)

    second, third = store.copy(tmp_path / "backup.db"), store.copy(tmp_path / "backup.db")

    assert (first.events + second.events, third.events) == (len(raw_log(db)), 0)
    assert raw_log(str(tmp_path / "backup.db")) == raw_log(db)


def test_a_copy_never_mixes_two_logs(store, tmp_path):
    store.run(*FILES)
    with Exday(tmp_path / "other.db") as other:
        other.load(FILES[0])

        with pytest.raises(Refusal, match="events that the source does not"):
            store.copy(tmp_path / "other.db")

        assert other.actions() == []


@pytest.mark.parametrize(
    "url",
    ["postgresql://me:s3cret@127.0.0.1:{port}/db", "postgresql://127.0.0.1:{port}/db?password=s3cret&nonsense=1"],
)
def test_a_password_is_never_shown(url, capsys):
    code = main(["actions", "--db", url.format(port=free_port())])

    assert (code, "s3cret" in "".join(capsys.readouterr())) == (2, False)


def test_queries_go_to_a_replica_unless_it_lags_behind_the_caller_s_own_command():
    with PostgresServer() as primary, Exday(primary.url) as writer:
        writer.load(FILES[0])
        standby = PostgresServer()
        standby.create = lambda: standby.tool(
            "pg_basebackup", "-d", primary.url, "-D", standby.data, "-R", "-c", "fast"
        )
        with standby, Exday(primary.url, read_db=standby.url) as reader:
            sql(standby.url, "SELECT pg_wal_replay_pause()")
            while sql(standby.url, "SELECT pg_get_wal_replay_pause_state()") != [("paused",)]:
                time.sleep(0.02)
            writer.load(FILES[1])
            assert (len(reader.series()), reader.positions()) == (2, [])

            reader.run(*FILES)

            assert standing(reader) == ADJUSTED


def test_a_writer_needs_no_more_than_select_and_insert(postgres_db):
    with Exday(postgres_db) as owner:
        owner.load(FILES[0])
    ((schema,),) = sql(postgres_db, "SELECT current_schema()")
    sql(postgres_db, f"CREATE ROLE {schema}; GRANT USAGE ON SCHEMA {schema} TO {schema}")
    sql(postgres_db, f"GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA {schema} TO {schema}")
    try:
        with Exday(f"{postgres_db}%20-crole%3D{schema}") as writer:
            writer.run(*FILES)

            assert standing(writer) == ADJUSTED
    finally:
        sql(postgres_db, f"DROP OWNED BY {schema}; DROP ROLE {schema}")
