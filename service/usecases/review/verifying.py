"""Checking a store without trusting it: the log against its tree, the arithmetic, the projections, the decisions."""

from collections.abc import Iterator
from functools import partial

from exday.domain import action
from exday.domain.errors import NotFound, Refusal, StoreUnavailable
from exday.domain.events import Event
from exday.domain.numbers import exact
from exday.domain.views import Checkpoint, Problem, ProblemKind, Verification
from exday.infrastructure.proofs import signing, stored_tree
from exday.infrastructure.proofs.merkle import Tree, leaf_hash
from exday.infrastructure.store.database import Database, Row
from exday.infrastructure.store.mapper import Placed, read_stored, to_event
from exday.projections import follower, inspection, trail
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.review import earlier_inputs, redeciding
from exday.usecases.review.approvals import Approvals
from exday.usecases.review.projection_check import AllRows, ProjectionCheck, Rows, RowsAfter
from exday.usecases.review.recomputing import Recomputer
from exday.usecases.review.touching import Touched
from exday.usecases.work import Work

MOST_PROBLEMS = 20
_FORGED = Refusal, LookupError, AttributeError, AssertionError, ArithmeticError
"""What deciding may raise, since a forged fact can be anything."""
NOT_CHECKED_SINCE = (
    "The events up to the checkpoint, and their rows in the projections. They are taken as they are stored.",
    "Rows put into a projection with no event behind them, except among cash, actions and commands.",
    "Decisions for products and days that the later events do not touch.",
)


@exact
def verify(
    database: Database, checkpoint: Checkpoint | None, pinned: str | None, progress: Progress | None
) -> Verification:
    _require_a_store(database)
    return _Check(database, checkpoint, progress).run(pinned)


@exact
def verify_since(
    database: Database, checkpoint: Checkpoint, pinned: str | None, progress: Progress | None
) -> Verification:
    """The same checks, of the events after a checkpoint. There are none to make if the log does not begin with it."""
    _require_a_store(database)
    problem = _start_fault(database, checkpoint, pinned)
    if problem:
        report = Verification(fingerprint=checkpoint.fingerprint, problems=[problem])
        report.not_checked = ["Any event, since the checkpoint gives no place to start from."]
    else:
        # A checkpoint may be of any size, but an approval or an action holds for a whole command.
        after = Reader(database, checkpoint.size).at_command_end().position
        report = _Check(database, checkpoint, progress, after).run(pinned)
        report.events, report.not_checked = max(report.events - checkpoint.size, 0), [*NOT_CHECKED_SINCE]
    report.since = checkpoint.size
    return report


def _require_a_store(database: Database) -> None:
    if not database.exists():
        raise NotFound("There is no store to verify.", "Check --db.")


def _start_fault(database: Database, checkpoint: Checkpoint, pinned: str | None) -> Problem | None:
    size = inspection.highest_position(database, "log")
    return _checkpoint_fault(checkpoint, pinned, size, stored_tree.root_at(database, checkpoint.size))


def _checkpoint_fault(checkpoint: Checkpoint, pinned: str | None, size: int, root: bytes | None) -> Problem | None:
    """Against a log of `size` events, which had that `root` at the checkpoint's size."""
    if fault := signing.fault(checkpoint, pinned):
        return Problem("checkpoint", None, fault)
    unless = "Or the checkpoint is another store's."
    if size < checkpoint.size:
        detail = f"The log was cut short: it has {size} of {checkpoint.size} events. {unless}"
        return Problem("checkpoint", size + 1, detail)
    if root is None or root.hex() != checkpoint.root:
        detail = f"The first {checkpoint.size} events were rewritten: their root is not the signed one. {unless}"
        return Problem("checkpoint", None, detail)
    return None


