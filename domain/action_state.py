"""What an action's events add up to. The aggregate and the queries share it."""

from copy import copy
from datetime import date

from exday.domain import events as ev
from exday.domain.notice import Document, Notice
from exday.domain.views import ActionStatus


class ActionState:
    notice: Notice
    cum_day: date
    document: Document | None

    def __init__(self, id: str, rank: int) -> None:
        self.id = id
        self.rank = rank
        """Its place in the order of announcement."""
        self.status: ActionStatus = "announced"
        self.fixed: ev.FactorFixed | None = None
        self.applied: ev.ActionApplied | None = None
        self.margined: set[str] = set()
        self.margin_warnings: dict[str, tuple[str, ...]] = {}
        self.corrections = 0
        self.first_known = date.max
        self.undone = False
        """Whether it is cancelled or withdrawn only because a command was taken back."""

    def apply(self, event: ev.Event) -> None:
        match event:
            case ev.NoticeRecorded() | ev.NoticeAmended():
                self.notice, self.cum_day, self.document = event.notice, event.cum_day, event.document
                self.first_known, self.status = min(self.first_known, event.effective), "announced"
                self.undone = False
            case ev.ActionCancelled():
                self.status, self.undone = "cancelled", event.undone
            case ev.FactorFixed():
                self.fixed = event
            case ev.ActionApplied():
                self.applied, self.status = event, "applied"
            case ev.MarginSettled():
                self.margined.add(event.product)
            case ev.MarginReopened():
                self.margined.discard(event.product)
                self.margin_warnings.pop(event.product, None)
            case ev.MarginDoubted():
                self.margin_warnings[event.product] = event.warnings
            case ev.ActionCorrected() | ev.ActionWithdrawn():
                self.undone = isinstance(event, ev.ActionWithdrawn) and event.undone
                self.status = "announced" if isinstance(event, ev.ActionCorrected) else "withdrawn"
                self.fixed, self.applied, self.margined, self.margin_warnings = None, None, set(), {}
                self.corrections += 1

    def with_fixed(self, fixed: ev.FactorFixed) -> "ActionState":
        state = copy(self)
        state.fixed = fixed
        return state

    @property
    def ex_date(self) -> date:
        return self.notice.ex_date

    @property
    def sequence(self) -> tuple[date, int, int]:
        """Actions take effect in this order."""
        return self.ex_date, self.notice.order or 0, self.rank

    @property
    def codes(self) -> set[str]:
        return self.notice.codes

    @property
    def can_be_applied_anew(self) -> bool:
        """Its adjustment was undone."""
        return self.status == "withdrawn" and self.undone

    @property
    def stands(self) -> bool:
        return self.status in ("announced", "applied")

    @property
    def closes_out(self) -> bool:
        return self.notice.kind == "cash_takeover"

    @property
    def merges(self) -> bool:
        """Whether its products move to another company's share."""
        return self.notice.kind in ("share_merger", "mixed_offer")

    @property
    def converts_sizes(self) -> bool:
        return self.notice.kind == "size_conversion"

    @property
    def suspends(self) -> bool:
        """A VWAP spin-off's R exists only after the ex-date's close, so that day has no trading."""
        return self.notice.terms.get("method") == "vwap"

    @property
    def forms_basket(self) -> bool:
        return self.notice.terms.get("method") == "basket"

    @property
    def due_on(self) -> date:
        return self.ex_date if self.suspends else self.cum_day

    @property
    def adjusted(self) -> set[str]:
        """The products that it has changed."""
        return set(self.fixed.methods) if self.fixed else set()

    @property
    def margin_due(self) -> list[str]:
        """The futures whose ex-date margin is not booked yet."""
        methods = self.fixed.methods if self.fixed else {}
        futures = (p.code for p in self.notice.products if p.type != "option" and p.code in methods)
        return [c for c in futures if methods[c].treatment in ("ratio", "dividend") and c not in self.margined]
