"""Takes the demo's steps on a store, but never on one that holds anything else."""

from typing import NamedTuple

from exday.client import Exday
from exday.demo.story import COMPANIES, STEPS
from exday.domain.errors import Conflict
from exday.domain.views import Result
from exday.projections import commands
from exday.projections.reader import Reader

ACTOR = "exday demo"


class Played(NamedTuple):
    """`before_correction` is the last log position at which Danske's mistyped close was believed."""

    results: list[Result]
    before_correction: int


def play(exday: Exday) -> Played:
    """`exday` acts as `ACTOR`. A demo that was interrupted goes on; a finished one is only shown again."""
    taken, foreign = _commands(exday)
    if foreign and len(taken) < len(STEPS):
        raise Conflict(
            "This store holds other data, and the demo's illustrative prices must not mix with it.",
            "Give the demo a store of its own: exday demo --db demo.db",
        )
    for step in STEPS[len(taken) :]:
        step.take(exday)
    taken, _ = _commands(exday)
    correction = [step.command for step in STEPS].index("correct")
    return Played(
        [exday.result(company, known_at=taken[len(STEPS) - 1]) for company in COMPANIES], taken[correction - 1]
    )


def is_demo(reader: Reader) -> bool:
    return commands.first_actor(reader, "load") == ACTOR


def _commands(exday: Exday) -> tuple[list[int], bool]:
    """Where each of the demo's commands ends, and whether somebody else's follows."""
    ends: list[int] = []
    for event in exday.events():
        if event.stream.startswith("token:") or event.data.get("name") in ("token-create", "token-revoke"):
            continue
        if event.actor != ACTOR:
            return ends, True
        if event.type == "CommandCompleted":
            ends.append(event.position)
    return ends, False
