"""When a whole file's day can be decided without the expiries whose rows are just those of the file before.

Rows are matched within their expiry. Only another fact, a break or an unknown version makes one expiry bear on another.
"""

from datetime import date

from exday.domain import events as ev
from exday.domain.deciding.case import Case, Fact, Start
from exday.domain.deciding.decide import Decisions


def stands_alone(case: Case, file: Fact) -> bool:
    """Whether these rows are all that is known of one product from their day on."""
    (record, *others), day = case.records.values(), file.event.effective
    dated = (*(fact.event for fact in record.facts if fact is not file), *record.daily)
    has_more = any(isinstance(event, ev.DailyEvent) and event.effective >= day for event in dated)
    is_disputed = any(found.status != "resolved" for found in record.breaks)
    is_the_last = case.start == Start(day) and case.journal.markets[-1] == day and not case.due()
    return is_the_last and not (others or has_more or is_disputed or record.positions)


def is_ordinary(decisions: Decisions, day: date) -> bool:
    (market,) = decisions.markets.values()
    has_new_versions = any(c.version and c.listing.effective == day for c in market.contracts.values())
    return day in market.plain_days and not (market.breaks or market.objections or has_new_versions)
