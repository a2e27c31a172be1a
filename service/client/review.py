"""What a reviewer does: search, compare, recompute and prove."""

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from exday.client.arguments import Day, FileLike, Moment, opened, to_moment
from exday.client.store import Store
from exday.domain import views
from exday.domain.errors import BadInput
from exday.projections import verifications

if TYPE_CHECKING:
    from exday.infrastructure.proofs.notes import SignedNote


class Review(Store):
    def audit(
        self,
        *,
        action: str | None = None,
        product: str | None = None,
        account: str | None = None,
        actor: str | None = None,
        type: str | None = None,
        since: datetime | str | None = None,
        until: datetime | str | None = None,
        after: int = 0,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> Iterator[views.LoggedEvent]:
        """The events that meet all that is given. `since` and `until` bound the time of recording."""
        from exday.projections import audit
        from exday.projections.subscriptions import Selection

        since, until = to_moment(since), to_moment(until)
        criteria = audit.Search(Selection(self._database, type, product, action), account, actor, since, until)
        return audit.search(self.reader(as_of, known_at), criteria, after)

    def diff(
        self,
        *,
        product: str | None = None,
        account: str | None = None,
        from_day: Day | None = None,
        to_day: Day | None = None,
        known_from: Moment | None = None,
        known_to: Moment | None = None,
    ) -> list[views.Changed]:
        """What differs in series, positions and cash between two dates, two moments of knowledge, or both."""
        from exday.usecases.review import comparison

        before, after = self.reader(from_day, known_from), self.reader(to_day, known_to)
        return comparison.diff(before, after, product and product.upper(), account)

    def rebuild(self) -> int:
        """Make the projections anew from the log, and answer with the number of events."""
        from exday.usecases.review import replaying

        self.whoami().require("admin")
        return replaying.rebuild(self._database, self._progress)

    def verify(
        self,
        pack: FileLike | None = None,
        *,
        checkpoint: FileLike | None = None,
        public_key: str | None = None,
        proof: FileLike | None = None,
        since: FileLike | None = None,
    ) -> views.Verification:
        """Check the store, or else an evidence pack. `public_key` pins the signer, by key or fingerprint.

        With both `pack` and `checkpoint`, each is a pack or a checkpoint, and the first must continue the second's
        history. That needs no store. `proof` holds the consistency proof, if the first does not.

        With `since`, a checkpoint or pack, only the events after it are checked, at a cost that does not grow with the
        store. The answer's `not_checked` says what that leaves out, and `last_verification` stays as it was.
        """
        from exday.infrastructure.proofs.files import read_checkpoint
        from exday.usecases.review import history_check, pack_check, verifying

        if since is not None:
            if pack or checkpoint or proof:
                raise BadInput(
                    "--since checks the store from one checkpoint on, and takes no other file.",
                    "Give --since alone, or leave it out.",
                )
            return verifying.verify_since(self._database, read_checkpoint(opened(since)), public_key, self._progress)
        if pack and checkpoint:
            older, newer = opened(checkpoint), opened(pack)
            return history_check.verify_history(older, newer, opened(proof) if proof else None, public_key)
        if proof:
            raise BadInput("A proof joins two checkpoints or packs.", "Give the newer, and the older as --checkpoint.")
        if public_key is not None and not (pack or checkpoint):
            raise BadInput("A public key needs something that it signed.", "Give a pack, --checkpoint or --since.")
        if pack:
            return pack_check.verify_pack(opened(pack), public_key)
        signed = read_checkpoint(opened(checkpoint)) if checkpoint else None
        report = verifying.verify(self._database, signed, public_key, self._progress)
        verifications.note(self._database, (self._identity or self._claimed()).name, report)
        return report

    def last_verification(self) -> views.LastVerification | None:
        """What the last `verify` of the whole store found."""
        return verifications.last(self._database)

    def checkpoint(
        self, *, key: str | None = None, since: FileLike | int | None = None, until: FileLike | int | None = None
    ) -> views.Checkpoint:
        """Sign the log's size and root. `key` is the key's file, which is made on first use.

        With `since`, it also proves that the log begins with that older one. With `until`, the proof ends there and
        not at the log's end. Each is a checkpoint, a pack or a size.
        """
        from exday.usecases.review import checkpoints

        older, newer = (end if end is None or isinstance(end, int) else opened(end) for end in (since, until))
        if older is not None:
            return checkpoints.with_proof(self.reader(), older, newer, key)
        if newer is not None:
            raise BadInput("A proof needs its older end.", "Give --since too.")
        return checkpoints.checkpoint(self.reader(), key)

    def checkpoint_note(self, *, key: str | None = None) -> "SignedNote":
        """The checkpoint as a C2SP signed note, with the same key."""
        from exday.usecases.review import checkpoints

        return checkpoints.note(self.reader(), key)

    def evidence(self, action: str, *, key: str | None = None) -> bytes:
        """An action's evidence pack, as a zip."""
        from exday.usecases.review import evidence

        return evidence.pack(self.reader(), action, key)
