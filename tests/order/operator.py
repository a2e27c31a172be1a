"""A diligent operator: what is refused is offered again, what is due is adjusted, and each late input is corrected."""

from contextlib import ExitStack
from itertools import zip_longest

from exday import Exday, Refusal
from order import papers
from order.comparisons import answers
from order.papers import Delivery


class Operator(ExitStack):
    """`inbox` holds what exday has not taken yet, and `believed` the actions as the operator knows them.

    `chores` are further jobs by day, `before` or `after` its files are loaded. Each is tried every evening from then
    on, until it answers that it is done. A `keeper` of positions catches up after each command.
    """

    def __init__(self, market, db, keeper=None):
        super().__init__()
        self._keeper = keeper
        self.market, self.db, self.today = market, db, market.days[0]
        self.store, self._approver = self.enter_context(Exday(db, actor="desk")), None
        self.inbox, self.believed = market.deliveries(), {}
        self.chores = {"before": [], "after": []}
        self.diary, self.refusals, self.waiting = [], [], []
        self.answered = {}
        """The store's answers, by the log's position at the time."""
        self._files = {each.arguments[0].name: each.arguments[0] for each in self.inbox if each.command == "load"}
        for action in market.actions:
            self.expect(action, market.days[0])

    def expect(self, action, day):
        """The notice comes on that day, in place of any other with its id."""
        notice, self.believed[action.id] = papers.notice(action), action
        others = [each for each in self.inbox if getattr(each.arguments[0], "name", None) != notice.name]
        self.inbox = [Delivery(day, "announce", (notice,)), *others]

    def turn_on_four_eyes(self):
        roles = "admin", "operator", "approver"
        tokens = [self.store.create_token(role=role, name=role).token for role in roles]
        self.store.set_four_eyes(True)
        self.store, self._approver = (self.enter_context(Exday(self.db, token=token)) for token in tokens[1:])

    def do(self, command, *arguments, **options):
        """Answer with None if it is refused. A proposal is approved at once."""
        words = [command, *arguments, *(f"{name}={getattr(o, 'name', o)}" for name, o in options.items())]
        line = " ".join(str(getattr(word, "name", word)) for word in words)
        try:
            answer = getattr(self.store, command)(*arguments, **options)
            if getattr(answer, "proposal", None):
                self._approver.approve(answer.proposal)
        except Refusal as refusal:
            answer, line = None, f"{line} is refused: {refusal}"
            self.refusals.append(line)
        self.diary.append(line)
        if self._keeper:
            self._keeper.catch_up(self.store)
        return answer

    def deliver(self, delivery):
        """The book's keys are never stale, and the operator says so when asked."""
        done = self.do(delivery.command, *delivery.arguments, **delivery.options)
        if done is None and "--keys new" in self.refusals[-1]:
            self.refusals.pop()
            done = self.do(delivery.command, *delivery.arguments, **delivery.options, keys="new")
        return done is not None

    def offer(self, today):
        self.inbox = [each for each in self.inbox if each.day > today or not self.deliver(each)]

    def adjust_what_is_due(self, today, *, all=True):
        """Unless `all` are wanted, those that need no more than the files are left to `close-day`."""
        for state in self.store.actions():
            if (action := self.believed.get(state.id)) and state.status in ("announced", "withdrawn"):
                due = action.ex_date if action.terms.get("method") == "vwap" else action.cum_day
                inputs = papers.inputs(action)
                if due <= today and (all or inputs or self._approver or state.status == "withdrawn"):
                    self.do("adjust", action.id, **inputs)
            elif state.status == "announced" and state.terms["kind"] == "size_conversion":
                self.do("convert_sizes", state.ex_date)

    def clear_breaks(self):
        breaks = self.store.breaks()
        for name in sorted({found.file for found in breaks if "--keys" in found.detail} & self._files.keys()):
            self.do("load", self._files[name], keys="new")
        for id in sorted({found.action for found in breaks if found.kind == "late_input"}):
            self.do("correct", id, reason="late input")

    def _do_chores(self, moment, today):
        for day, job in list(self.chores[moment]):
            if day <= today and job():
                self.chores[moment].remove((day, job))

    def evening(self, today, *, close=True):
        self.diary.append(f"-- {today}")
        self.today, self.refusals = today, []
        self._do_chores("before", today)
        self.offer(today)
        self._do_chores("after", today)
        self.adjust_what_is_due(today, all=not close)
        self.clear_breaks()
        if close and (closed := self.do("close_day", today)):
            self.waiting = closed.waiting
        self.offer(today)

    def note_answers(self):
        self.answered[self.store.reader().position] = answers(self.store)

    def work_day_by_day(self, *, close=True):
        for n, day in enumerate(self.market.days):
            self.evening(day, close=close)
            if n % 4 == 1:
                self.note_answers()
        self.catch_up()

    def catch_up(self):
        """Repeat the last evening until it changes nothing."""
        for _ in range(30):
            position = self.store.reader().position
            self.evening(self.market.days[-1])
            if self.store.reader().position == position and not any(self.chores.values()):
                return
        self.refusals.append("the last evening never comes to rest")

    def recorded(self, job):
        """The ids of the commands that a job records. Of a proposal and its approval, the approval counts."""
        known = len(self.store.commands())
        job()
        new = self.store.commands()[known:]
        return [each.id for each, after in zip_longest(new, new[1:]) if not after or after.name != "approve"]

    def left_over(self):
        breaks = [f"{found.kind} break in {found.product}: {found.detail}" for found in self.store.breaks()]
        return [*self.refusals, *breaks, *(f"{each.action} waits: {each.reason}" for each in self.waiting)]
