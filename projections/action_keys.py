"""Under what each notice is found. A key stays when its notice is amended, so it only says where to look."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.wording import unaccented
from exday.infrastructure.store.database import Row, Table
from exday.projections.reader import Feed, Reader

KEYS = Table("action_keys", "key ex_date position action names", "key, ex_date, position")

ANY, CONVERSION, BASKET, RECODING = "any", "conversion", "basket", "recoding"
PRODUCT, SHARE, LASTING, NEW_ISIN = "product:", "share:", "lasting:", "new isin:"
"""A code follows, or an ISIN. After the last, either."""


def is_lasting(state: ActionState) -> bool:
    """Whether it changes what its products are, and not only their figures."""
    return bool(state.notice.new_codes) or state.forms_basket or state.closes_out or state.merges


def names(state: ActionState) -> list[str]:
    return [name.casefold() for name in (state.id, state.notice.company, *state.notice.isins, *sorted(state.codes))]


def _searchable(text: str) -> str:
    """In ASCII, which a database of any encoding takes."""
    return unaccented(text).encode("unicode_escape").decode()


def _rows(position: int, stream: str, event: ev.NoticeRecorded | ev.NoticeAmended) -> Iterator[Row]:
    state = ActionState(event.action, position)
    state.apply(event)
    keys = [PRODUCT + code for code in state.codes] + [SHARE + isin for isin in state.notice.shares]
    keys += [LASTING + code for code in state.codes if is_lasting(state)]
    keys += [NEW_ISIN + name for name in state.codes | state.notice.shares if state.notice.new_isin]
    keys += [CONVERSION] * state.converts_sizes + [BASKET] * state.forms_basket
    keys += [RECODING] * bool(state.notice.new_codes)
    day = state.ex_date.isoformat()
    yield ANY, day, position, state.id, "\n".join(["", *map(_searchable, names(state)), ""])
    yield from ((key, day, position, state.id, None) for key in sorted(keys))


FEEDS: list[Feed] = [(KEYS, (ev.NoticeRecorded, ev.NoticeAmended), _rows)]


def under(reader: Reader, keys: Iterable[str], first: date, last: date) -> set[str]:
    """The actions that have had a notice with one of these keys, and an ex-date from `first` to `last`."""
    sql = "SELECT action FROM action_keys WHERE key IN ({}) AND ex_date >= ? AND ex_date <= ? AND +position <= ?"
    return {id for (id,) in reader.query_among(sql, keys, first.isoformat(), last.isoformat(), reader.position)}


def next_day(reader: Reader, key: str, day: date, *, backwards: bool) -> date | None:
    """The nearest ex-date under a key, after this day or before it."""
    beyond, order = ("<", "DESC") if backwards else (">", "ASC")
    sql = f"SELECT ex_date FROM action_keys WHERE key = ? AND ex_date {beyond} ? AND +position <= ?"
    rows = reader.query(f"{sql} ORDER BY ex_date {order} LIMIT 1", key, day.isoformat(), reader.position)
    return date.fromisoformat(rows[0][0]) if rows else None


def called(reader: Reader, part: str, *, whole: bool) -> set[str]:
    """The actions that have had such a name. The database goes through one short row for each notice."""
    text = f"\n{_searchable(part)}\n" if whole else _searchable(part)
    sql = "SELECT action FROM action_keys WHERE key = ? AND +position <= ? AND replace(names, ?, '') <> names"
    return {id for (id,) in reader.query(sql, ANY, reader.position, text)}


_STANDING = """
WITH wanted(name) AS (VALUES {}) SELECT name FROM wanted WHERE (
    SELECT 1 FROM action_keys k WHERE key = name AND +k.position <= ? AND NOT EXISTS (
        SELECT 1 FROM action_steps s WHERE s.action = k.action AND +s.position > k.position AND +s.position <= ?
        AND type IN ('NoticeAmended', 'ActionCancelled', 'ActionWithdrawn')
    ) LIMIT 1
) = 1
"""


def with_standing_actions(reader: Reader, codes: Collection[str]) -> set[str]:
    """Whatever the reader's day. Only an amendment revives an action, so its last notice stands until it is ended."""
    rows = reader.query_among(_STANDING, (PRODUCT + code for code in codes), reader.position, reader.position)
    return {key.removeprefix(PRODUCT) for (key,) in rows}
