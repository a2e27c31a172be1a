"""The futures contract that follows an adjusted one."""

import re
from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from exday.domain.contracts import PRODUCT_CODE, ProductDetails
from exday.domain.doubts.prices import FOLLOW_THE_SHARE
from exday.domain.doubts.shares import require_same_share
from exday.domain.errors import BadInput, Conflict
from exday.domain.events import ClosedToNewExpiries, PricesRecorded, ProductStated, SuccessorStated
from exday.domain.notice import Source
from exday.domain.numbers import ZERO
from exday.domain.product import Product
from exday.domain.views import Series
from exday.projections import daily, series
from exday.usecases import deciding
from exday.usecases.work import Work


def introduce(work: Work, products: Sequence[str], code: str, day: date) -> list[Series]:
    """Record the circular. One that comes before its action is applied takes effect with that."""
    code = code.strip().upper()
    if not products or not re.fullmatch(PRODUCT_CODE, code):
        raise BadInput(f"{code!r} is not a product code, or no adjusted product is named.", "Check the circular.")
    for old in (work.product(name.upper()) for name in products):
        circular = SuccessorStated(day, old.code, code)
        if old.closed is None:
            _expect_adjustment(work, old, day)
        closed = old.introduce_successor(code, day)
        if circular in work.index.circulars(day):
            continue
        named = next(p for p in work.states()[closed.action].notice.products if p.code == old.code)
        size = closed.standard_size or named.standard_size or old.details.standard_size
        known = series.select(work.reader.on(day), code)
        adjusted = (own := work.product(code).closed) and own.effective <= day
        if adjusted or any(s.right or size not in (None, s.size) for s in known):
            raise Conflict(
                f"{code} is not a future of the standard size{f' {size:f}' if size else ''}.", "Check --code."
            )
        both = _details(work, old.code), _details(work, code)
        prices = _prices(work, old.code, code) if named.type in FOLLOW_THE_SHARE else None
        require_same_share(*both, work.states().identifying(both), prices)
        source = Source(f"the circular on the successor of {old.code}", "")
        work.state(circular)
        work.state(
            ProductStated(day, code, ProductDetails(code, named.type, standard_size=size), source, "dated", old.code)
        )
        deciding.settle(work, f"the circular on {code}")
    return series.select(work.reader, code)


def _details(work: Work, code: str) -> ProductDetails:
    """Without product data, the series tell the currency."""
    details = work.product(code).details
    return replace(details, currency=details.currency or series.currency(work.reader, code))


def _prices(work: Work, future: str, successor: str) -> tuple[PricesRecorded, PricesRecorded] | None:
    """Those of the last day that has both."""
    for theirs in daily.backwards(work.reader, successor, PricesRecorded):
        if theirs.prices and (ours := daily.of_day(work.reader, future, PricesRecorded, theirs.effective)):
            return ours, theirs
    return None


def _expect_adjustment(work: Work, future: Product, day: date) -> None:
    """Take the future, which is not saved, as closed by the open action that has gone ex by that day."""
    for state in work.states().open:
        is_future = any(named.code == future.code and named.type != "option" for named in state.notice.products)
        if is_future and state.ex_date <= day:
            future.apply(ClosedToNewExpiries(state.ex_date, future.code, state.id, ZERO))