class _Check:
    """Of the commands `after` a position, or of the whole store."""

    def __init__(
        self, database: Database, checkpoint: Checkpoint | None, progress: Progress | None, after: int = 0
    ) -> None:
        self.database, self.checkpoint, self.progress, self.after = database, checkpoint, progress, after
        self.end = inspection.highest_position(database, "log", stored_tree.TREE.name, trail.COMMANDS.name)
        self.position = after
        """Of the event at hand."""
        self.report = Verification()
        self.recomputer = Recomputer(partial(inspection.events_before, database), self._recall)
        self.approvals = Approvals(Reader(database, after))
        self.touched = Touched(after) if after else None
        self.projections: ProjectionCheck = (
            RowsAfter(database, self.end, after) if after else AllRows(database, self.end, self._project_again)
        )

    def _found(self, kind: ProblemKind, at: int | None, detail: str) -> None:
        if sum(problem.kind == kind for problem in self.report.problems) < MOST_PROBLEMS:
            self.report.problems.append(Problem(kind, at, detail))

    def run(self, pinned: str | None) -> Verification:
        report, checkpoint = self.report, self.checkpoint
        tree, signed_root = self._go_through_the_log()
        if checkpoint:
            report.fingerprint = checkpoint.fingerprint
            report.problems += filter(None, [_checkpoint_fault(checkpoint, pinned, tree.size, signed_root)])
        for position, detail in self.projections.faults():
            self._found("projection", position, detail)
        if all(problem.kind not in ("log", "projection") for problem in report.problems):
            self._list_again()
        if all(problem.kind in ("checkpoint", "approval") for problem in report.problems):
            self._decide_again()
        report.events, report.recomputed, report.root = tree.size, self.recomputer.count, tree.root.hex()
        report.ok = not report.problems
        return report

    def _go_through_the_log(self) -> tuple[Tree, bytes]:
        """The tree that the events give, and its root at the checkpoint's size."""
        tree, signed = stored_tree.latest(self.database, self.after), self.checkpoint.size if self.checkpoint else 0
        covered, signed_root = tree.size, tree.root
        if (position := inspection.position_before_the_first(self.database)) is not None:
            self._found("log", position, "An event was inserted before the first.")
        for start, recorded, peaks in self._batches(covered):
            covered = start + len(recorded)
            rows = self._rows(start, covered)
            leaves = {row[0]: leaf_hash(row[1], row[2], row[3], row[4].encode()) for row in rows}
            self._compare_leaves(start, recorded, rows, leaves)
            hashes, to_sign = list(leaves.values()), max(signed - tree.size, 0)
            if to_sign:
                tree.extend(hashes[:to_sign])
                signed_root = tree.root
            tree.extend(hashes[to_sign:])
            if tree.peaks != peaks and not any(problem.kind == "log" for problem in self.report.problems):
                self._found("log", start + 1, f"The tree's hashes between here and {covered} were changed.")
            self.projections.expect(self._replay([row for row in rows if row[0] > self.after]), covered)
            if self.progress:
                self.progress("Verifying", max(covered - self.after, 0), self.end - self.after)
        for position, topic, stream in inspection.headings(self.database, covered, self.end, MOST_PROBLEMS):
            self._found("log", position, f"The {topic} of {stream} was inserted: the tree does not have it.")
        return tree, signed_root

    def _list_again(self) -> None:
        """What is pending. A forged log may clear a break that it never raised."""
        try:
            for position, detail in follower.faults_of_pending(self.database, self.after, self.end):
                self._found("projection", position, detail)
        except StoreUnavailable:
            raise
        except _FORGED as error:
            self._found("log", None, f"The events do not tell what is still open ({error!r}).")

    def _decide_again(self) -> None:
        """It reads through the projections, so these and the log have to be sound."""
        reader = Reader(self.database, self.end)
        try:
            work = Work.reading(reader)
            if self.touched:
                self.touched.touch(work)
                self.report.decided = len(work.touched)
            else:
                self.report.decided = redeciding.touch_all(work, self.progress)
            for at, detail in earlier_inputs.faults(reader, self.after, work.index.until) if work.index.until else ():
                self._found("decision", at, detail)
            for position, detail in redeciding.faults(work, self.report, self.progress):
                self._found("decision", position, detail)
        except StoreUnavailable:
            raise
        except _FORGED as error:
            self._found("decision", None, f"The facts cannot be decided again ({error!r}).")

    def _batches(self, start: int) -> Iterator[tuple[int, list[bytes], list[bytes]]]:
        for end, leaves, peaks in stored_tree.batches(self.database, self.end, start):
            if start + len(leaves) != end:
                self._found("log", start + 1, f"The tree's hashes between here and {end} are damaged or removed.")
            yield end - len(leaves), leaves, peaks
            start = end

    def _rows(self, after: int, until: int) -> list[Row]:
        try:
            pages = list(trail.pages(Reader(self.database, until), after))
        except StoreUnavailable:
            inspection.require_reachable(self.database)  # if this fails too, it is the store and not an event
            if until - after > 1:
                return self._rows(after, (after + until) // 2) + self._rows((after + until) // 2, until)
            self._found("log", until, "The event cannot be read as text: it was edited or is damaged.")
            return []
        return [
            (at, str(stream), version, str(topic), state or "")
            for page in pages
            for at, stream, version, topic, state in page
        ]

    def _compare_leaves(self, start: int, recorded: list[bytes], rows: list[Row], leaves: dict[int, bytes]) -> None:
        if list(leaves.values()) == recorded:
            return
        places = {leaf: position for position, leaf in enumerate(recorded, start + 1)}
        names = {row[0]: f"The {row[3]} of {row[1]}" for row in rows}
        for position, leaf in enumerate(recorded, start + 1):
            if position not in leaves:
                self._found("log", position, "The event was removed, or moved away.")
            elif leaves[position] != leaf and leaves[position] in places:
                self._found("log", position, f"{names[position]} was moved here from {places[leaves[position]]}.")
            elif leaves[position] != leaf:
                self._found(
                    "log", position, f"{names[position]} is not what was written here: it was edited or put in."
                )

    def _replay(self, rows: list[Row]) -> Rows:
        """Check each event, and answer with what they add to the projections."""
        readable: list[Placed] = []
        for position, stream, version, topic, state in rows:
            try:
                event = to_event(topic, state)
            except Refusal as refusal:
                self._found("log", position, refusal.cause)
                continue
            self.position = position
            readable.append((position, stream, version, event))
            if fault := self.approvals.check(position, event, state):
                self._found("approval", position, fault)
            if difference := self.recomputer.check(stream, version, event):
                self._found("arithmetic", position, f"{stream}: {difference}")
            if self.touched:
                self.touched.take(position, stream, event)
        states = {row[0]: row[4] for row in rows}
        try:
            return follower.rows_of(readable, lambda position: read_stored(states[position]))
        except (Refusal, ValueError):
            self._found("log", rows[0][0], f"The events from here to {rows[-1][0]} cannot be replayed.")
            return {}

    def _recall(self, id: str) -> list[Event]:
        return [event for _, event in trail.placed(Reader(self.database, self.position - 1), action.PREFIX + id)]

    def _project_again(self, after: int, until: int) -> Rows:
        try:
            return follower.rows_of_stored(self._rows(after, until))
        except (Refusal, ValueError):  # it is reported with the log
            return {}
