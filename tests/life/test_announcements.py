"""Before an action is applied: amendment, postponement, cancellation and suspension."""

import pytest

from exday import Refusal
from exday.domain.errors import Conflict, NotFound
from support import (
    CUM,
    EX,
    ISIN,
    action,
    call,
    dividend,
    held,
    last_position,
    orders,
    positions,
    series,
    split,
    standing,
    terms,
)

VWAP = terms("spin_off", method="vwap")


@pytest.fixture(autouse=True)
def market(store):
    store.load(series(call(), close="50.00"), positions(held(call(), 10)))


def test_an_amended_action_is_applied_on_its_new_terms(store):
    store.announce(action(dividend(5)))
    before = last_position(store)

    store.amend("Example", action(dividend(10)), reason="raised")
    store.adjust("Example")

    assert standing(store) == [("32.00", 1, "125")]
    assert [a.terms["special_dividend"] for a in store.actions(known_at=before)] == ["5"]


def test_other_terms_for_an_announced_action_are_refused_with_a_pointer_to_amend(store):
    store.announce(action(dividend(5)))

    with pytest.raises(Conflict, match="amend"):
        store.announce(action(dividend(10)))


def test_a_second_notice_of_one_kind_is_taken_for_a_postponement(store):
    store.announce(action(dividend(5)))

    with pytest.raises(Conflict, match="amend"):
        store.announce(action(dividend(5), ex_date="2026-06-02"))


def test_a_postponed_action_stays_one_action_and_waits_for_its_new_day(store):
    first, postponed = store.announce(action(dividend(5))), action(dividend(5), ex_date="2026-06-02")

    store.amend(first.id, postponed, reason="the meeting was moved")
    store.announce(postponed)

    assert [(a.id, str(a.cum_day), str(a.ex_date)) for a in store.actions()] == [(first.id, "2026-06-01", "2026-06-02")]
    assert store.close_day(EX).applied == []

    store.load(series(call(), date="2026-06-01", close="25.00"))

    assert store.close_day("2026-06-01").applied == [first.id]
    assert standing(store, as_of="2026-06-01") == [("40.00", 0, "100")]
    assert standing(store, as_of="2026-06-02") == [("32.00", 1, "125")]


def test_a_cancelled_action_is_never_applied(store):
    store.announce(action(dividend(5)))

    cancelled = store.cancel("Example", reason="voted down")

    assert (cancelled.status, cancelled.tasks) == ("cancelled", [])
    with pytest.raises(Conflict, match="cancelled"):
        store.adjust("Example")
    closed = store.close_day(EX)
    assert (closed.applied, closed.waiting, standing(store)) == ([], [], [("40.00", 0, "100")])


def test_an_applied_action_can_be_neither_amended_nor_cancelled(store):
    store.run(action(dividend(5)))

    with pytest.raises(Conflict, match="correct"):
        store.amend("Example", action(dividend(10)), reason="raised")
    with pytest.raises(Conflict, match="correct"):
        store.cancel("Example", reason="called off")


def test_an_action_is_named_by_a_unique_part_of_its_company_isin_or_product(store):
    announced = store.announce(action(dividend(5)))

    assert {store.adjust(name, dry_run=True).action for name in ("examp", ISIN, "OPT")} == {announced.id}
    with pytest.raises(NotFound):
        store.adjust("Nobody")


def test_a_name_that_fits_two_actions_is_refused(store):
    store.announce(action(dividend(5), id="first"))
    store.announce(action(split(1, 2), id="second"))

    with pytest.raises(Refusal, match=r"(?s)first.*second"):
        store.cancel("Example", reason="called off")


def test_an_action_waits_for_an_earlier_one_on_the_same_product(store):
    store.announce(action(dividend(5), id="earlier"))

    with pytest.raises(Refusal, match="earlier"):
        store.run(series(call(), date="2026-06-01"), action(split(1, 2), ex_date="2026-06-02"))


def statuses(store):
    return [{s.status for s in store.series(as_of=day)} for day in (CUM, EX, "2026-05-05")]


def test_a_vwap_spin_off_suspends_the_series_on_its_ex_date_before_and_after_r_is_known(store):
    store.announce(action(VWAP))
    assert statuses(store)[:2] == [{"active"}, {"suspended"}]

    store.adjust("Example", vwap_cum=50, vwap_ex=40)
    assert statuses(store) == [{"active"}, {"suspended"}, {"active", "provisional"}]


def test_a_vwap_spin_off_deletes_the_orders_on_the_cum_day_without_waiting_for_r(store):
    store.load(orders(O1="OPT"))
    store.announce(action(VWAP))

    store.close_day(CUM)

    assert [str(e.effective) for e in store.events() if e.type == "OrdersAndQuotesDeleted"] == [CUM]
    assert store.adjust("Example", vwap_cum=50, vwap_ex=40).orders_deleted == ("O1",)


def test_a_series_listed_after_the_announcement_is_suspended_too(store):
    store.announce(action(VWAP))

    store.load(series(call("44.00")))

    assert [s.status for s in store.series(as_of=EX)] == ["suspended", "suspended"]


def test_cancelling_a_vwap_spin_off_lifts_the_suspension(store):
    store.announce(action(VWAP))

    store.cancel("Example", reason="voted down")

    assert statuses(store) == 3 * [{"active"}]


def test_postponing_a_vwap_spin_off_moves_the_suspension(store):
    store.announce(action(VWAP))

    store.amend("Example", action(VWAP, ex_date="2026-05-05"), reason="moved")

    assert statuses(store) == [{"active"}, {"active"}, {"suspended"}]
