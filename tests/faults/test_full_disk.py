"""Writes that fail for lack of room. No real disk is filled."""

import resource
from contextlib import closing

import pytest
from faults.market import adjust, announce, contents, correct, load, play

from exday import Exday, Refusal
from exday.infrastructure.store.database import connect
from support import call, series


def first_load(store):
    store.load(series(call(product="OLD"), close="40.00"))


def close_day(store, *_):
    """It catches the refusals of single actions, and must not take a full disk for one."""
    store.close_day("2026-04-30")


STORIES = [first_load, load], [load, announce, adjust], [load, announce, adjust, correct], [load, announce, close_day]
each_story = pytest.mark.parametrize("story", STORIES, ids=lambda story: story[-1].__name__)


@each_story
@pytest.mark.parametrize("cache_pages", [10, 10_000], ids=["midway", "at the commit"])
def test_a_write_that_the_kernel_refuses_stores_nothing_and_can_be_repeated(
    tmp_path, start, undisturbed, story, cache_pages
):
    def without_room(store, _):
        store._database.query(f"PRAGMA cache_size={cache_pages}")
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))  # enough for the index of the write-ahead log
        story[-1](store)

    db = str(tmp_path / "exday.db")
    play(db, *story[:-1])

    assert "disk I/O error" in start(db, without_room).refusal()

    assert contents(db) == undisturbed(*story[:-1])
    play(db, story[-1])
    assert contents(db) == undisturbed(*story)


def take_room(db, store):
    """The answer is the statement that gives it back."""
    query = store._database.query
    if "://" not in db:
        query(f"PRAGMA max_page_count={query('PRAGMA page_count')[0][0] + 5}")
        return "PRAGMA max_page_count=1000000"
    with closing(connect(db)) as database:
        limit = database.query("SELECT max(position) + 50 FROM log")[0][0]
    query(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql"
        " AS $$ BEGIN RAISE disk_full USING MESSAGE = 'the disk is full'; END $$"
    )
    query(
        "CREATE TRIGGER no_room BEFORE INSERT ON stored_events FOR EACH ROW"
        f" WHEN (NEW.notification_id > {limit}) EXECUTE FUNCTION no_room()"
    )
    return "DROP FUNCTION no_room CASCADE"


@each_story
def test_a_full_database_stores_nothing_and_the_same_connection_goes_on_once_there_is_room(db, undisturbed, story):
    play(db, *story[:-1])
    with Exday(db) as store:
        give_room = take_room(db, store)

        with pytest.raises(Refusal, match="disk is full"):
            story[-1](store)

        assert contents(db) == undisturbed(*story[:-1])
        store._database.query(give_room)
        story[-1](store)
    assert contents(db) == undisturbed(*story)
