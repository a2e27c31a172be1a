"""A settlement file's prices go to the last file's series where nothing else has changed. That must never show."""

import os
from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exday import Exday, File, Refusal
from exday.domain.series import ContractSeries
from exday.projections import repeats
from exday.projections.repeats import LastFile, Repeats
from exday.usecases.loading.whole_file import MarketLoad
from support import action, call, factor, held, positions, series

MONDAY = date(2026, 6, 15)


def settlement(day, *lines, close="40.00"):
    """Each line is a call's strike, version, size and price. They expire on Thursday."""
    rows = "".join(f"S;C;{k};{version};A;{size};S;A;;N;{price};0.5;0\n" for k, version, size, price in lines)
    trailer = f"*EOF*;P;{len(lines)};{day:%Y%m%d};EUREX;EUREX;;SETTLEMENT PRICE CONFIG\n"
    return File("settlement.txt", f"P;OPT;0.01;0.01;EUR;T\nE;26;6;26;6;18;{close}\n{rows}{trailer}".encode())


@pytest.fixture
def taken(monkeypatch):
    """For each product that was looked at, whether its rows were spared."""
    found, take = [], MarketLoad._take_over
    monkeypatch.setattr(MarketLoad, "_take_over", lambda *given: (found.append(answer := take(*given)), answer)[1])
    return found


def prices(store, day):
    return {f"{s.strike:f}": f"{s.settlement_price:f}" for s in store.series(as_of=day)}


def test_prices_follow_their_lines_whatever_the_order(store, taken):
    days = [MONDAY + timedelta(n) for n in range(4)]
    for day, lines in zip(
        days, [[(30, 1), (40, 2)], [(30, 3), (40, 4)], [(40, 5), (30, 6)], [(40, 7), (30, 8)]], strict=True
    ):
        store.load(settlement(day, *((strike, 0, 100, price) for strike, price in lines)))

    assert taken == [False, True, False, True]
    assert [prices(store, day) for day in days[1:]] == [
        {"30.00": "3.00", "40.00": "4.00"}, {"30.00": "6.00", "40.00": "5.00"}, {"30.00": "8.00", "40.00": "7.00"},
    ]  # fmt: skip


@pytest.mark.parametrize(("price", "close"), [("-1", "40"), ("1e3", "40"), ("1", "x")])
def test_a_bad_figure_is_refused_with_its_line_all_the_same(store, price, close):
    store.load(settlement(MONDAY, (30, 0, 100, 1)))

    with pytest.raises(Refusal, match=r"settlement.txt, line [23]"):
        store.load(settlement(MONDAY + timedelta(1), (30, 0, 100, price), close=close))


DAYS = st.integers(0, 4).map(lambda n: MONDAY + timedelta(n))
LADDERS = [[(30, 0, 100), (40, 0, 100)]] * 4 + [
    [(30, 0, 100)],
    [(15, 1, 200), (20, 1, 200)],
    [(30, 0, 50), (40, 0, 100)],
]
STEPS = st.one_of(
    *[st.tuples(st.just("file"), DAYS, st.sampled_from(LADDERS), st.sampled_from(["1", "2", "3", ""]))] * 4,
    st.tuples(st.sampled_from(["table", "close", "announce", "adjust", "withdraw"]), DAYS, st.none(), st.none()),
)


def _play(path, steps):
    with Exday(path) as store:
        said = []
        for kind, day, ladder, price in steps:
            try:
                if kind == "file":
                    said.append(
                        store.load(settlement(day, *((*line, price and f"{price}.{line[0]}") for line in ladder)))
                    )
                elif kind == "table":
                    store.load(series(call("50.00", expiry="2026-06-18"), date=day))
                elif kind == "close":
                    store.close_day(day)
                elif kind == "announce":
                    store.announce(action(factor("0.5"), ex_date=day))
                else:
                    store.adjust("OPT") if kind == "adjust" else store.correct("OPT", withdraw=True, reason="no")
            except Refusal as refusal:
                said.append(str(refusal))
        return said, [(e.stream, e.type, e.data) for e in store.events() if e.type != "CommandCompleted"]


