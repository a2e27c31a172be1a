"""The events that make a series on record what it was decided to be, apart from its adjustments."""

from msgspec.structs import replace

from exday.domain import events as ev
from exday.domain.contracts import Figures
from exday.domain.deciding.market import Contract
from exday.domain.series import ContractSeries


def align_listing(series: ContractSeries, contract: Contract) -> bool:
    """Its first day and terms, and the figures that files have set. Answer with whether anything may have changed."""
    old, new = series.listing, contract.listing
    if old is new and not series.steps and not series.confirmed_on and (not contract.steps or _only_adjusted(contract)):
        return False
    unconfirmed = series.confirmed_on not in (None, contract.confirmed_on)
    size = old.size if new.provisional or new.size is None else new.size  # only a file's size is a mending
    if unconfirmed or replace(old, effective=new.effective, size=size) != new or new.effective > series.listed_on:
        series.record(ev.ListingRevised(**{name: getattr(new, name) for name in ev.ListingRevised.__struct_fields__}))
    elif new.effective < series.listed_on:
        series.record(ev.ListingBackdated(new.effective, new.product))
    wanted = [step for step in contract.steps if isinstance(step, ev.SeriesRestated)]
    if new.size is not None and new.size != series.listing.size:
        figures = Figures(new.strike, new.version, new.size)
        wanted.insert(0, ev.SeriesRestated(new.effective, new.product, figures, "A later file mends the size"))
    has = [(step.effective, step.after) for step in series.steps if isinstance(step, ev.SeriesRestated)]
    if has != [(step.effective, step.after) for step in wanted[: len(has)]]:
        series.record(ev.RestatementsReversed(min(has, key=lambda pair: pair[0])[0], new.product))
        has = []
    for step in wanted[len(has) :]:
        series.record(step)
    return True


def _only_adjusted(contract: Contract) -> bool:
    return len(contract.steps) == 1 and type(contract.steps[0]) is ev.SeriesAdjusted


def align_life(series: ContractSeries, contract: Contract | None) -> bool:
    """Its confirmation, its gaps and its end. Without a `contract`, it never existed."""
    if contract is None:
        if absent := not series.never_existed:
            series.record(ev.ContractDelisted(series.listed_on, series.listing.product, "withdrawn"))
        return absent
    if not (contract.end or contract.gaps or contract.confirmed_on or series.delistings or series.gaps):
        return False
    if contract.confirmed_on and not series.confirmed_on:
        series.record(ev.SeriesConfirmed(contract.confirmed_on, series.product_on(contract.confirmed_on)))
    wanted: list[ev.ProductEvent] = []
    for end, back in contract.gaps:
        wanted += [end, ev.SeriesReinstated(back, end.product, after_gap=True)]
    if contract.end and contract.end.reason != "closed_out":
        wanted.append(contract.end)
    elif contract.end and not any(_is_the_same(end, contract.end) for end in series.delistings):
        series.record(contract.end)  # the action has written it, so only a forged log lacks it
    has: list[ev.ProductEvent] = []
    for end, back in series.gaps:
        has += [end, ev.SeriesReinstated(back, end.product, after_gap=True)]
    if absence := series.absence:
        has.append(absence)
    if has != wanted[: len(has)]:
        series.record(_taking_back(series, has[0]))
        has = []
    for event in wanted[len(has) :]:
        series.record(event)
    return True


def _is_the_same(one: ev.ContractDelisted, other: ev.ContractDelisted) -> bool:
    return (one.effective, one.action) == (other.effective, other.action)


def _taking_back(series: ContractSeries, first: ev.ProductEvent) -> ev.ProductEvent:
    reasons = {end.reason for end in series.delistings} - {"closed_out"}
    if not series.gaps and reasons == {"no_open_interest"}:
        return ev.DelistingReversed(first.effective, first.product)
    entirely = bool(series.gaps or reasons - {"gone", "withdrawn"})
    return ev.SeriesReinstated(first.effective, first.product, entirely=entirely)
