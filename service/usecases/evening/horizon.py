"""Which products a closed day bears on."""

from datetime import date

from exday.domain.deciding.case import DAY, Start
from exday.projections import closures, living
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