@settings(max_examples=100)
@given(steps=st.lists(STEPS, min_size=3, max_size=9), in_order=st.booleans())
def test_the_log_is_the_same_as_if_every_row_were_matched(tmp_path_factory, steps, in_order):
    folder, steps = tmp_path_factory.mktemp("repeats"), sorted(steps, key=lambda s: s[1]) if in_order else steps

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Repeats, "last_file", lambda *_: None)
        matched = _play(folder / "matched.db", steps)

    assert _play(folder / "spared.db", steps) == matched


def of_expiries(day, ladders):
    """By their day in June, those that have not expired. A price is its line's number."""
    lines = ["P;OPT;0.01;0.01;EUR;T"]
    for expiry, ladder in ladders.items():
        if expiry >= day.day:
            lines += [f"E;26;6;26;6;{expiry};40.00"]
            lines += [f"S;C;{k};{v};A;{size};S;A;;N;{len(lines) + n};0.5;0" for n, (k, v, size) in enumerate(ladder)]
    trailer = f"*EOF*;P;{sum(line[0] == 'S' for line in lines)};{day:%Y%m%d};EUREX;EUREX;;SETTLEMENT PRICE CONFIG"
    return File("settlement.txt", "\n".join([*lines, trailer]).encode())


def test_only_the_series_of_an_expiry_that_has_changed_are_read(store, monkeypatch):
    ladder, read, replay = [(k, 0, 100) for k in range(20, 40)], set(), ContractSeries.replay_all
    for day in 0, 1:
        store.load(of_expiries(MONDAY + timedelta(day), {19: ladder, 22: ladder, 26: ladder}))
    monkeypatch.setattr(ContractSeries, "replay_all", lambda ids, events: read.update(ids) or replay(ids, events))

    (loaded,) = store.load(
        of_expiries(MONDAY + timedelta(2), {19: ladder, 22: [*ladder[1:], (41, 0, 100)], 26: ladder})
    )

    assert loaded.counts == {"listed": 1, "delisted": 1, "prices": 60}
    assert read == {f"OPT-{n:06d}" for n in (*range(21, 41), 60)}  # and the last, which the next id follows
    assert [s.settlement_price for s in store.series()] == [n for n in range(2, 64) if n not in (22, 43)]


CHANGES = st.tuples(st.sampled_from([16, 19, 26]), st.sampled_from([*LADDERS[3:], [], [(20, 1, 200), (40, 0, 100)]]))
OTHERS = st.sampled_from([None, None, None, "close", "book", "adjust"])


def _play_expiries(path, days):
    ladders = dict.fromkeys([16, 19, 26], LADDERS[0]) | {30: [(50, 0, 100)]}
    with Exday(path) as store:
        for day, (changes, other) in zip((MONDAY + timedelta(n) for n in range(5)), days, strict=True):
            ladders |= changes
            store.load(of_expiries(day, ladders))
            with suppress(Refusal):
                if other == "close":
                    store.close_day(day)
                elif other == "book":
                    store.load(positions(held(call("40.00", expiry="2026-06-19"), 1), date=day))
                elif other == "adjust":
                    store.run(action(factor("0.5"), ex_date=day + timedelta(1)))
        return [(e.stream, e.type, e.data) for e in store.events() if e.type != "CommandCompleted"]


@settings(max_examples=int(os.environ.get("EXDAY_TEST_SEEDS", 40)))
@given(days=st.lists(st.tuples(st.lists(CHANGES, max_size=2), OTHERS), min_size=5, max_size=5))
def test_the_log_is_the_same_as_if_every_expiry_were_matched(tmp_path_factory, days):
    folder = tmp_path_factory.mktemp("expiries")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(repeats, "BY_EXPIRY_FROM", 1)
        spared = _play_expiries(folder / "spared.db", days)
        patch.setattr(LastFile, "ids_by_mark", lambda _: {})

        assert spared == _play_expiries(folder / "matched.db", days)
