"""Which products a closed day or a whole file bears on."""

from collections.abc import Collection
from datetime import date

from exday.domain.deciding.case import BEGINNING, DAY, Start
from exday.projections import breaks, closures, living, recodings
from exday.usecases import deciding
from exday.usecases.work import Work


def touch_closing(work: Work, earlier: date, later: date, *, reopened: bool = False) -> None:
    """The days after `earlier` and up to `later` are closed now, or with `reopened`, no longer."""
    reader = work.reader
    after = earlier if reopened else work.index.all_delisted_before - DAY
    for code in living.products_expiring(reader, after, later, unless_delisted=not reopened):
        work.touch(code)
    listed = {code: closure for code, closure in closures.unfinished(reader).items() if not closure.delisted}
    for code, closure in (listed | (closures.changed_since(reader, earlier) if reopened else {})).items():
        work.touch(code, Start(max(earlier + DAY, closure.since)))
    waiting = (state for state in work.states().open if state.suspends)
    deciding.touch_action(work, (state for state in waiting if state.cum_day <= later))


def touch_whole_file(work: Work, day: date, but_for: Collection[str] = ()) -> None:
    """The exchange's file of that day speaks of every product that may have series then."""
    reader, last_file = work.reader, work.index.markets.last(day) or BEGINNING.day
    homes = living.products_expiring(reader, last_file - DAY, date.max)  # that file had ended all others
    codes = breaks.products(reader).union(*(recodings.family(reader, home) for home in homes))
    for code in sorted(codes.difference(but_for)):
        work.touch(code, Start(day))
