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
        """Yield the events that fit all that you give, oldest first.

        `actor` is who recorded them, and `type` an event's type. `since` and `until` bound the time of recording. An
        account's events are those that name it, and the adjustments of series that it held.
        """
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
        """List the figures of series, positions and cash that differ between two states.

        `from_day` and `to_day` are business dates, like `as_of`. `known_from` and `known_to` are times or positions,
        like `known_at`. Each defaults to the latest.
        """
        from exday.usecases.review import comparison

        before, after = self.reader(from_day, known_from), self.reader(to_day, known_to)
        return comparison.diff(before, after, product and product.upper(), account)

    def rebuild(self) -> int:
        """Make the tables that queries read anew from the log, and return the number of events. It needs an admin."""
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
        """Check the store, or an evidence pack. A fault raises nothing: read the answer's `ok` and `problems`.

        - With no argument, it checks the whole store.
        - With `checkpoint`, it also checks that the log still begins with the signed events.
        - With `since`, a checkpoint or pack, it checks only the later events, at a cost that does not grow with the
          store. The answer's `not_checked` says what that leaves out.
        - With `pack`, it checks that pack, and needs no store.
        - With `pack` and `checkpoint`, each a pack or a checkpoint, the first must continue the second's history. That
          needs no store either. `proof` is the file with the consistency proof, if the first has none.

        `public_key` is the key, or the fingerprint, that must have signed the files.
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
        """Return what the last `verify` of the whole store found, or None if there was none."""
        return verifications.last(self._database)

    def checkpoint(
        self, *, key: str | None = None, since: FileLike | int | None = None, until: FileLike | int | None = None
    ) -> views.Checkpoint:
        """Sign the log's size and root, so that a later `verify` can show that nothing was rewritten.

        `key` is the signing key's file, which is made on first use. The default is `$EXDAY_KEY`, or else
        `exday/signing-key.pem` under `$XDG_CONFIG_HOME` (`~/.config`).

        With `since`, it also proves that the log begins with that older one. With `until`, the proof ends there and not
        at the log's end. Each is a checkpoint, a pack or a size.
        """
        from exday.usecases.review import checkpoints

        older, newer = (end if end is None or isinstance(end, int) else opened(end) for end in (since, until))
        if older is not None:
            return checkpoints.with_proof(self.reader(), older, newer, key)
        if newer is not None:
            raise BadInput("A proof needs its older end.", "Give --since too.")
        return checkpoints.checkpoint(self.reader(), key)

    def checkpoint_note(self, *, key: str | None = None) -> "SignedNote":
        """Return the checkpoint as a C2SP signed note, for transparency tools. `key` is that of `checkpoint`."""
        from exday.usecases.review import checkpoints

        return checkpoints.note(self.reader(), key)

    def evidence(self, action: str, *, key: str | None = None) -> bytes:
        """Return an action's evidence pack as the bytes of a zip file. `key` is that of `checkpoint`."""
        from exday.usecases.review import evidence

        return evidence.pack(self.reader(), action, key)
