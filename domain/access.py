"""Who may do what."""

import unicodedata
from datetime import date
from typing import Literal, get_args

from msgspec import Struct

from exday.domain.errors import NotAllowed
from exday.domain.notice import Document

Role = Literal["reader", "operator", "approver", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


class Identity(Struct, frozen=True):
    """Who is acting."""

    name: str
    role: Role
    token: str | None = None
    """The id of the token that proved the name. Without one, the name is only claimed."""

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: Role) -> None:
        if not self.may(role):
            raise NotAllowed(
                f"This needs the role {role}, and {self.name} has the role {self.role}.", "Ask an admin for a token."
            )

    def require_token(self, what: str) -> None:
        if self.token is None:
            raise NotAllowed(
                f"Under four eyes, {what} needs a token: a name alone proves nothing.",
                "Set EXDAY_TOKEN and leave out --actor, or sign in to the console with your token.",
            )

    def is_called(self, name: str) -> bool:
        """A person is known by their name, whatever its case and whichever of their tokens they use."""
        ours, theirs = (unicodedata.normalize("NFKC", each).casefold().split() for each in (self.name, name))
        return ours == theirs


def has_expired(expires: date | None, today: date) -> bool:
    """A token works to the end of the day on which it expires."""
    return expires is not None and today > expires


Guarded = Literal["adjust", "correct", "adopt"]
"""What changes figures, and so needs an approval under four eyes."""
Proposed = Literal[Guarded, "withdraw"]
"""To an approver, a withdrawal is named as what it is."""


class Request(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A change of figures, with all that is needed to carry it out later. `subject` is an action's or a break's id.

    With `undo`, it is the id of a command that is to be taken back.
    """

    command: Guarded
    subject: str
    prices: dict[str, str | dict[str, str]] = {}
    cum_day: date | None = None
    reason: str = ""
    withdraw: bool = False
    notice: Document | None = None
    fair_values: Document | None = None
    undo: bool = False
