"""Which of a product's series can matter from a day on, found without going through those that have expired."""

from collections.abc import Collection, Iterator
from datetime import date

from exday.domain.contracts import id_range, product_of
from exday.projections.reader import Reader

PRODUCT = "substr(id, 1, length(id) - 7)"
BY_EXPIRY = f"{PRODUCT}, expiry, listed, position"
"""An index of the table `series`."""


def _has(text: str) -> str:
    return f"replace(data, '{text}', '') <> data"


_NOT_PROVISIONAL = '"provisional":false'
_REDATED = "type IN ('ListingBackdated', 'ListingRevised')"
LANDMARKS = " OR ".join([_REDATED, "data = 'closed_out'", _has('"basket":[{'), _has('"new_code":"')])
"""The few rows of `series_changes` that are indexed apart.

A basket, a new code and a close-out bear on a product after those series have expired. A listing's day may have moved.
"""


def _of_product(reader: Reader, code: str) -> tuple[str, tuple[str, ...]]:
    """A store that is not upgraded yet has only its ids in order."""
    return (f"{PRODUCT} = ?", (code,)) if reader.database.is_current else ("id > ? AND id < ?", id_range(code))


def ids(
    reader: Reader, code: str, since: date, listed_by: date = date.max, apart_from: Collection[date] = ()
) -> set[str]:
    """Those that expire on or after a day, those that bear on the product for good, and the last that was listed."""
    (own, key), first, end = _of_product(reader, code), since.isoformat(), reader.position
    marks, left_out = ", ".join("?" * len(apart_from)), map(date.isoformat, apart_from)
    rows = reader.query(
        f"SELECT id FROM series WHERE {own} AND expiry >= ? AND listed <= ? AND position <= ?"
        f"{f' AND expiry NOT IN ({marks})' if apart_from else ''}"
        f" UNION ALL SELECT id FROM series_changes c WHERE {own} AND ({LANDMARKS}) AND position <= ?"
        f" AND (NOT {_REDATED} OR (SELECT expiry FROM series s WHERE s.id = c.id) >= ?)"
        " UNION ALL SELECT max(id) FROM series WHERE id > ? AND id < ?",
        *key, first, listed_by.isoformat(), end, *left_out, *key, end, first, *id_range(code),
    )  # fmt: skip
    return {id for (id,) in rows if id}


def oldest(reader: Reader, code: str, *, shown_by_a_file: bool) -> Iterator[list[str]]:
    """Ids from the first on, in ever longer runs, for a search that usually ends at once."""
    confirming = f"type = 'SeriesConfirmed' OR type = 'ListingRevised' AND {_has(_NOT_PROVISIONAL)}"
    shown = f"provisional = 0 OR EXISTS (SELECT 1 FROM series_changes c WHERE c.id = s.id AND ({confirming}))"
    sql = "SELECT id FROM series s WHERE id > ? AND id < ? AND position <= ?" + f" AND ({shown})" * shown_by_a_file
    (after, end), count = id_range(code), 1
    while rows := reader.query(f"{sql} ORDER BY id LIMIT ?", after, end, reader.position, count):
        yield [id for (id,) in rows]
        after, count = rows[-1][0], count * 8


def products_expiring(reader: Reader, after: date, until: date, *, unless_delisted: bool = False) -> set[str]:
    """Those with a series that expires in these days, and that may have been listed by the reader's day."""
    last_word = (
        "SELECT type FROM series_changes c WHERE c.id = s.id AND type IN ('ContractDelisted', 'SeriesReinstated',"
        " 'AdjustmentReversed', 'DelistingReversed') ORDER BY position DESC LIMIT 1"
    )
    due = "expiry > ? AND expiry <= ?" + f" AND coalesce(({last_word}), '') <> 'ContractDelisted'" * unless_delisted
    days = after.isoformat(), until.isoformat()
    if not reader.database.is_current:
        return {product_of(id) for (id,) in reader.query(f"SELECT id FROM series s WHERE {due}", *days)}
    following = f"SELECT {PRODUCT} FROM series WHERE {PRODUCT} > {{}} ORDER BY {PRODUCT} LIMIT 1"
    rows = reader.query(
        f"WITH RECURSIVE p(code) AS (SELECT ({following.format(repr(''))})"
        f" UNION ALL SELECT ({following.format('code')}) FROM p WHERE code IS NOT NULL)"
        f" SELECT code FROM p WHERE (SELECT 1 FROM series s WHERE {PRODUCT} = code AND {due} AND listed <= ?"
        " LIMIT 1) = 1",
        *days,
        reader.day,
    )
    if reader.as_of:
        rows += reader.query(f"SELECT DISTINCT {PRODUCT} FROM series_changes WHERE ({LANDMARKS}) AND {_REDATED}")
    return {code for (code,) in rows}
