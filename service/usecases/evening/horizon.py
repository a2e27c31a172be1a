"""Which products a closed day or a whole file bears on."""

from collections.abc import Collection
from datetime import date

from exday.domain.deciding.case import DAY, Start
from exday.projections import breaks, closures, daily, living, series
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


def touch_whole_file(work: Work, days: Collection[date], but_for: Collection[str] = ()) -> None:
    """The exchange's files of these days speak of every product that may have series then."""
    reader = work.reader
    alive = series.living_products(reader, min(*days, work.index.all_delisted_before))
    stated = {code for day in days for code in daily.stated_for(reader, day)}.difference(but_for)
    known = (code for code in stated if series.has_series(reader, code))
    for code in sorted({*alive, *known, *breaks.products(reader)}.difference(but_for)):
        work.touch(code, Start(min(days)))
