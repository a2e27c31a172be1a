"""The bookings. They need no table: each application of an action, and each reversal, is an unbroken run of the log.

A row is made of stored events alone, and its reference of their position, so that neither can ever change.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import cast

from msgspec import Struct

from exday.domain import events as ev
from exday.domain.bookings import bookings_of, reversal_of
from exday.domain.contracts import id_range
from exday.domain.errors import BadInput
from exday.domain.views import Booking
from exday.infrastructure.store.database import refuse_nul
from exday.infrastructure.store.mapper import encode, to_event
from exday.projections import recodings
from exday.projections.actions import action_states
from exday.projections.reader import Reader

FIRST_STRIDE, LONGEST_STRIDE = 8, 2048
"""Positions that are read together. At first they are few, since one series' holders may fill a page."""
_MARKS = "type IN ('FactorFixed', 'ActionApplied', 'ActionCorrected', 'ActionWithdrawn')"
_ADJUSTED, _REVERSED = "SeriesAdjusted", "AdjustmentReversed"
_SERIES = (
    "SELECT at, id, adjusted_at, (SELECT state FROM log WHERE stream = id AND version = 1),"
    " (SELECT state FROM log WHERE position = adjusted_at - 1), (SELECT state FROM log WHERE position = adjusted_at)"
    " FROM (SELECT e.position AS at, e.stream AS id, (SELECT min(c.position) FROM series_changes c"
    " WHERE c.id = e.stream AND c.position > ? AND c.position < ? AND c.type = 'SeriesAdjusted') AS adjusted_at"
    " FROM log e WHERE (SELECT action FROM series_changes c WHERE c.id = e.stream AND c.position = e.position) = ?"
    " AND e.type = ? AND e.position > ? AND e.position <= ?) found ORDER BY at"
)
"""For each event of a type, its series' listing and an application's snapshot and adjustment, which are neighbours."""
_ANY_HELD = (
    "SELECT 1 FROM log WHERE type = 'PositionsSnapshotted' AND state LIKE ? AND position >= ? AND position < ? LIMIT 1"
)
"""Whether an adjustment in a stride has a holder. It takes a tenth as long as reading them."""


class _Application(Struct):
    """The positions at which it began, ended, was `reversed_at`, and gave way to the action's next one."""

    action: str
    fixed_at: int
    applied_at: int = 0
    day: str = ""
    reversed_at: int | None = None
    replaced_at: int | None = None


class Wanted(Struct, frozen=True):
    """With `after`, all that was booked or reversed since that position. Without, what stands."""

    action: str | None = None
    account: str | None = None
    after: int | None = None


def wanted(reader: Reader, action: str | None, account: str | None, after: int | None) -> Wanted:
    """Of what a user asks for. An action has its name on every business date, also before it was announced."""
    refuse_nul([account])
    if after is not None and after < 0:
        raise BadInput(f"{after} is not a position.", "Start from 0, and go on from the last row's position.")
    return Wanted(None if action is None else action_states(reader.on(None)).find(action).id, account, after)


def standing(reader: Reader, *, action: str | None = None, account: str | None = None) -> list[Booking]:
    """In the log's order, without reversals and the rows that they take back."""
    return list(stream(reader, Wanted(action, account)))


def stream(reader: Reader, wanted: Wanted, start: int = 0) -> Iterator[Booking]:
    """In the log's order, from position `start` on. It reads no further than its rows are taken."""
    after, reversed_too = max(wanted.after or 0, start - 1), wanted.after is not None
    begun = Reader(reader.database, min(after, reader.position)).at_command_end().position
    runs: list[tuple[int, _Application, bool]] = []
    for each in _applications(reader, wanted, begun):
        reversed_at = each.reversed_at if each.reversed_at and each.reversed_at <= reader.position else None
        if each.applied_at > after and (reversed_too or not reversed_at):
            runs.append((each.fixed_at, each, False))
        if reversed_too and reversed_at and reversed_at > begun:
            runs.append((reversed_at, each, True))
    for first, application, reverses in sorted(runs, key=lambda run: run[0]):
        last = _end_of_reversal(reader, application, first) if reverses else application.applied_at
        span = max(first, after), min(last, reader.position)
        yield from _rows(reader, application, *span, reverses=reverses, account=wanted.account)


