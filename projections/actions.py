"""The corporate actions. Only those that are asked for are read."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from itertools import groupby
from operator import attrgetter, itemgetter

import msgspec

from exday.domain import events as ev
from exday.domain.action_state import ActionState
from exday.domain.contracts import ProductDetails
from exday.domain.errors import NotFound
from exday.domain.notice import Notice
from exday.domain.wording import unaccented
from exday.infrastructure.store.database import Row, Table
from exday.infrastructure.store.mapper import encode
from exday.projections import action_keys as keys
from exday.projections import pending
from exday.projections.reader import Feed, Reader

STEPS = Table(
    "action_steps", "position action day type data", "position", indexes=("action, position, type, day", "day, action")
)


def _step(position: int, stream: str, event: ev.ActionEvent) -> Iterator[Row]:
    if isinstance(event, ev.NoticeRecorded | ev.NoticeAmended) and event.document:
        event = msgspec.structs.replace(event, document=msgspec.structs.replace(event.document, content=b""))
    if isinstance(event, ev.NoticeRecorded):
        event = msgspec.structs.replace(event, original=None)
    yield position, event.action, str(event.effective), type(event).__name__, encode(event).decode()


FEEDS: list[Feed] = [(STEPS, (ev.ActionEvent,), _step)]


def _read(reader: Reader, ids: Collection[str] | None) -> Iterator[ActionState]:
    sql = "SELECT action, position, day, type, data FROM action_steps WHERE +position <= ?"
    for id, group in groupby(sorted(reader.query_of(sql, "action", ids, reader.position)), itemgetter(0)):
        steps = list(group)
        state = ActionState(id, steps[0][1])
        for _, _, day, kind, data in steps:
            event = msgspec.json.decode(data, type=ev.EVENTS[kind])
            if day <= reader.day or isinstance(event, ev.NoticeRecorded | ev.NoticeAmended | ev.ActionCancelled):
                state.apply(event)
            elif isinstance(event, ev.ActionCorrected | ev.ActionWithdrawn):
                state.fixed = None  # it was fixed on the cum day, for an ex-date on which it no longer holds
        if state.first_known <= (reader.as_of or date.max):
            yield state


def in_order(states: Iterable[ActionState]) -> list[ActionState]:
    """Each once, as they take effect."""
    return sorted({state.id: state for state in states}.values(), key=attrgetter("sequence"))


def _is_pending(state: ActionState) -> bool:
    lacks_a_code = state.forms_basket and not state.adjusted <= state.notice.new_codes.keys()
    return state.status == "announced" or bool(state.margin_due) or lacks_a_code


PENDING = pending.Sort(STEPS, "action", lambda reader, ids: (s.id for s in _read(reader, ids) if _is_pending(s)))


class Actions(Mapping[str, ActionState]):
    """By id. Going through the mapping reads them all; so does any question to a store that is not upgraded yet.

    Lists are in the order in which actions take effect, and have the cancelled and withdrawn too. An action is on the
    products that its present notice names, and on their new codes. Documents have a name and hash, but no content.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._known: dict[str, ActionState | None] = {}

    @cached_property
    def _all(self) -> dict[str, ActionState]:
        return {state.id: state for state in in_order(_read(self._reader, None))}

    @property
    def _is_indexed(self) -> bool:
        return self._reader.database.is_current

    def __getitem__(self, id: str) -> ActionState:
        if found := self.among([id] if _can_be_stored(id) else []):
            return found[0]
        raise KeyError(id)

    def __iter__(self) -> Iterator[str]:
        self._known.update(self._all)
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def among(self, ids: Iterable[str] | None) -> list[ActionState]:
        """Those of these ids that there are, or else all."""
        if ids is None:
            return list(self._all.values())
        ids = set(ids)
        if not self._is_indexed:
            return in_order(self._all[id] for id in ids if id in self._all)
        if unknown := {id for id in ids if id not in self._known}:
            self._known |= dict.fromkeys(unknown) | {state.id: state for state in _read(self._reader, unknown)}
        return in_order(state for id in ids if (state := self._known[id]))

    def _under(
        self,
        wanted: Iterable[str],
        fits: Callable[[ActionState], object],
        first: date = date.min,
        last: date = date.max,
    ) -> list[ActionState]:
        found = self.among(keys.under(self._reader, wanted, first, last) if self._is_indexed else None)
        return [state for state in found if first <= state.ex_date <= last and fits(state)]

    @cached_property
    def pending(self) -> list[ActionState]:
        """Those that are not at rest: open, with a margin due, or a basket without its code."""
        return [state for state in self.among(pending.candidates(self._reader, PENDING)) if _is_pending(state)]

    @cached_property
    def open(self) -> list[ActionState]:
        """Announced, and not applied."""
        return [state for state in self.pending if state.status == "announced"]

    @cached_property
    def margin_due(self) -> list[ActionState]:
        return [state for state in self.pending if state.margin_due]

    def between(self, first: date, last: date, codes: Collection[str] | None = None) -> list[ActionState]:
        """By ex-date, both days included: those on these products, or on any."""
        if codes is None:
            return self._under([keys.ANY], lambda _: True, first, last)
        wanted = (keys.PRODUCT + code for code in codes)
        return self._under(wanted, lambda state: not state.codes.isdisjoint(codes), first, last)

    def on(self, codes: Collection[str], since: date = date.min) -> list[ActionState]:
        """On any of these products: the open ones, and all with an ex-date from that day on."""
        waiting = (state for state in self.open if not state.codes.isdisjoint(codes))
        return in_order([*waiting, *self.between(since, date.max, codes)])

    def since(self, day: date) -> list[ActionState]:
        """Like `on`, for the whole market."""
        return in_order([*self.open, *self.between(day, date.max)])

    def following(self, state: ActionState, notice: Notice) -> list[ActionState]:
        """All that may stand on this one, or on it under that notice: on its products, and on theirs."""
        codes, since = state.codes | notice.codes, min(state.ex_date, notice.ex_date)
        while True:
            found = self.on(codes, since)
            if (wider := codes.union(*(other.codes for other in found if other.applied))) == codes:
                return found
            codes = wider

    def ever_of(self, day: date) -> list[ActionState]:
        """All that have had this ex-date, and maybe others."""
        return self.among(keys.under(self._reader, [keys.ANY], day, day) if self._is_indexed else None)

    def on_shares(self, isins: Collection[str], first: date = date.min, last: date = date.max) -> list[ActionState]:
        """Those that name one of these ISINs, or give it."""
        wanted = (keys.SHARE + isin for isin in isins)
        return self._under(wanted, lambda state: not state.notice.shares.isdisjoint(isins), first, last)

    def walk(self, code: str, day: date, *, backwards: bool) -> Iterator[ActionState]:
        """The standing ones on a product with an ex-date after that day, or before it; the nearest first."""
        step = -1 if backwards else 1
        if not self._is_indexed:
            found = self.between(date.min, date.max, [code])[::step]
            yield from (state for state in found if state.stands and (state.ex_date - day).days * step > 0)
            return
        while nearest := keys.next_day(self._reader, keys.PRODUCT + code, day, backwards=backwards):
            day = nearest
            yield from (state for state in self.between(day, day, [code])[::step] if state.stands)

    def last_before(self, code: str, day: date) -> ActionState | None:
        """The last standing one on a product with an ex-date before that day."""
        return next(self.walk(code, day, backwards=True), None)

    def with_actions(self, codes: Collection[str]) -> set[str]:
        """Those of these products that have a standing action, of whatever age."""
        if not self._is_indexed or self._reader.as_of:
            return {code for state in self._all.values() if state.stands for code in state.codes}.intersection(codes)
        return keys.with_standing_actions(self._reader, codes)

    @cached_property
    def conversions(self) -> list[ActionState]:
        """Of sizes."""
        return self._under([keys.CONVERSION], attrgetter("converts_sizes"))

    @cached_property
    def baskets(self) -> list[ActionState]:
        return self._under([keys.BASKET], attrgetter("forms_basket"))

    @cached_property
    def recodings(self) -> list[ActionState]:
        """Those with new codes."""
        return self._under([keys.RECODING], attrgetter("notice.new_codes"))

    def lasting(self, codes: Collection[str]) -> list[ActionState]:
        """On these products, of whatever age: new codes, baskets, takeovers and mergers."""
        wanted = (keys.LASTING + code for code in codes)
        return self._under(wanted, lambda state: keys.is_lasting(state) and not state.codes.isdisjoint(codes))

    def changes_of_isin(self, names: Collection[str]) -> list[ActionState]:
        """Those that give a new ISIN to these products or shares, and to their ISINs before and after."""
        found: list[ActionState] = []
        asked, new = set[str](), set(names)

        def fits(state: ActionState) -> bool:
            return bool(state.notice.new_isin) and not asked.isdisjoint(state.codes | state.notice.shares)

        while new:
            asked |= new
            wanted = (keys.NEW_ISIN + name for name in new)
            found += self._under(wanted, fits)
            new = {isin for state in found for isin in state.notice.shares} - asked
        return in_order(found)

    def identifying(self, products: Collection[ProductDetails]) -> list[ActionState]:
        """The standing ones that tell which share each product is on: its changes of ISIN, and else its first."""
        found = []
        for code in {product.code for product in products if not product.isin}:
            for state in self.walk(code, date.min, backwards=False):
                found.append(state)
                if state.fixed and state.notice.isins and code in state.adjusted and state.fixed.methods[code].isin:
                    break
        names = {name for product in products for name in (product.code, product.isin) if name}
        names.update(method.isin for s in found if s.fixed for method in s.fixed.methods.values() if method.isin)
        return [state for state in in_order([*found, *self.changes_of_isin(names)]) if state.stands]

    def fitting(self, text: str) -> list[ActionState]:
        """By id, or by a part of the id, company, ISINs or product codes."""
        if text in self:
            return [self[text]]
        part = text.strip().casefold()

        def called(*, whole: bool) -> list[ActionState]:
            return self.among(keys.called(self._reader, part, whole=whole) if self._is_indexed else None)

        fits = [state for state in called(whole=True) if part in keys.names(state)]
        if not fits and (plain := unaccented(part)):
            fits = [s for s in called(whole=False) if any(plain in unaccented(name) for name in keys.names(s))]
        return [state for state in fits if state.status != "cancelled"] or fits

    def find(self, text: str) -> ActionState:
        fits = self.fitting(text)
        if len(fits) == 1:
            return fits[0]
        if fits:
            raise NotFound(f"{text!r} fits several actions: {', '.join(s.id for s in fits)}.", "Name one by its id.")
        raise NotFound(f"No action fits {text!r}.", "`exday actions` lists them, and `exday announce` records one.")


