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
        """Make a token and return its secret, this once: the store keeps only a hash. It needs an admin.

        `role` is `reader`, `operator`, `approver` or `admin`. `name` is recorded as the actor, and defaults to the
        caller's. With `expires`, the token works to the end of that day in UTC.
        """
        from exday.usecases.access import tokens

        secret, day = tokens.new_token(), None if expires is None else to_day(expires)
        token = self._command("token-create", lambda work: tokens.issue(work, secret, role, name, day), role="admin")
        return views.NewToken(secret, token.id, token.name, token.role, token.expires)

    def tokens(self) -> list[views.Token]:
        """List all tokens with their status, and without their secrets. It needs an admin."""
        from exday.projections import access

        self.whoami().require("admin")
        return access.tokens(Reader.at(self._database))

    def revoke_token(self, token: str) -> views.Token:
        """End a token and its console sessions. It needs an admin.

        `token` is its id, or a name that only one active token has.
        """
        from exday.usecases.access import tokens

        return self._command("token-revoke", lambda work: tokens.revoke(work, token), role="admin")

    def authenticate(self, kind: "Kind", secret: str) -> Identity:
        """Return who holds the `secret`, or raise `NotAuthenticated`.

        `kind` is `token`, `link` (a sign-in link, which this uses up) or `session`.
        """
        from exday.usecases.access import sign_in

        return sign_in.identify(self._database, kind, secret)

    def admit(self, kind: Literal["link", "session"]) -> str:
        """Return a new secret with the caller's rights. `kind` is `link`, to sign in once, or a console's `session`."""
        from exday.usecases.access import sign_in

        return sign_in.admit(self._database, kind, self.whoami())

    def end_session(self, secret: str) -> None:
        """Sign out the console session that has this `secret`."""
        from exday.infrastructure.store import credentials

        credentials.take(self._database, secret, "session")

    def four_eyes(self, *, known_at: Moment | None = None) -> bool:
        """Return whether adjustments and corrections need a second person's approval."""
        from exday.projections import access

        return access.four_eyes(self.reader(None, known_at))

    def set_four_eyes(self, required: bool, *, reason: str = "") -> bool:
        """Turn four eyes on or off, as `required` says, and return the setting. It needs an admin."""
        from exday.usecases.access import tokens

        return self._command("four-eyes", lambda work: tokens.set_four_eyes(work, required, reason), role="admin")

    def proposals(
        self, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Proposal]:
        """List the proposals that wait for approval, without their figures. `all` includes the decided ones."""
        from exday.projections import proposals

        reader = self.reader(as_of, known_at)
        return proposals.select(reader) if all else proposals.still_open(reader)

    def proposal(self, id: str, *, known_at: Moment | None = None) -> views.Proposal:
        """Return the proposal with this `id`, such as `P1`, with the figures that an approval would store."""
        from exday.projections import proposals

        reader = self.reader(None, known_at)
        found = proposals.find(reader, id)
        return proposals.with_figures(found, proposals.details(reader, found.id)[1])

    def approve(self, proposal: str) -> views.Proposal:
        """Apply another person's proposal. `proposal` is its id. It needs an approver's token.

        If an input has changed since, it closes the proposal as void and raises `ApprovalVoid`.
        """
        from exday.usecases.access import approval

        decided = self._command("approve", lambda work: approval.approve(work, proposal), role="approver")
        if decided.status == "void":
            raise ApprovalVoid(f"{decided.id} is void, and was not applied. {decided.note}", "Propose it again.")
        return decided

    def reject(self, proposal: str, *, reason: str) -> views.Proposal:
        """Close a proposal without applying it. `proposal` is its id. Its proposer may do that, and any approver."""
        from exday.usecases.access import approval

        return self._command("reject", lambda work: approval.reject(work, proposal, reason))
