"""What the user gives a forecast: files, which are recorded only to be rolled back, and prices."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from exday.domain.action_state import ActionState
from exday.domain.errors import BadInput
from exday.domain.factors import Prices, flag
from exday.domain.forecasting.other_closes import Close
from exday.infrastructure.readers.files import File
from exday.usecases import deciding, loading
from exday.usecases.actions import announcement, typed_prices
from exday.usecases.actions.announcement import Filed
from exday.usecases.work import Work

MOST_CLOSES = 200
_MOVE = re.compile(r"([+-]?[0-9]{1,3}(?:[.,][0-9]{1,4})?) ?%")


class Files(Struct):
    notices: list[Filed]
    data: list[loading.Read]
    options: loading.Options


def read(
    files: Sequence[File],
    options: loading.Options,
    columns: Mapping[str, str],
    *,
    cum_day: date | None,
    isins: Sequence[str],
    ex_date: date | None,
) -> Files:
    from exday.infrastructure.readers.notices import is_notice

    notices = [file for file in files if is_notice(file)]
    data = loading.read([file for file in files if file not in notices], columns, options.account, options.day)
    return Files([announcement.read(file, cum_day, None, isins, ex_date) for file in notices], data, options)


def record(work: Work, files: Files, named: Sequence[ActionState], as_of: date | None) -> tuple[list[str], list[str]]:
    """Answer with the ids of the notices' actions, and the files' warnings.

    A book with no date is today's or that of `as_of`, or the first cum day's once that has passed. Another version of
    an open action's notice takes its place.
    """
    states = named if named or files.notices else work.states().open
    days = [*(announcement.cum_day_of(work, each.notice) for each in files.notices), *(s.cum_day for s in states)]
    codes = set[str]().union(*(each.notice.codes for each in files.notices), *(state.codes for state in states))
    first, last = min(days, default=date.max), min(max(days, default=date.max), as_of or date.max)
    day, called = (work.today, "today") if work.today < first else (first, "the cum day")
    options = replace(files.options, day=files.options.day or (as_of and min(as_of, first)))
    loaded = loading.load(work, files.data, options, loading.Coming(day, codes, called, last)) if files.data else []
    ids, warnings = list[str](), [warning for filed in files.notices for warning in filed.warnings]
    for filed in files.notices:
        known, before = announcement.already_known(work, filed.notice), work.position
        if known is None or known.undone or known.id in ids:
            ids.append(announcement.announce(work, filed))
            continue
        if not known.applied:  # else it is refused later, unless an earlier day is asked for
            announcement.revise(work, known.id, filed, None, "It is forecast.")
            deciding.settle(work, known.id)
        if work.position > before:
            warnings.append(f"The notice is forecast in place of {known.id} as that is on record, which stays.")
        ids.append(known.id)
    return ids, warnings + [warning for each in loaded for warning in each.warnings]


def prices_by_action(
    typed: typed_prices.Typed, wanted: Sequence[ActionState], chain: Sequence[ActionState]
) -> dict[str, dict[str, Prices]]:
    """A close is that of the first cum day that is asked for on its share. Later ones get a theoretical close."""
    isins = tuple(dict.fromkeys(isin for state in wanted for isin in state.notice.isins))
    bare = [name for name, value in typed.items() if not (value is None or isinstance(value, Mapping))]
    if bare and len({state.notice.isins for state in wanted}) > 1:
        raise BadInput(
            f"The actions are on {len(isins)} shares, and {flag(bare[0])} does not say which is meant.",
            f"Give {flag(bare[0])} ISIN=PRICE for any of {', '.join(isins)}.",
        )
    given, found = typed_prices.by_isin(typed, isins, {}) if isins else {}, {}
    first = {isin: min(state.cum_day for state in wanted if isin in state.notice.isins) for isin in given}
    for state in chain:
        found[state.id] = own = dict(state.fixed.given) if state.fixed else {}
        for isin in (isin for isin in state.notice.isins if isin in given):
            prices = given[isin]
            if state not in wanted:
                prices = Prices(prices.close, vwap_cum=prices.vwap_cum, vwap_ex=prices.vwap_ex)
            own[isin] = prices if state.cum_day == first[isin] else replace(prices, close=None)
    return found


def closes(at: Sequence[object], wanted: Sequence[ActionState]) -> list[Close]:
    """Each is a price or a move in per cent, with `ISIN=` before it where it is for one of several shares."""
    if len(at) > MOST_CLOSES:
        raise BadInput(f"--at is given {len(at):,} times.", f"Give it at most {MOST_CLOSES} times.")
    isins, found = list(dict.fromkeys(isin for state in wanted for isin in state.notice.isins)), []
    for each in at:
        share, _, value = each.rpartition("=") if isinstance(each, str) else ("", "", each)
        isin, move = share.strip().upper() or None, _MOVE.fullmatch(str(value).strip())
        if (isin and isin not in isins) or (len(isins) > 1 and not (isin or move)):
            raise BadInput(
                f"--at {each} names none of the shares {', '.join(isins)}.", "Write it as ISIN=PRICE, or like -5%."
            )
        number = Decimal(move[1].replace(",", ".")) if move else typed_prices.number("at", value)
        if number <= -100:
            raise BadInput(f"--at {each} leaves no price.", "Give a move above -100%.")
        if not move and len({s.cum_day for s in wanted if isin in (None, *s.notice.isins)}) > 1:
            raise BadInput(
                f"--at {each} is a price of one day, and the actions on that share have several cum days.",
                "Ask for one action, or give a move like -5%.",
            )
        found.append(Close(number, bool(move), isin))
    return found
