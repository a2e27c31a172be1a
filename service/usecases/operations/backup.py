"""Copying a log, byte for byte, into another store. It is also the backup."""

from exday.domain.errors import Conflict, NotFound
from exday.domain.views import Copied
from exday.infrastructure.proofs import stored_tree
from exday.infrastructure.store.database import Database
from exday.infrastructure.store.library.recorder import Recorder, WritingRecorder
from exday.projections import follower, trail
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.operations import upgrading


def copy(source: Reader, target: Database, progress: Progress | None) -> Copied:
    """One transaction in the target. A target that holds an earlier copy gets only what has come since."""
    if not source.position:
        raise NotFound("The store to copy is empty, or does not exist.", "Check its name.")
    with target.transaction(follower.STORE_TABLES):
        recorder = WritingRecorder(target)
        has = recorder.position
        last = recorder.select_notifications(has, 1, has)  # it names its command, whose id is random
        if last != Recorder(source.database, source.position).select_notifications(has, 1, has):
            raise Conflict("The target holds events that the source does not.", "Copy into an empty store.")
        if not target.is_current:
            upgrading.bring_up_to_date(target, progress)
        for rows in trail.pages(source, has):
            if not rows:
                break
            events = [(stream, version, topic, state.encode(), at) for at, stream, version, topic, state in rows]
            recorder.insert_batch(events, follower.rows_of_stored(rows))
            if progress:
                progress("Copying", rows[-1][0] - has, source.position - has)
        if stored_tree.latest(target, source.position).root != stored_tree.root_at(source.database, source.position):
            raise Conflict("The log does not match its Merkle tree, and a copy would hide that.", "Run `exday verify`.")
        follower.list_pending(target, has, source.position)
    return Copied(source.position - has, source.position)
