"""The tree in the store: one row for each batch of events, written in the events' own transaction."""

from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from exday.domain.errors import StoreUnavailable
from exday.infrastructure.proofs.merkle import Tree, leaf_hashes
from exday.infrastructure.store.database import Appended, Database, Row, Table

TREE = Table("merkle_tree", "position leaves peaks", "position")
"""`leaves` are the hashes of the events up to `position`, and `peaks` the tree there; both are base64."""
LAST_POSITION = 2**63 - 1


def hashes(packed: str) -> list[bytes]:
    raw = b64decode(packed)
    return [raw[start : start + 32] for start in range(0, len(raw), 32)]


def _packed(some: Sequence[bytes]) -> str:
    return b64encode(b"".join(some)).decode()


def latest(database: Database, position: int) -> Tree:
    """The tree as it was recorded with the last batch that ends at this position or before it.

    It is empty if that batch is damaged.
    """
    rows = database.query(
        "SELECT position, peaks FROM merkle_tree WHERE position <= ? ORDER BY position DESC LIMIT 1", position
    )
    for size, packed in rows:
        with suppress(ValueError, TypeError):
            if len(peaks := hashes(packed)) == size.bit_count():
                return Tree(size, peaks)
    return Tree()


def root_at(database: Database, position: int) -> bytes | None:
    """The recorded root of the events up to any position, or None if the batch that holds it is damaged or missing.

    A command ends its batch, but in a copy one batch holds many commands.
    """
    tree = latest(database, position)
    if tree.size == position:
        return tree.root
    for end, leaves, peaks in batches(database, LAST_POSITION, tree.size):
        if end < position:
            return None
        wanted = position - tree.size
        tree.extend(leaves[:wanted])
        root = tree.root
        tree.extend(leaves[wanted:])
        return root if (tree.size, tree.peaks) == (end, peaks) else None
    return None


def batches(database: Database, until: int, after: int = 0) -> Iterator[tuple[int, list[bytes], list[bytes]]]:
    """Each batch's last position, leaves and peaks. A damaged one has no hashes."""
    sql, end = "SELECT * FROM merkle_tree WHERE position > ? AND position <= ? ORDER BY position LIMIT 1", after
    while rows := database.query(sql, end, until):
        ((end, leaves, peaks),) = rows
        try:
            batch = end, hashes(leaves), hashes(peaks)
        except (ValueError, TypeError):
            batch = end, [], []
        yield batch


def append(
    database: Database, events: Sequence[Appended], projected: Mapping[str, Sequence[Row]] | None = None
) -> None:
    """Write events to the log with the rows that they give, and extend the tree over them."""
    leaves = leaf_hashes(events)
    tree = latest(database, events[0][4])
    if tree.size + 1 != events[0][4]:
        raise StoreUnavailable("The log and its Merkle tree differ in length.", "Run `exday verify`.")
    tree.extend(leaves)
    database.write_batch(events, {TREE.name: [(tree.size, _packed(leaves), _packed(tree.peaks))], **(projected or {})})
