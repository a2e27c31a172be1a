"""Random sequences of commands against a model that knows no events: it recomputes everything, in fractions."""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction as F
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from exday import Exday, Refusal
from support import (
    action,
    call,
    decimal,
    dividend,
    factor,
    future,
    half_up,
    held,
    last_position,
    positions,
    series,
)

DAYS = [date(2026, 6, 8) + timedelta(n) for n in range(5)]  # Monday to Friday, all trading days
OPTION, FUTURE = "OPT-000001", "FUT-000001"
ACCOUNTS = ("A1", "A2")
CLOSE = "50.00"


def price(series_id, day):
    return (F("3.17") if series_id == OPTION else F("41.2345")) + F(day, 4)


@dataclass
class Action:
    """`ex` indexes `DAYS`. With `amount` it is a special dividend, otherwise a published factor."""

    ex: int
    amount: str | None
    r: str | None
    status: str = "announced"
    close: str = CLOSE
    holdings: dict | None = None
    """The cum day's positions, as they were known when it was last applied."""

    def file(self, name):
        given = dividend(self.amount) if self.amount else factor(self.r)
        return action(given, "OPT", "FUT", ex_date=DAYS[self.ex], id=name, new_strikes=["9000"])

    def factor(self, earlier_that_day):
        return half_up(1 - F(self.amount) / (F(self.close) * earlier_that_day), 8) if self.amount else F(self.r)


@dataclass
class Model:
    actions: dict[str, Action] = field(default_factory=dict)
    books: dict[tuple[str, int], tuple[int, int]] = field(default_factory=dict)
    """By account and day: the net position in the option and in the future."""
    margined: set[int] = field(default_factory=set)
    """The ex-dates whose variation margin has been booked."""

    def place(self, name):
        return self.actions[name].ex, list(self.actions).index(name)

    def having(self, status):
        return sorted((name for name, one in self.actions.items() if one.status == status), key=self.place)

    def applied_on(self, day):
        return [self.actions[name] for name in self.having("applied") if self.actions[name].ex == day]

    def holdings(self, day):
        latest = {account: nets for (account, since), nets in sorted(self.books.items()) if since <= day}
        return {(a, s): net for a, nets in latest.items() for s, net in zip((OPTION, FUTURE), nets, strict=True) if net}

    def redo_from(self, place):
        for name in self.having("applied"):
            if self.place(name) >= place:
                self.actions[name].holdings = self.holdings(self.actions[name].ex - 1)
        self.margined = {day for day in self.margined if self.applied_on(day)}

    def apply(self, name):
        self.actions[name].status = "applied"
        self.redo_from(self.place(name))

    def as_of(self, last):
        """Figures by series, net positions, and net cash by day, account and series."""
        strike, version, size, future_size, cash = F(40), 0, F(100), F(100), Counter()
        for day in range(1, last + 1):
            so_far, future_price = 1, price(FUTURE, day - 1)
            for applied in self.applied_on(day):
                r = applied.factor(so_far)
                new_size = half_up(size / r, 0)
                payment = price(OPTION, day - 1) * so_far * (new_size * r - size)
                for account in ACCOUNTS:
                    cash[DAYS[day], account, OPTION] += half_up(
                        -applied.holdings.get((account, OPTION), 0) * payment, 2
                    )
                strike, version, size = half_up(strike * r, 2), version + 1, new_size
                future_size, future_price = half_up(future_size / r, 4), half_up(future_price * r, 4)
                so_far *= r
            if day in self.margined:
                margin = (price(FUTURE, day) - future_price) * future_size
                for account in ACCOUNTS:
                    cash[DAYS[day], account, FUTURE] += half_up(applied.holdings.get((account, FUTURE), 0) * margin, 2)
        figures = {OPTION: (strike, version, size), FUTURE: (None, 0, future_size)}
        return figures, self.holdings(last), {key: amount for key, amount in cash.items() if amount}


def answers(store, **when):
    """The store's side of `Model.as_of`."""
    cash = Counter()
    for row in store.cash(**when):
        cash[row.date, row.account, row.series] += F(row.amount)
    return (
        {s.id: (s.strike, s.version, s.size) for s in store.series(**when) if s.status != "provisional"},
        {(p.account, p.series): p.long - p.short for p in store.positions(**when)},
        {key: amount for key, amount in cash.items() if amount},
    )


