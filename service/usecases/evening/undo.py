"""Taking a command back. Its facts are retracted, and all that they touched is decided again without them."""

from exday.domain.contracts import product_of
from exday.domain.errors import BadInput, Conflict
from exday.domain.views import Break, Undone
from exday.projections import breaks, cash, commands, recodings
from exday.projections.reader import Reader
from exday.usecases import deciding
from exday.usecases.actions import announcement
from exday.usecases.evening.restoration import restore_actions, restore_break
from exday.usecases.evening.retraction import Stated, retract
from exday.usecases.review import comparison
from exday.usecases.work import Work

_INSTEAD = {
    "token-create": "`exday token revoke` ends a token.",
    "token-revoke": "`exday token create` makes a new one.",
    "four-eyes": "Set it again with `exday four-eyes`.",
}


def undo(work: Work, id: str, reason: str) -> Undone:
    if not reason.strip():
        raise BadInput("An undo needs a reason.", "Give --reason.")
    before = work.reader
    first, command = commands.find(before, id)
    outcome = Undone(command=command, already_done=command.undone)
    if command.undone:
        return outcome
    stated = Stated(before, *_root(before, first, command.position))
    if not stated.anything:
        remedy = _INSTEAD.get(command.name, "`exday reject` ends a proposal, and a closed one can be made again.")
        raise Conflict(f"The command {id} changed no series, position or action: it only {command.summary}.", remedy)
    retract(work, command, stated, reason)
    command.undone = True
    for break_id in stated.breaks:
        outcome.needs_approval |= restore_break(work, break_id)
    restore_actions(work, stated, f"Undo of {id}: {reason}", outcome)
    deciding.settle(work, f"the undo of {id}")
    outcome.warnings += announcement.move_cum_days(work)
    outcome.needs_approval |= _changes_adopted_figures(work, before)
    _report(work, before, outcome)
    return outcome


def _root(reader: Reader, first: int, last: int) -> tuple[int, int]:
    """An undo of an undo is about the command at the start of the chain."""
    while taken_back := commands.undone_by(reader, first, last):
        first, last = commands.span(reader, taken_back)
    return first, last


def _changes_adopted_figures(work: Work, before: Reader) -> bool:
    """They go with the file that they were adopted from, and come back with it."""
    restated = commands.events(
        work.reader, before.position + 1, work.position, ["RestatementsReversed", "SeriesRestated"]
    )
    ids = {stream for _, stream, _ in restated}
    codes = {code for home in set(map(product_of, ids)) for code in recodings.family(before, home)}
    adopted = (found for code in codes for found in breaks.select(before, code) if found.status == "adopted")
    return any(each.series in ids for found in adopted for each in found.differences)


def _report(work: Work, before: Reader, outcome: Undone) -> None:
    after = work.reader
    outcome.changes, outcome.more_changes = comparison.first_changes(before, after, work.affected)
    outcome.cash = cash.select(after, after=before.position)

    def open_breaks(reader: Reader) -> dict[str, Break]:
        return {found.id: found for found in breaks.still_open(reader)}

    previous, now = open_breaks(before), open_breaks(after)
    outcome.breaks = [found for id, found in now.items() if id not in previous]
    outcome.resolved = [id for id in previous if id not in now]
