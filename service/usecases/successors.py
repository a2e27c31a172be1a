"""The futures contract that follows an adjusted one."""

import re
from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from exday.domain.contracts import PRODUCT_CODE
from exday.domain.errors import BadInput, Conflict
from exday.domain.events import NewSeriesListed
from exday.domain.notice import Source
from exday.domain.views import Series
from exday.projections import series
from exday.usecases import announcing
from exday.usecases.work import Work


def introduce(work: Work, products: Sequence[str], code: str, day: date) -> list[Series]:
    """The successor starts with the adjusted contracts' living expiries, at the standard size."""
    code = code.strip().upper()
    if not products or not re.fullmatch(PRODUCT_CODE, code):
        raise BadInput(f"{code!r} is not a product code, or no adjusted product is named.", "Check the circular.")
    for old in (work.product(name.upper()) for name in products):
        is_new = old.successor is None
        closed = old.introduce_successor(code, day)
        if not is_new:
            continue
        successor, known = work.product(code), series.lives(work.reader, code)
        if successor.closed or any(life.series.right or life.series.size != closed.standard_size for life in known):
            raise Conflict(f"{code} is not a future of the standard size {closed.standard_size:f}.", "Check --code.")
        named = next(p for p in work.states()[closed.action].notice.products if p.code == old.code)
        details = replace(
            old.details, code=code, type=named.type, standard_size=closed.standard_size, product_isin=None
        )
        successor.define(details, day, Source(f"the circular on the successor of {old.code}", ""))
        work.save(old, successor)
        there = {life.series.expiry for life in known}
        work.list_series(
            code,
            [
                NewSeriesListed(
                    day, code, s.expiry, None, None, 0, closed.standard_size, s.currency, False, None, s.settlement
                )
                for s in series.select(work.reader.on(day), old.code)
                if not s.flex and s.expiry >= day and s.expiry not in there
            ],
        )
        announcing.tell_product(work, code, work.states().values())
    return series.select(work.reader, code)
