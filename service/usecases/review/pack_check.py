"""Checking an evidence pack, with no store."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from itertools import chain, islice

import msgspec

from exday.domain import bookings
from exday.domain import events as ev
from exday.domain.errors import Refusal
from exday.domain.numbers import exact
from exday.domain.views import Checkpoint, Problem, ProblemKind, Verification
from exday.infrastructure.proofs import signing
from exday.infrastructure.proofs.files import unpacked
from exday.infrastructure.proofs.merkle import leaf_hash, proves_inclusion
from exday.infrastructure.readers.files import File
from exday.infrastructure.store.mapper import to_event
from exday.usecases.review.evidence import BOOKINGS, Manifest, Proven, applications, as_csv
from exday.usecases.review.recomputing import Recomputer


@exact
def verify_pack(file: File, pinned: str | None) -> Verification:
    files, report = unpacked(file), Verification()

    def found(detail: str, at: int | None = None, kind: ProblemKind = "pack") -> None:
        report.problems.append(Problem(kind, at, detail))

    try:
        signed = msgspec.json.decode(files.pop("checkpoint.json"), type=Checkpoint)
        manifest_hash = sha256(files["manifest.json"]).hexdigest()
        manifest = msgspec.json.decode(files.pop("manifest.json"), type=Manifest)
        events = msgspec.json.Decoder(Proven).decode_lines(files["events.jsonl"])
        proofs = [[bytes.fromhex(node) for node in event.proof] for event in events]
        root = bytes.fromhex(signed.root)
    except (KeyError, ValueError) as error:
        found(f"A file of the pack is missing or damaged: {error}.")
        return report
    report.events, report.root, report.fingerprint = len(events), signed.root, signed.fingerprint
    if fault := signing.fault(signed, pinned):
        found(fault, kind="checkpoint")
    if manifest_hash != signed.contents:
        found("manifest.json is not the one that was signed.")
    for name in sorted(files.keys() | manifest.files.keys()):
        if name not in files or sha256(files[name]).hexdigest() != manifest.files.get(name):
            found(f"{name} was changed, added or removed.")
    for event, proof in zip(events, proofs, strict=True):
        leaf = leaf_hash(event.stream, event.version, event.type, event.state.encode())
        if not proves_inclusion(leaf, event.position - 1, signed.size, proof, root):
            found(f"The {event.type} of {event.stream} is not in the signed log.", event.position, "log")
    for position, detail in _left_out(manifest, events):
        found(detail, position)
    streams: dict[str, list[ev.Event]] = defaultdict(list)
    recomputer = Recomputer(lambda stream, version: streams[stream][: version - 1])
    placed: list[tuple[int, str, ev.Event]] = []
    for event in events:
        try:
            streams[event.stream].append(decoded := to_event(event.type, event.state))
        except Refusal as refusal:
            found(refusal.cause, event.position, "log")
            continue
        placed.append((event.position, event.stream, decoded))
        if getattr(decoded, "action", None) == manifest.action and (
            fault := recomputer.check(event.stream, event.version, decoded)
        ):
            found(f"{event.stream}: {fault}", event.position, "arithmetic")
    if BOOKINGS in files and not report.problems and (fault := _other_bookings(files[BOOKINGS], manifest, placed)):
        found(fault, kind="arithmetic")
    report.recomputed, report.ok = recomputer.count, not report.problems
    return report


def _other_bookings(packed: bytes, manifest: Manifest, events: list[tuple[int, str, ev.Event]]) -> str | None:
    """By the columns that both have, since a later release may add some."""
    try:
        texts = packed.decode(), as_csv(bookings.in_events(manifest.action, events))
        theirs, ours = (list(csv.DictReader(io.StringIO(text, newline=""))) for text in texts)
    except (LookupError, ValueError, ArithmeticError, csv.Error) as error:
        return f"{BOOKINGS} cannot be held against the pack's events ({error})."
    for stated, row in zip(theirs, ours, strict=False):
        for column in (column for column in row if stated.get(column, row[column]) != row[column]):
            cell = f"{stated[column]!r} as the {column} of {row['reference']}"
            return f"{BOOKINGS} has {cell}, but the events give {row[column]!r}."
    return None if len(theirs) == len(ours) else f"{BOOKINGS} has {len(theirs)} rows, but the events give {len(ours)}."


def _left_out(manifest: Manifest, events: list[Proven]) -> Iterator[tuple[int | None, str]]:
    present = {event.position for event in events}
    own = [msgspec.structs.astuple(event) for event in events if event.stream == f"action:{manifest.action}"]
    if not own:
        yield None, f"The pack has no event of {manifest.action}."
    runs = (islice((p for p in range(first, last) if p not in present), 20) for first, last in applications(own))
    for position in sorted({*manifest.positions, *chain(*runs)} - present):
        yield position, "This event was left out of the pack."
    versions: dict[str, int] = defaultdict(int)
    for event in events:
        if event.version != versions[event.stream] + 1 and not event.stream.startswith("daily:"):
            yield event.position, f"The event of {event.stream} before this one was left out of the pack."
        versions[event.stream] = event.version