def _can_be_stored(text: str) -> bool:
    """What a user types may be no text that a database takes."""
    return not any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text)


def action_states(reader: Reader) -> Actions:
    """Shared by all who use this reader."""
    return reader.remembered(Actions)


def on_record(states: Mapping[str, ActionState]) -> list[ActionState]:
    """Without those whose announcement was undone before anything came of it."""
    return [state for state in states.values() if not (state.status == "cancelled" and state.undone)]


def notices_naming(reader: Reader, codes: Collection[str], after: int) -> Iterator[tuple[int, str]]:
    """Position and action of each notice after a position that has one of these products, in order."""
    ids = None
    if reader.database.is_current and not after:
        ids = keys.under(reader, (keys.PRODUCT + code for code in codes), date.min, date.max)
    sql = (
        "SELECT position, action, data FROM action_steps WHERE position > ? AND +position <= ?"
        " AND type IN ('NoticeRecorded', 'NoticeAmended')"
    )
    for position, action, data in sorted(reader.query_of(sql, "action", ids, after, reader.position)):
        if any(product["code"] in codes for product in msgspec.json.decode(data)["notice"]["products"]):
            yield position, action


def last_change(reader: Reader, action: str) -> int:
    """The position at which the action was last applied or withdrawn."""
    sql = "SELECT max(+position) FROM action_steps WHERE action = ? AND type IN ('ActionApplied', 'ActionWithdrawn')"
    position: int = reader.query(sql, action)[0][0]
    return position
