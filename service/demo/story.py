"""The demo's days, in order. Each step is one command of the Python API, and each one stores something."""

from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

from exday.client import Exday
from exday.infrastructure.readers.files import File

COMPANIES = ("handelsbanken", "schindler", "danske", "hexagon", "sabadell")


class Step(NamedTuple):
    day: str
    command: str
    what: str
    take: Callable[[Exday], object]


def _shipped(folder: str, prefix: str) -> list[File]:
    entries = sorted((files("exday.demo") / folder).iterdir(), key=lambda entry: entry.name)
    return [File(f"demo/{e.name}", e.read_bytes()) for e in entries if e.name.startswith(prefix)]


def _announce(day: str, company: str, what: str) -> Step:
    return Step(day, "announce", what, lambda exday: exday.announce(*_shipped("notices", company)))


def _load(day: str, what: str) -> Step:
    return Step(day, "load", what, lambda exday: exday.load(*_shipped("book", day), date=day, partial=True))


def _close(day: str, what: str) -> Step:
    return Step(day, "close-day", what, lambda exday: exday.close_day(day))


STEPS = (
    _load("2026-02-02", "the series, and the share that each product is on"),
    _announce("2026-02-09", "handelsbanken", "Handelsbanken: a special dividend"),
    _announce("2026-02-13", "danske", "Danske Bank: a special dividend"),
    _announce("2026-02-20", "schindler", "Schindler: a special dividend on two shares"),
    _load("2026-03-25", "prices, positions, open interest and orders"),
    Step(
        "2026-03-25",
        "adjust",
        "Handelsbanken; nobody holds S3HB, so it stays as it is",
        lambda exday: exday.adjust("handelsbanken"),
    ),
    _close("2026-03-25", "applies Schindler, with one R for each share"),
    _load("2026-03-26", "the ex-date's futures prices, and Danske's cum day"),
    Step(
        "2026-03-26",
        "adjust",
        "Danske, with a mistyped close: 321.40 for 312.40",
        lambda exday: exday.adjust("danske", close="321.40"),
    ),
    _close("2026-03-26", "books variation margin from the adjusted prices"),
    Step(
        "2026-03-27",
        "correct",
        "Danske: made again, its cash reversed and rebooked",
        lambda exday: exday.correct("danske", close="312.40", reason="The close was mistyped."),
    ),
    _load("2026-03-27", "the ex-date's prices of Danske's futures"),
    _close("2026-03-27", "books their variation margin"),
    Step(
        "2026-03-30",
        "successor",
        "SINH follows the adjusted Schindler future SING",
        lambda exday: exday.successor("SING", code="SINH", on="2026-03-30"),
    ),
    _announce("2026-04-16", "hexagon", "Hexagon: a spin-off, subject to a vote"),
    _load("2026-04-30", "open interest: SING has none left"),
    _close("2026-04-30", "delists SING"),
    _announce("2026-05-05", "sabadell", "Sabadell: a special dividend"),
    _load("2026-05-20", "Hexagon's cum day"),
    _close("2026-05-20", "Hexagon, step 1: orders go, 21 May is suspended"),
    Step(
        "2026-05-21",
        "adjust",
        "Hexagon, step 2: R from the two days' VWAPs",
        lambda exday: exday.adjust("hexagon", vwap_cum="104.62", vwap_ex="86.31"),
    ),
    _load("2026-05-26", "Sabadell's cum day"),
    _close("2026-05-26", "applies Sabadell"),
    _load("2026-05-27", "the ex-date's prices of Sabadell's futures"),
    _close("2026-05-27", "books their variation margin"),
)
