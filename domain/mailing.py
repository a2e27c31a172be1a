"""What the advices of one action are written from."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from exday.domain.advices import Part, untouched
from exday.domain.events import Share
from exday.domain.forecasts import Lacking
from exday.domain.notice import Notice
from exday.domain.rules import Method

Stage = Literal["advice", "corrected", "withdrawn", "pre_advice"]


class Standing(Struct, kw_only=True):
    """An action's figures at one `position` of the log, with each account's part. A withdrawn one has none."""

    position: int
    recorded_at: datetime
    notice: Notice
    cum_day: date
    shares: tuple[Share, ...] = ()
    methods: dict[str, Method] = {}
    series: frozenset[str] = frozenset()
    parts: dict[str, Part] = {}

    def factor(self, isin: str) -> Decimal | None:
        return next((share.factor.value for share in self.shares if share.isin == isin and share.factor), None)

    def currency(self, isin: str | None = None) -> str | None:
        """That of the share's price, where its products leave no doubt."""
        found = {m.share_currency or m.currency for m in self.methods.values() if isin in (None, m.isin)}
        return found.pop() if len(found) == 1 else None


class Estimate(Struct, kw_only=True):
    """What a pre-advice rests on. The action was `reversed` if it had been applied before.

    In the `flipping` products, another close gives another whole-share size.
    """

    price_days: list[date]
    price_is_assumed: bool
    lacking: list[Lacking]
    flipping: set[str]
    due_on: date
    reversed: bool


class Mailing(Struct, kw_only=True):
    """`previous` are the figures that the `present` ones replace. `margin_due` are products.

    The action `follows` another if its prices and old terms are those that the other leaves.
    """

    action: str
    present: Standing
    previous: Standing | None = None
    estimate: Estimate | None = None
    withdrawn: bool = False
    follows: bool = False
    margin_due: list[str] = []
    warnings: list[str] = []

    def addressees(self, only: str | None = None) -> list[str]:
        """The accounts that are touched, or were."""
        accounts = self.present.parts | (self.previous.parts if self.previous else {})
        if only is not None and only not in accounts:
            raise untouched(self.action, only)
        return sorted(accounts) if only is None else [only]
