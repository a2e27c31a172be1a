"""Tokens, four eyes and approvals."""

from typing import TYPE_CHECKING, Literal

from exday.client.arguments import Day, Moment, to_day
from exday.client.store import Store
from exday.domain import views
from exday.domain.access import Identity, Role
from exday.domain.errors import ApprovalVoid
from exday.projections.reader import Reader

if TYPE_CHECKING:
    from exday.infrastructure.store.credentials import Kind


class Access(Store):
    def create_token(self, role: Role, *, name: str | None = None, expires: Day | None = None) -> views.NewToken:
        """Only the token's hash is stored, so it is shown this once. `name` defaults to the caller's.

        With `expires`, it works to the end of that day in UTC.
        """
        from exday.usecases.access import tokens

        secret, day = tokens.new_token(), None if expires is None else to_day(expires)
        token = self._command("token-create", lambda work: tokens.issue(work, secret, role, name, day), role="admin")
        return views.NewToken(secret, token.id, token.name, token.role, token.expires)

    def tokens(self) -> list[views.Token]:
        from exday.projections import access

        self.whoami().require("admin")
        return access.tokens(Reader.at(self._database))

    def revoke_token(self, token: str) -> views.Token:
        """By its id, or by a name that only one active token has. Its console sessions end with it."""
        from exday.usecases.access import tokens

        return self._command("token-revoke", lambda work: tokens.revoke(work, token), role="admin")

    def authenticate(self, kind: "Kind", secret: str) -> Identity:
        """Who holds this token, sign-in link or session. A link is used up by it."""
        from exday.usecases.access import sign_in

        return sign_in.identify(self._database, kind, secret)

    def admit(self, kind: Literal["link", "session"]) -> str:
        """The secret of a new one-time sign-in link, or of a console session, with the caller's rights."""
        from exday.usecases.access import sign_in

        return sign_in.admit(self._database, kind, self.whoami())

    def end_session(self, secret: str) -> None:
        from exday.infrastructure.store import credentials

        credentials.take(self._database, secret, "session")

    def four_eyes(self, *, known_at: Moment | None = None) -> bool:
        """Whether adjustments and corrections need a second person's approval."""
        from exday.projections import access

        return access.four_eyes(self.reader(None, known_at))

    def set_four_eyes(self, required: bool, *, reason: str = "") -> bool:
        from exday.usecases.access import tokens

        return self._command("four-eyes", lambda work: tokens.set_four_eyes(work, required, reason), role="admin")

    def proposals(
        self, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Proposal]:
        """What waits for approval, without the figures. `all` includes what is decided."""
        from exday.projections import proposals

        reader = self.reader(as_of, known_at)
        return proposals.select(reader) if all else proposals.still_open(reader)

    def proposal(self, id: str, *, known_at: Moment | None = None) -> views.Proposal:
        """One proposal, with the figures that an approval would store."""
        from exday.projections import proposals

        reader = self.reader(None, known_at)
        found = proposals.find(reader, id)
        return proposals.with_figures(found, proposals.details(reader, found.id)[1])

    def approve(self, proposal: str) -> views.Proposal:
        """Apply another person's proposal. If an input has changed, it is closed as void: `ApprovalVoid`."""
        from exday.usecases.access import approval

        decided = self._command("approve", lambda work: approval.approve(work, proposal), role="approver")
        if decided.status == "void":
            raise ApprovalVoid(f"{decided.id} is void, and was not applied. {decided.note}", "Propose it again.")
        return decided

    def reject(self, proposal: str, *, reason: str) -> views.Proposal:
        """Close a proposal without applying it. Its proposer may do that, and any approver."""
        from exday.usecases.access import approval

        return self._command("reject", lambda work: approval.reject(work, proposal, reason))
