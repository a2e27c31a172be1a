"""The Merkle tree of RFC 9162, with SHA-256, in constant memory."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

Span = tuple[int, int]
"""The leaves from one index up to, but not including, another."""


def leaf_hash(stream: str, version: int, topic: str, state: bytes) -> bytes:
    """No stream or type holds a line feed, so the four parts cannot be confused."""
    return sha256(f"\0{stream}\n{version}\n{topic}\n".encode() + state).digest()


def _node(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


def _fold(peaks: Sequence[bytes]) -> bytes:
    root = peaks[-1] if peaks else sha256().digest()
    for peak in reversed(peaks[:-1]):
        root = _node(peak, root)
    return root


class Tree:
    """It keeps only the roots of its perfect subtrees, largest first, and the nodes that are `wanted`."""

    def __init__(self, size: int = 0, peaks: Sequence[bytes] = (), wanted: Iterable[Span] = ()) -> None:
        self.size, self.peaks = size, list(peaks)
        self._kept = {part: b"" for span in wanted for part in _perfect_parts(span)}

    def extend(self, leaves: Iterable[bytes]) -> None:
        peaks, kept = self.peaks, self._kept
        for node in leaves:
            self.size = size = self.size + 1
            width = 1
            while True:
                if kept and (size - width, size) in kept:
                    kept[size - width, size] = node
                if size & width:
                    break
                node, width = _node(peaks.pop(), node), width * 2
            peaks.append(node)

    @property
    def root(self) -> bytes:
        return _fold(self.peaks)

    def hash_of(self, span: Span) -> bytes:
        return _fold([self._kept[part] for part in _perfect_parts(span)])


def _perfect_parts(span: Span) -> list[Span]:
    (start, end), parts = span, []
    while start < end:
        parts.append((start, start := start + (1 << (end - start).bit_length() - 1)))
    return parts


def inclusion_path(index: int, size: int) -> list[Span]:
    """The subtrees whose hashes prove a leaf, from the leaf upwards."""
    start, end, path = 0, size, []
    while end - start > 1:
        middle = start + (1 << (end - start - 1).bit_length() - 1)
        path.append((middle, end) if index < middle else (start, middle))
        start, end = (start, middle) if index < middle else (middle, end)
    return path[::-1]


def proves_inclusion(leaf: bytes, index: int, size: int, proof: Sequence[bytes], root: bytes) -> bool:
    path = inclusion_path(index, size)
    if not 0 <= index < size or len(path) != len(proof):
        return False
    for (start, _), sibling in zip(path, proof, strict=True):
        leaf = _node(leaf, sibling) if start > index else _node(sibling, leaf)
    return leaf == root
