"""What Eurex announces: one corporate action, as a notice or an action file states it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from exday.domain.contracts import ProductDetails


class Notice(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """An action's facts.

    `terms` holds `kind` and that kind's terms as text; `exday.domain.kinds.parse_terms` checks and types them.
    Each product has a `type`; what else it carries overrides the product's reference data for this action.
    """

    company: str
    isins: tuple[str, ...]
    ex_date: date
    terms: dict[str, str]
    products: tuple[ProductDetails, ...]
    id: str | None = None
    issued: date | None = None
    condition: str | None = None
    """What the action still depends on, such as a shareholders' vote."""
    cum_day: date | None = None
    """Overrides the calendars."""
    home_market: str | None = None
    """The MIC of the share's home market, where the ISIN's country misleads."""
    order: int | None = None
    """Its place among the actions of one day: lower goes first, unset counts as 0, ties go by announcement."""
    new_strikes: tuple[Decimal, ...] = ()
    """The strikes of the new standard series, instead of exday's own ladder."""

    @property
    def kind(self) -> str:
        return self.terms["kind"]

    @property
    def new_codes(self) -> dict[str, str]:
        """By present code, those under which series go on."""
        return {product.code: product.new_code for product in self.products if product.new_code}

    @property
    def codes(self) -> set[str]:
        """All that it touches: its products, and their new codes."""
        return {code for product in self.products for code in (product.code, product.new_code) if code}

    @property
    def new_isin(self) -> str | None:
        """The share's ISIN after the action, if that changes. A share that is handed out is another."""
        return None if self.kind in ("spin_off", "share_distribution") else self.terms.get("new_isin")

    @property
    def shares(self) -> set[str]:
        """The ISINs of its shares, before the action and after it."""
        return {*self.isins, *filter(None, [self.new_isin])}


class Document(Struct, frozen=True):
    """A file as it was received."""

    name: str
    sha256: str
    content: bytes


class Source(Struct, frozen=True):
    """Which file a fact came from."""

    name: str
    sha256: str