def _end_of_reversal(reader: Reader, application: _Application, first: int) -> int:
    end = Reader(reader.database, first).at_command_end(later=True).position or reader.position
    return min(end, application.replaced_at or end)


def _applications(reader: Reader, wanted: Wanted, after: int) -> list[_Application]:
    """At least those that were made or reversed after a position. None of their events is decoded."""
    sql = f"SELECT action, position, type, day FROM action_steps WHERE {_MARKS}"
    if wanted.action is not None:
        marks = reader.query_of(sql, "action", [wanted.action])
    elif wanted.account is not None and not wanted.after:
        marks = reader.query_of(sql, "action", _actions_on_products_of(reader, wanted.account))
    else:
        since = f"SELECT action FROM action_steps WHERE position > ? AND {_MARKS}"
        marks = reader.query(f"{sql} AND action IN ({since})", after)
    found: list[_Application] = []
    for id, own in groupby(sorted(marks), lambda mark: mark[0]):
        latest = _Application(id, 0)
        for _, position, kind, day in own:
            if kind == "FactorFixed":
                latest.replaced_at = position
                found.append(latest := _Application(id, position))
            elif kind == "ActionApplied":
                latest.applied_at, latest.day = position, day
            else:
                latest.reversed_at = latest.reversed_at or position
    return [each for each in found if each.fixed_at < reader.position and each.day <= reader.day]


def _actions_on_products_of(reader: Reader, account: str) -> set[str]:
    """A series keeps the id of the code that it was listed under, whichever code the book has it under."""
    held = [code for (code,) in reader.query("SELECT DISTINCT product FROM holdings WHERE account = ?", account)]
    homes = {home for code in held for home in (code, *recodings.former_codes(reader, code))}
    sql = "SELECT DISTINCT action FROM series_changes WHERE id > ? AND id < ? AND type = 'SeriesAdjusted'"
    return {action for home in homes for (action,) in reader.query(sql, *id_range(home))}


def _rows(
    reader: Reader, application: _Application, after: int, last: int, *, reverses: bool, account: str | None
) -> Iterator[Booking]:
    """Those that the events between two positions book, or reverse. Only a series that is held is decoded."""
    fixed, kind = cast(ev.FactorFixed, reader.event(application.fixed_at)), _REVERSED if reverses else _ADJUSTED
    holder = '"account":' + ("" if account is None else encode(account).decode())
    bounds = application.fixed_at, application.applied_at, application.action, kind
    spans = (span for span in _strides(after, last) if reverses or reader.query(_ANY_HELD, '%"account":%', *span))
    found = (row for span in spans for row in reader.query(_SERIES, *bounds, *span))
    for position, id, adjusted_at, listing, snapshot, step in found:
        if holder in snapshot:
            adjustment = cast(ev.SeriesAdjusted, to_event(_ADJUSTED, step))
            booked = bookings_of(
                id,
                cast(ev.NewSeriesListed, to_event("NewSeriesListed", listing)),
                adjustment,
                cast(ev.PositionsSnapshotted, to_event("PositionsSnapshotted", snapshot)).holdings,
                currency=fixed.methods[adjustment.product].currency,
                position=adjusted_at,
                account=account,
            )
            yield from (reversal_of(row, position) for row in booked) if reverses else booked


def _strides(after: int, last: int) -> Iterator[tuple[int, int]]:
    stride = FIRST_STRIDE
    while after < last:
        yield after, min(after + stride, last)
        after, stride = after + stride, min(2 * stride, LONGEST_STRIDE)
