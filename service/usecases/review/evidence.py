"""The evidence pack: one action's events with their proofs, which can be checked with no store."""

import io
import zipfile
from collections.abc import Iterable
from hashlib import sha256
from pathlib import PurePosixPath

import msgspec

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.views import Booking
from exday.infrastructure.proofs.merkle import inclusion_path
from exday.infrastructure.store.database import Row
from exday.infrastructure.store.mapper import encode, read_stored, to_event
from exday.infrastructure.writers.report import report
from exday.infrastructure.writers.tables import table_of, write_csv
from exday.infrastructure.writers.visible import visible
from exday.projections import actions, bookings, cash, excerpts, proposals, recodings, results
from exday.projections.reader import Reader
from exday.usecases.review import explanation
from exday.usecases.review.checkpoints import checked_tree, sign_now

BOOKINGS = "bookings.csv"
"""All that the action booked and reversed. Packs of earlier releases lack it."""


class Proven(msgspec.Struct):
    """An event as it is hashed, with the hashes that lead from it to the root."""

    position: int
    stream: str
    version: int
    type: str
    state: str
    proof: list[str]


class Manifest(msgspec.Struct):
    """`files` are the SHA-256 of every other file but the checkpoint, which signs this one."""

    format: int
    action: str
    positions: list[int]
    files: dict[str, str]


def pack(reader: Reader, action: str, key: str | None) -> bytes:
    state = actions.action_states(reader).find(action)
    rows = _events_of(reader, state)
    paths = {row[0]: inclusion_path(row[0] - 1, reader.position) for row in rows}
    tree = checked_tree(reader, {span for path in paths.values() for span in path})
    proven = [
        Proven(at, stream, version, topic, text, [tree.hash_of(span).hex() for span in paths[at]])
        for at, stream, version, topic, text in rows
    ]
    own = [(row, to_event(row[3], row[4])) for row in rows if row[1] == f"action:{state.id}"]
    files = {"events.jsonl": b"".join(encode(event) + b"\n" for event in proven), **_notices(own)}
    files["inputs.json"] = msgspec.json.format(
        encode({row[0]: e.inputs for row, e in own if isinstance(e, ev.FactorFixed)})
    )
    booked = list(bookings.stream(reader, bookings.Wanted(state.id, after=0)))
    files[BOOKINGS] = as_csv(booked).encode()
    files["report.html"] = report(
        results.select(reader, state),
        explanation.explain(reader, state.id, None) if state.applied else None,
        booked,
        cash.select(reader, action=state.id),
        [(row[0], row[3], read_stored(row[4])) for row in rows if _is_a_decision(row, state)],
        f"{tree.size} events, root {tree.root.hex()}",
    ).encode()
    hashes = {name: sha256(content).hexdigest() for name, content in files.items()}
    files["manifest.json"] = encode(Manifest(1, state.id, list(paths), hashes))
    signed = sign_now(tree.size, tree.root, key, sha256(files["manifest.json"]).hexdigest())
    files["checkpoint.json"] = msgspec.json.format(encode(signed))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def as_csv(booked: Iterable[Booking]) -> str:
    write_csv(table_of(Booking, booked), text := io.StringIO())
    return text.getvalue()


def _is_a_decision(row: Row, state: ActionState) -> bool:
    return bool(row[1] == f"action:{state.id}" or (row[1].startswith(proposals.PREFIX) and row[3] != "FiguresProposed"))


def _notices(own: Iterable[tuple[Row, ev.Event]]) -> dict[str, bytes]:
    found = {}
    for row, event in own:
        for prefix, field in ("", "document"), ("original-", "original"):
            if document := getattr(event, field, None):
                name = visible(PurePosixPath(document.name.replace("\\", "/")).name).replace("\\", "_")
                found[f"notices/{row[0]}-{prefix}{name}"] = document.content
    return found


def _events_of(reader: Reader, state: ActionState) -> list[Row]:
    """Its own and its proposals' streams, those that it touched, all within each application, and the prices."""
    own = excerpts.of_stream(reader, f"action:{state.id}")
    notices = [e for row in own if isinstance(e := to_event(row[3], row[4]), ev.NoticeRecorded | ev.NoticeAmended)]
    days = sorted({str(day) for e in notices for day in (e.cum_day, e.notice.ex_date)})
    within = [row for first, last in applications(own) for row in excerpts.between(reader, first, last)]
    found, changed = own + within, {row[1] for row in within}
    for proposal in proposals.select(reader, state.id):
        found += excerpts.of_stream(reader, proposals.PREFIX + proposal.id)
    for code in {code for e in notices for code in e.notice.codes}:
        homes = code, *recodings.former_codes(reader, code)
        rows = [row for home in homes for row in excerpts.of_series(reader, home)]
        rows += excerpts.of_stream(reader, f"product:{code}")
        touched = changed | {row[1] for row in rows if read_stored(row[4]).data.get("action") == state.id}
        found += [row for row in rows if row[1] in touched]
        for day in days:
            found += excerpts.of_day(reader, code, day)
    return sorted(set(found))


def applications(own: Iterable[Row]) -> list[tuple[int, int]]:
    """Each application of an action is an unbroken run of the log, from fixing its factor to its being applied."""
    marks = [row[0] for row in own if row[3] in ("FactorFixed", "ActionApplied")]
    return list(zip(marks[::2], marks[1::2], strict=False))
