"""Holding an applied action against the exchange's figures. Nothing is stored."""

from collections import Counter

from exday.domain.action_state import ActionState
from exday.domain.contracts import Figures
from exday.domain.errors import BadInput
from exday.domain.inputs import SeriesFile, SeriesRow
from exday.domain.matching import match
from exday.domain.numbers import exact
from exday.domain.reconciling.account import account_for, lines
from exday.domain.reconciling.ours import Ours, not_adjusted_by_eurex
from exday.domain.views import AdjustedSeries, Mismatch, Reconciliation, Result
from exday.infrastructure.readers.data import read_data
from exday.infrastructure.readers.faults import UnknownFormat
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.forecasts import refuse_a_forecast
from exday.infrastructure.readers.result_text import read_result
from exday.projections import actions, recodings, results, series
from exday.projections.reader import Reader


@exact
def reconcile(reader: Reader, action: str, file: File) -> Reconciliation:
    refuse_a_forecast(file)
    state = results.find_applied(reader, action)
    result = results.select(reader, state)
    try:
        said = read_data(file)
    except UnknownFormat:
        found = _against_text(reader, state, result, file)
    else:
        if (data := next((each for each in said if isinstance(each, SeriesFile)), None)) is None:
            raise BadInput(
                "This file has no series.", "Give a result text, settlement file or Contracts reply.", file=file.name
            )
        found = _against_series(reader, result, data, file.name)
    if not (found.matched or found.breaks or found.clean):
        unread = {each.line for each in found.not_understood}
        raise BadInput(
            f"Nothing in this file could be compared with {state.id}."
            + (f" The figures in {lines(unread)} were not understood." if unread else ""),
            "Give Eurex's result for this action, or a settlement file or API reply from its ex-date on.",
            file=file.name,
        )
    return found


def _against_text(reader: Reader, state: ActionState, result: Result, file: File) -> Reconciliation:
    notice = state.notice
    codes: dict[str, str | None] = dict.fromkeys(notice.new_codes.values())
    published = read_result(file, codes | {product.code: product.type for product in notice.products})
    same_day = actions.action_states(reader).between(state.ex_date, state.ex_date)
    named = {code for statement in published.statements for code in statement.subject.codes}
    named -= {code for each in same_day if each.status == "applied" for code in each.adjusted}
    eve = reader.on(state.cum_day)
    left_alone = {code for code in named if any(s.expiry >= state.ex_date for s in series.select(eve, code))}
    return account_for(Ours(notice, result, left_alone), published)


def _against_series(reader: Reader, result: Result, file: SeriesFile, name: str) -> Reconciliation:
    """`matched` counts series. They are compared as of the file's day, so later actions are allowed for."""
    found = Reconciliation(0, [], [], list(file.warnings))
    uncovered = {s.id: s.product for s in result.series}
    adjusted = set(uncovered)
    codes = {each for code in result.methods for each in recodings.family(reader, code)}
    for block in (block for block in file.days() if block.product in codes):
        if block.day and block.day < result.ex_date:
            raise BadInput(
                f"The file is of {block.day}, before the ex-date {result.ex_date}.", "Give a later one.", file=name
            )
        listed = series.select(reader.on(block.day), block.product)
        matching, there = match(listed, block.rows), {s.id for s in listed}
        for s, row in matching.same + matching.differing:
            if s.id not in adjusted:
                continue
            uncovered.pop(s.id, None)
            figures = {
                "strike": (s.strike, row.strike),
                "version": (s.version, row.version),
                "size": (s.size, row.size or s.size),
            }
            breaks = [
                Mismatch(s.product, kind, f"{s.key} ({s.id})", str(a), str(b))
                for kind, (a, b) in figures.items()
                if a != b
            ]
            found.breaks += breaks
            found.matched += not breaks and (row.size is not None or row.strike is not None)
        ours = [s for s in result.series if s.id in there and s.expiry >= (block.day or result.ex_date)]
        if _are_as_they_were(ours, block.rows):
            found.breaks.append(not_adjusted_by_eurex(result, ours[0].product))
        strays = [row for row in matching.new if row.version]
        if (
            strays
            and any(s.id in adjusted and s.expiry in {row.expiry for row in strays} for s in matching.absent)
            and not any(s.id in adjusted for s, _ in matching.same + matching.differing)
        ):
            found.breaks += [
                Mismatch(block.product, "strike", str(row.key(block.product)), None, str(row.strike)) for row in strays
            ]
        elif strays:
            found.warnings.append(
                f"The file has {len(strays)} adjusted series of {block.product} that are not on record."
            )
        if any(row.size is None for row in block.rows):
            found.not_covered.append(f"sizes of {block.product}")
    found.not_covered += [
        f"{n} series of {code}, which are not in the file" for code, n in Counter(uncovered.values()).items()
    ]
    found.not_covered.append("R, adjusted futures prices and payments: only the result text has them")
    found.clean = bool(found.matched) and not found.breaks
    return found


def _are_as_they_were(adjusted: list[AdjustedSeries], rows: list[SeriesRow]) -> bool:
    """Whether the file has each of the product's series under its former figures, and none under its new ones."""
    theirs = {(row.expiry, row.right, row.strike, row.version, row.size) for row in rows}

    def has(s: AdjustedSeries, figures: Figures) -> bool:
        sizes = (figures.size, None) if s.right else (figures.size,)
        return any((s.expiry, s.right, figures.strike, figures.version, size) in theirs for size in sizes)

    ours = [s for s in adjusted if not s.flex]
    return bool(ours) and all(has(s, s.before) and not has(s, s.after) for s in ours)
