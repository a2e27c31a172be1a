"""A store of an earlier format gets this one's tables, whole or not at all, and answers the same with them."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from psycopg.conninfo import make_conninfo
from store.stores import RELEASES, raw_log, restore, sql

from exday import Exday, Refusal
from exday.cli.main import main
from exday.projections import tasks
from support import call, series

OLDER = [release for release in RELEASES if release.name < "format-4"]
NEW_SERIES = series(call(product="NEW"), close="40.00")


@pytest.fixture
def file(tmp_path):
    restore(OLDER[-1], db := str(tmp_path / "old.db"))
    return db


def format_of(db):
    return sql(db, "SELECT max(version) FROM store_format")[0][0]


def answers(store):
    ends = [command.position for command in store.commands()]
    views = [{"known_at": at} for at in (ends[len(ends) // 2], ends[-3] - 2, None)]
    views += [{"as_of": day} for day in ("2026-03-25", "2026-04-30")]
    found = [store.commands(), store.action("example"), store.positions()]
    for when in views:
        waiting = [(state.id, open) for state, open in tasks.with_open_tasks(store.reader(**when))]
        listed = store.actions(**when)
        assert [id for id, _ in waiting] == [action.id for action in listed if action.tasks]
        found += [waiting, listed, store.breaks(**when), store.proposals(**when)]
    return found


@pytest.mark.parametrize("release", OLDER, ids=lambda folder: folder.name)
def test_it_answers_the_same_after_the_upgrade(store, db, release):
    restore(release, db)
    before, log, previous = answers(store), raw_log(db), int(release.name[-1])
    assert format_of(db) == previous

    done = store.upgrade()

    assert (done.previous, done.format, format_of(db)) == (previous, 4, 4)
    assert (answers(store), raw_log(db)) == (before, log)


def test_only_a_command_that_stores_something_upgrades(file):
    with Exday(file) as store:
        store.load(NEW_SERIES, dry_run=True)
        with pytest.raises(Refusal):
            store.adjust("nothing of that name")
        assert format_of(file) == 3

        store.load(NEW_SERIES)

        assert (format_of(file), store.verify().problems) == (4, [])


def test_an_upgrade_that_is_interrupted_takes_its_command_with_it(file):
    def interrupt(step, *_):
        if step == "Upgrading" and not interrupted:
            interrupted.append(step)
            raise KeyboardInterrupt

    interrupted, before = [], (raw_log(file), sql(file, "SELECT name FROM sqlite_master"))
    with Exday(file, progress=interrupt) as store:
        with pytest.raises(KeyboardInterrupt):
            store.load(NEW_SERIES)
        assert (raw_log(file), sql(file, "SELECT name FROM sqlite_master")) == before

        store.load(NEW_SERIES)

        assert (format_of(file), len(store.series("NEW"))) == (4, 1)


def test_of_two_at_once_one_upgrades(db):
    def upgrade(_):
        with Exday(db) as store:
            return store.upgrade().previous

    restore(OLDER[-1], db)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(upgrade, range(2))) == [3, 4]


def test_a_copy_onto_an_older_copy_upgrades_it(file, tmp_path):
    restore(OLDER[-1], target := str(tmp_path / "backup.db"))
    with Exday(file) as store:
        store.close_day("2026-06-30")
        store.copy(target)

    for table in "pending_lists", "action_keys":
        assert sql(target, f"SELECT * FROM {table}") == sql(file, f"SELECT * FROM {table}") != []


def test_another_program_s_table_is_not_adopted(file):
    sql(file, "CREATE TABLE retractions AS SELECT 1 AS theirs")

    with Exday(file) as store:
        with pytest.raises(Refusal, match=r"retractions\. Rename them"):
            store.rebuild()
        sql(file, "ALTER TABLE retractions RENAME TO theirs")
        store.upgrade()

    assert (format_of(file), sql(file, "SELECT * FROM theirs")) == (4, [(1,)])


def test_what_was_dropped_is_made_again(file, capsys):
    main(["upgrade", "--db", file])
    assert "from format 3 to 4" in capsys.readouterr().out
    everything = "SELECT name FROM sqlite_master ORDER BY name", "SELECT * FROM pending_lists", "SELECT * FROM cash"
    before = [sql(file, query) for query in everything]
    for dropped in "INDEX action_steps_1", "TABLE pending_lists", "TABLE cash":
        sql(file, f"DROP {dropped}")

    main(["upgrade", "--db", file, "--format", "json"])

    assert json.loads(capsys.readouterr().out) == {"previous": 4, "format": 4}
    assert [sql(file, query) for query in everything] == before


def test_no_store_is_made_for_a_mistyped_name(tmp_path):
    with Exday(db := str(tmp_path / "none.db")) as store, pytest.raises(Refusal, match="no store to upgrade"):
        store.upgrade()

    assert not Path(db).exists()


def test_a_role_that_may_not_make_tables_is_sent_to_the_owner_and_then_works_as_before(postgres_db):
    restore(OLDER[-1], db := postgres_db)
    ((schema, owner),) = sql(db, "SELECT current_schema(), current_user")
    role = f"writer_{schema}"
    sql(db, f"CREATE ROLE {role}; GRANT USAGE ON SCHEMA {schema} TO {role}")
    try:
        sql(db, f"GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA {schema} TO {role}")
        with Exday(make_conninfo(db, options=f"-csearch_path={schema} -crole={role}")) as writer, Exday(db) as admin:
            writer.close_day("2026-06-30", dry_run=True)
            with pytest.raises(Refusal, match=f"Run `exday upgrade` once as {owner}"):
                writer.close_day("2026-06-30")
            admin.upgrade()

            writer.close_day("2026-06-30")

            assert (writer.changed, len(writer.actions())) == (True, len(admin.actions()))
    finally:
        sql(db, f"DROP OWNED BY {role}; DROP ROLE {role}")