days = st.integers(0, len(DAYS) - 1)
ex_dates = st.integers(1, len(DAYS) - 1)
closes = st.sampled_from(["47.35", CLOSE, "61.10"])
nets = st.integers(-40, 40)
notices = st.builds(Action, ex_dates, st.sampled_from(["0.35", "2.50"]), st.none()) | st.builds(
    Action, ex_dates, st.none(), st.sampled_from(["0.5", "0.8723748", "0.98614383", "1.6"])
)


def any_action(status):
    return precondition(lambda life: life.model.having(status))


class Life(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = TemporaryDirectory()
        self.store = Exday(Path(self.folder.name) / "exday.db")
        self.model, self.beliefs = Model(), {}

    def pick(self, data, status):
        name = data.draw(st.sampled_from(self.model.having(status)))
        return name, self.model.actions[name]

    @initialize(first=notices, second=notices)
    def open_the_market(self, first, second):
        for number, day in enumerate(DAYS):
            option_price, future_price = (decimal(price(id, number), 4) for id in (OPTION, FUTURE))
            self.store.load(series(call("40.00", option_price), future(future_price), date=day, close=CLOSE))
        self.load("A1", 0, 7, -3)
        self.announce(first)
        self.announce(second)

    @rule(account=st.sampled_from(ACCOUNTS), day=days, options=nets.filter(bool), futures=nets)
    def load(self, account, day, options, futures):
        strike, version, _ = self.model.as_of(day)[0][OPTION]
        rows = held(call(decimal(strike, 2), version=version), options, account), held(future(), futures, account)
        self.store.load(positions(*rows, date=DAYS[day]))
        self.model.books[account, day] = options, futures

    @precondition(lambda life: len(life.model.actions) < 5)
    @rule(notice=notices)
    def announce(self, notice):
        name = f"action-{len(self.model.actions)}"
        self.store.announce(notice.file(name))
        self.model.actions[name] = notice

    @any_action("announced")
    @rule(data=st.data(), notice=notices)
    def amend(self, data, notice):
        name, _ = self.pick(data, "announced")
        self.store.amend(name, notice.file(name), reason="amended")
        self.model.actions[name] = notice

    @any_action("announced")
    @rule(data=st.data())
    def cancel(self, data):
        name, picked = self.pick(data, "announced")
        self.store.cancel(name, reason="called off")
        picked.status = "cancelled"

    @any_action("announced")
    @rule(data=st.data(), close=closes)
    def adjust(self, data, close):
        name, picked = self.pick(data, "announced")
        if name != self.model.having("announced")[0]:
            with pytest.raises(Refusal):
                self.store.adjust(name, close=close)
            return
        self.store.adjust(name, close=close)
        picked.close = close
        self.model.apply(name)

    @any_action("applied")
    @rule(data=st.data(), close=closes, notice=st.none() | notices)
    def correct(self, data, close, notice):
        name, picked = self.pick(data, "applied")
        place = self.model.place(name)
        self.store.correct(name, notice and notice.file(name), close=close, reason="wrong")
        self.model.actions[name] = replace(notice or picked, status="applied", close=close)
        self.model.redo_from(min(place, self.model.place(name)))

    @any_action("applied")
    @rule(data=st.data())
    def withdraw(self, data):
        name, picked = self.pick(data, "applied")
        self.store.correct(name, withdraw=True, reason="in error")
        picked.status = "withdrawn"
        self.model.redo_from(self.model.place(name))

    @rule(day=days)
    def close_day(self, day):
        """The prices take no notice of the actions, so the operator confirms what exday would hold back."""
        due = [name for name in self.model.having("announced") if self.model.actions[name].ex - 1 <= day]
        assert self.store.close_day(DAYS[day], confirm=list(self.model.actions)).applied == due
        for name in due:
            self.model.apply(name)
        self.model.margined |= {ex for ex in range(day + 1) if self.model.applied_on(ex)}

    def compare(self, model, known_at):
        for number, day in enumerate(DAYS):
            assert answers(self.store, as_of=day, known_at=known_at) == model.as_of(number), (day, known_at)
        statuses = {name: one.status for name, one in model.actions.items()}
        assert {a.id: a.status for a in self.store.actions(known_at=known_at)} == statuses

    @invariant()
    def every_day_is_as_the_model_says(self):
        self.compare(self.model, None)
        self.beliefs[last_position(self.store)] = deepcopy(self.model)

    def teardown(self):
        """No later command has changed what was known at any earlier point."""
        with self.folder, self.store:
            for position, model in self.beliefs.items():
                self.compare(model, position)


TestRandomLives = Life.TestCase
TestRandomLives.settings = settings(max_examples=15, stateful_step_count=20)
