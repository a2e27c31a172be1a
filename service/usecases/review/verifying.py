"""Checking a store without trusting it: the log against its tree, the arithmetic, the projections, the decisions."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

from exday.domain.errors import NotFound, Refusal, StoreUnavailable
from exday.domain.numbers import exact
from exday.domain.views import Checkpoint, Problem, ProblemKind, Verification
from exday.infrastructure.proofs import signing, stored_tree
from exday.infrastructure.proofs.merkle import Tree, leaf_hash
from exday.infrastructure.store.database import Database, Row, Table
from exday.infrastructure.store.mapper import to_event
from exday.projections import follower, inspection, trail
from exday.projections.reader import Reader
from exday.usecases import Progress
from exday.usecases.review import earlier_inputs, redeciding
from exday.usecases.review.approvals import Approvals
from exday.usecases.review.recomputing import Recomputer

MOST_PROBLEMS = 20
BUCKETS = 4096
"""Projections are compared as sums of row hashes over this many ranges of positions, so memory does not grow."""


@exact
def verify(
    database: Database, checkpoint: Checkpoint | None, pinned: str | None, progress: Progress | None
) -> Verification:
    if not database.exists():
        raise NotFound("There is no store to verify.", "Check --db.")
    return _Check(database, checkpoint, progress).run(pinned)


class _Check:
    def __init__(self, database: Database, checkpoint: Checkpoint | None, progress: Progress | None) -> None:
        self.database, self.checkpoint, self.progress = database, checkpoint, progress
        self.end = inspection.highest_position(database, "log", stored_tree.TREE.name, trail.COMMANDS.name)
        self.width = self.end // BUCKETS + 1
        self.covered = 0
        self.report = Verification()
        self.sums: Counter[tuple[str, int]] = Counter()
        self.recomputer, self.approvals = Recomputer(partial(inspection.events_before, database)), Approvals()

    def _found(self, kind: ProblemKind, at: int | None, detail: str) -> None:
        if sum(problem.kind == kind for problem in self.report.problems) < MOST_PROBLEMS:
            self.report.problems.append(Problem(kind, at, detail))

    def run(self, pinned: str | None) -> Verification:
        report, checkpoint = self.report, self.checkpoint
        tree = Tree(wanted=[(0, checkpoint.size)] if checkpoint else ())
        if (position := inspection.position_before_the_first(self.database)) is not None:
            self._found("log", position, "An event was inserted before the first.")
        for start, recorded, peaks in self._batches():
            rows = self._rows(start, start + len(recorded))
            leaves = {row[0]: leaf_hash(row[1], row[2], row[3], row[4].encode()) for row in rows}
            self._compare_leaves(start, recorded, rows, leaves)
            tree.extend(leaves.values())
            if tree.peaks != peaks and not any(problem.kind == "log" for problem in report.problems):
                self._found(
                    "log", start + 1, f"The tree's hashes between here and {start + len(recorded)} were changed."
                )
            self._replay(rows)
            self.covered = start + len(recorded)
            if self.progress:
                self.progress("Verifying", self.covered, self.end)
        for position, topic, stream in inspection.headings(self.database, self.covered, self.end, MOST_PROBLEMS):
            self._found("log", position, f"The {topic} of {stream} was inserted: the tree does not have it.")
        if checkpoint:
            self._compare_checkpoint(checkpoint, pinned, tree)
        for table in follower.tables_of(self.database):
            self._compare_projection(table)
        if all(problem.kind not in ("log", "projection") for problem in report.problems):
            for position, detail in follower.faults_of_pending(self.database, 0, self.end):
                self._found("projection", position, detail)
        if all(problem.kind in ("checkpoint", "approval") for problem in report.problems):
            self._decide_again()
        report.events, report.recomputed, report.root = tree.size, self.recomputer.count, tree.root.hex()
        report.ok = not report.problems
        return report

    def _decide_again(self) -> None:
        """It reads through the projections, so these and the log have to be sound."""
        reader = Reader(self.database, self.end)
        try:
            for position, detail in chain(
                earlier_inputs.faults(reader), redeciding.faults(reader, self.report, self.progress)
            ):
                self._found("decision", position, detail)
        except StoreUnavailable:
            raise
        except (Refusal, LookupError, AssertionError, ArithmeticError) as error:  # a forged fact can be anything
            self._found("decision", None, f"The facts cannot be decided again ({error!r}).")

    def _batches(self) -> Iterator[tuple[int, list[bytes], list[bytes]]]:
        start = 0
        for end, leaves, peaks in stored_tree.batches(self.database, self.end):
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

    def _replay(self, rows: list[Row]) -> None:
        readable = []
        for row in rows:
            position, stream, version, topic, state = row
            try:
                event = to_event(topic, state)
            except Refusal as refusal:
                self._found("log", position, refusal.cause)
                continue
            with suppress(ValueError):  # a damaged stamp is reported with the log
                if fault := self.approvals.check(event, state):
                    self._found("approval", position, fault)
            readable.append(row)
            if difference := self.recomputer.check(stream, version, event):
                self._found("arithmetic", position, f"{stream}: {difference}")
        for name, projected in self._project(readable).items():
            self._add(next(table for table in follower.TABLES if table.name == name), projected, 1)

    def _project(self, rows: list[Row]) -> dict[str, list[Row]]:
        try:
            return follower.rows_of_stored(rows)
        except (Refusal, ValueError):
            self._found("log", rows[0][0], f"The events from here to {rows[-1][0]} cannot be replayed.")
            return {}

    def _add(self, table: Table, rows: list[Row], sign: int) -> None:
        at = table.columns.split().index("position")
        for row in rows:
            self.sums[table.name, row[at] // self.width if isinstance(row[at], int) else 0] += sign * hash(repr(row))

    def _compare_checkpoint(self, checkpoint: Checkpoint, pinned: str | None, tree: Tree) -> None:
        self.report.fingerprint = checkpoint.fingerprint
        if fault := signing.fault(checkpoint, pinned):
            self._found("checkpoint", None, fault)
        elif tree.size < checkpoint.size:
            self._found(
                "checkpoint", tree.size + 1, f"The log was cut short: it has {tree.size} of {checkpoint.size} events."
            )
        elif tree.hash_of((0, checkpoint.size)).hex() != checkpoint.root:
            self._found(
                "checkpoint",
                None,
                f"The first {checkpoint.size} events were rewritten: their root is not the signed one.",
            )

    def _compare_projection(self, table: Table) -> None:
        try:
            for rows in inspection.pages_of(self.database, table, self.end):
                self._add(table, rows, -1)
        except Refusal as refusal:
            self._found(
                "projection", None, f"{table.name} cannot be read: {refusal.cause} `exday rebuild` makes it anew."
            )
            return
        buckets = [bucket for (name, bucket), total in self.sums.items() if name == table.name and total]
        if buckets:
            start = min(buckets) * self.width
            expected = set(self._project(self._rows(start - 1, start + self.width - 1)).get(table.name, ()))
            live = set(inspection.rows_between(self.database, table, start, start + self.width - 1))
            at = table.columns.split().index("position")
            position = min((row[at] for row in expected ^ live), default=start)
            has, wants = ([row for row in rows if row[at] == position] for rows in (live - expected, expected - live))
            self._found(
                "projection", position, f"{table.name} has {str(has)[:400]}, but the log gives {str(wants)[:400]}."
            )
