"""A large batch is written in a second thread. It is still all or nothing, and the next statement sees it."""

import sys
from contextlib import closing, suppress
from threading import Event, Timer

import pytest

from exday.domain.errors import StoreUnavailable
from exday.infrastructure.store.database import WORTH_A_THREAD, connect
from exday.projections.follower import STORE_TABLES

EVENTS = [(f"stream-{n}", 1, "Topic", b"{}", n) for n in range(1, WORTH_A_THREAD + 78)]
ROW = {"consumers": [("name", 1, None, "now")]}


class Regret(Exception):
    pass


@pytest.fixture
def database(db):
    """Its batches begin late, so that whatever does not wait for them comes first."""
    with closing(connect(db)) as opened:
        with opened.transaction(STORE_TABLES):
            pass
        append, opened.appended = opened.append, Event()

        def late(events):
            Timer(0.02, (due := Event()).set).start()
            due.wait()
            append(events)
            opened.appended.set()

        opened.append = late
        yield opened


def counts(database):
    return database.query("SELECT (SELECT count(*) FROM log), (SELECT count(*) FROM consumers)")[0]


def test_the_next_statement_sees_the_whole_batch(database):
    turn = sys.getswitchinterval()

    with database.transaction(STORE_TABLES):
        database.write_batch(EVENTS, ROW)

        assert counts(database) == (len(EVENTS), 1)
    assert sys.getswitchinterval() == pytest.approx(turn, abs=1e-5)


def test_a_batch_that_is_under_way_goes_with_its_transaction(database):
    with suppress(Regret), database.transaction(STORE_TABLES):
        database.write_batch(EVENTS, ROW)
        raise Regret

    database.appended.wait(0.2)
    assert counts(database) == (0, 0)


def test_a_batch_that_is_under_way_goes_with_its_savepoint(database):
    with database.transaction(STORE_TABLES), suppress(Regret), database.savepoint():
        database.write_batch(EVENTS, ROW)
        raise Regret

    assert counts(database) == (0, 0)


def test_nothing_is_committed_after_a_batch_has_failed_even_if_the_error_is_ignored(database):
    with pytest.raises(StoreUnavailable, match="lacking"), database.transaction(STORE_TABLES):
        database.write_batch(EVENTS, {"lacking": [(1,)]})
        with suppress(StoreUnavailable):
            counts(database)

    assert counts(database) == (0, 0)
