"""Several processes on one store. What they leave must be what the same commands leave when run one by one."""

from decimal import Decimal

import pytest
from faults.market import ROWS, actors, adjust, announce, contents, load, logged, play
from faults.processes import ASKING, COMMITTING, LOCKED, follow, together

from exday import Exday
from support import action, call, dividend, series


def own_product(n):
    """The commands that load, announce and adjust one of several products."""
    code, name = f"OP{n}", f"Company{n}"
    return (
        lambda store, *_: store.load(series(*(call(f"{k}.00", product=code) for k in range(20, 60)), close="40.00")),
        lambda store, *_: store.announce(action(dividend("4.00"), code, company=name, isin=ISINS[n])),
        lambda store, *_, **how: store.adjust(name, **how),
    )


ISINS = "DE0007164600", "DE0008404005", "DE0007236101", "DE0005140008"
LOADS, ANNOUNCEMENTS, ADJUSTMENTS = zip(*map(own_product, range(len(ISINS))), strict=True)


def race(start, db, commands):
    """Run them at once, and answer with them in the order of their commits."""
    assert all(together([start(db, command, str(n), hold=ASKING) for n, command in enumerate(commands)]))
    return [commands[int(actor)] for actor in actors(db)[-len(commands) :]]


def test_of_several_processes_with_the_same_action_one_applies_it(db, start, undisturbed):
    play(db, load, announce)

    changed = together([start(db, adjust, hold=ASKING) for _ in range(4)])

    assert sorted(changed) == [False, False, False, True]
    assert contents(db) == undisturbed(load, announce, adjust)


def test_different_actions_at_once_are_each_applied_once(db, start, undisturbed):
    play(db, *LOADS, *ANNOUNCEMENTS)

    order = race(start, db, ADJUSTMENTS)

    assert contents(db) == undisturbed(*LOADS, *ANNOUNCEMENTS, *order)


def test_first_starts_at_once_make_one_store_with_all_their_loads(db, start, undisturbed):
    order = race(start, db, LOADS)

    assert contents(db) == undisturbed(*order)


def test_a_first_start_that_waits_behind_a_killed_one_makes_the_store_itself(db, start, undisturbed):
    first = start(db, load, hold=COMMITTING).reach(COMMITTING)
    second = start(db, load).reach(ASKING)

    first.kill()

    assert second.changed()
    assert contents(db) == undisturbed(load)


def load_another_close(store, *_):
    store.load(series(*ROWS, close="50.00"))


@pytest.mark.parametrize("hold", [LOCKED, COMMITTING])
@pytest.mark.parametrize(
    ("first", "second", "r"),
    [(load_another_close, adjust, "0.92"), (adjust, load_another_close, "0.9")],  # 46 / 50 and 36 / 40
)
def test_an_action_uses_the_close_that_is_current_at_its_commit(db, start, undisturbed, first, second, r, hold):
    play(db, load, announce)
    ahead = start(db, first, hold=hold).reach(hold)
    behind = start(db, second).reach(ASKING)

    ahead.release()

    assert (ahead.changed(), behind.changed()) == (True, True)
    assert contents(db) == undisturbed(load, announce, first, second)
    with Exday(db) as store:
        assert set(store.result("Example").factors.values()) == {Decimal(r)}


def test_a_query_neither_waits_for_a_writer_nor_sees_its_work(db, start):
    play(db, load, announce)
    start(db, adjust, hold=COMMITTING).reach(COMMITTING)

    reader = start(db, lambda store, tell: tell([(a.status, len(store.cash())) for a in store.actions()]))

    assert (reader.changed(), reader.told) == (False, [[("announced", 0)]])


def test_a_follower_beside_writers_and_rollbacks_sees_every_event_once_in_order(db, start):
    def writer(n):
        def job(store, _):
            LOADS[n](store)
            ANNOUNCEMENTS[n](store)
            ADJUSTMENTS[n](store, dry_run=True)
            ADJUSTMENTS[n](store)
            for _repeat in range(2):  # the second is undone to a savepoint
                store.correct(f"Company{n}", close="50.00", reason="The close was wrong.")

        return job

    follower = start(db, follow)
    victim = start(db, load, "victim", hold=COMMITTING).reach(COMMITTING)
    writers = [start(db, writer(n), str(n)).reach(ASKING) for n in range(len(ISINS))]
    victim.kill()
    for process in writers:
        process.changed()

    log = logged(db)
    assert follower.hear(log[-1]).told == log
    assert [position for position, _, _ in log] == list(range(1, len(log) + 1))
    assert sorted(actors(db)) == sorted("0123" * 4)
