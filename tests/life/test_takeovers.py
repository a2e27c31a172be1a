"""Ten calls of size 100 are closed out in cash: each unit of fair value pays 1000."""

import pytest

from exday import Refusal
from support import CUM, EX, action, call, fair_values, held, key, log, positions, series, table, terms

TAKEOVER = terms("cash_takeover")
MARKET, BOOK = series(call()), positions(held(call(), 10))


def worth(value, date):
    return table("fair-values.csv", [{"date": date} | key(strike="40.00") | {"fair_value": value}])


def paid(store):
    return sum(row.amount for row in store.cash())


@pytest.mark.parametrize("corrected", [worth("6.00", EX), worth("6.00", CUM), fair_values((call(), "6.00"))])
def test_the_fair_value_that_was_loaded_last_is_paid(store, corrected):
    store.run(MARKET, BOOK, worth("5.00", EX), action(TAKEOVER))

    store.correct("Example", reason="Eurex corrected it", fair_values=corrected)

    assert (paid(store), store.breaks()) == (6000, [])
    assert store.correct("Example", reason="again", fair_values=corrected).already_done


def test_a_takeover_with_fair_values_of_the_ex_date_can_be_run_again(store):
    files = MARKET, BOOK, worth("5.00", EX), action(TAKEOVER)
    store.run(*files)
    before = log(store)

    assert (store.run(*files).already_done, log(store)) == (True, before)


def test_fair_values_from_before_a_postponement_are_not_paid(store):
    store.load(MARKET, BOOK, worth("5.00", CUM))
    store.announce(action(TAKEOVER))
    store.amend("Example", action(TAKEOVER, ex_date="2026-09-15"), reason="postponed")

    (waiting,) = store.close_day("2026-09-14").waiting

    assert (paid(store), f"{CUM} are stale" in waiting.reason) == (0, True)


def test_fair_values_of_another_day_are_never_passed_over_in_silence(store):
    store.run(MARKET, BOOK, worth("5.00", CUM), action(TAKEOVER))

    with pytest.raises(Refusal, match=r"line 2.*2026-05-05"):
        store.correct("Example", reason="Eurex corrected it", fair_values=worth("6.00", "2026-05-05"))
    (loaded,) = store.load(worth("6.00", "2026-04-29"))

    assert any("do not count" in warning for warning in loaded.warnings)


def test_undated_fair_values_are_of_the_cum_day_that_the_command_sets(store):
    store.load(MARKET, BOOK)
    store.announce(action(TAKEOVER, ex_date="2026-05-06"))

    store.adjust("Example", cum_day=EX, fair_values=fair_values((call(), "5.00")))
    assert paid(store) == 5000

    later = action(TAKEOVER, ex_date="2026-09-15")
    store.correct("Example", later, reason="postponed", fair_values=fair_values((call(), "8.00")))
    assert paid(store) == 8000
