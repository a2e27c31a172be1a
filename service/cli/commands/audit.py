"""Commands that show how a figure came about."""

import sys
from collections.abc import Iterator
from typing import Any

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.audit import show_events, show_explanation, show_history
from exday.cli.screens.screen import Screen
from exday.client import Exday
from exday.domain.views import Explanation, LoggedEvent, Step
from exday.infrastructure.writers.tables import table_of
from exday.projections.status import Status


@command("SHB-000003")
@click.argument("series_id")
@options.viewpoint
def history(exday: Exday, series_id: str, **given: Any) -> Answer[list[LoggedEvent]]:
    """Show one series' audit trail.

    `exday series` shows the ids.
    """
    found = exday.history(series_id, **given)
    return Answer(found, show_history, table_of(LoggedEvent, found))


@command("handelsbanken", "handelsbanken --series SHB-000003")
@click.argument("action")
@click.option("--series", metavar="ID", help="Only this series.")
@options.viewpoint
def explain(exday: Exday, action: str, **given: Any) -> Answer[Explanation]:
    """Show each figure's formula, inputs, rounding and rule.

    In place of ACTION, give a series' id, or the position of a row that `exday cash` shows.
    """
    found = exday.explain(action, **given)
    return Answer(found, show_explanation, table_of(Step, found.steps))


@command("--after 1520", "--follow --product SHB --type SeriesAdjusted --ends", "--format table", format="json")
@click.option("--after", type=click.IntRange(0, 2**63 - 1), default=0, metavar="POSITION", help="Start after this one.")
@click.option("--follow", is_flag=True, help="Wait for new events, until Ctrl-C.")
@click.option("--type", "types", multiple=True, metavar="TYPE", help="Only this type. Each filter can be repeated.")
@click.option("--product", "products", multiple=True, metavar="CODE", help="Only this product, and actions naming it.")
@click.option("--action", "actions", multiple=True, metavar="ACTION", help="Only this action.")
@click.option("--ends", is_flag=True, help="Under filters, end each command's events with its CommandCompleted.")
@options.viewpoint
def events(
    exday: Exday, after: int, follow: bool, as_of: Any, known_at: Any, **given: Any
) -> Answer[Iterator[LoggedEvent]]:
    """Print the log, one JSON event a line."""
    if follow and (as_of, known_at) != (None, None):
        raise click.UsageError("--follow reads the log as it grows. Leave out --as-of and --known-at.")
    if "" in given["products"]:
        raise click.UsageError("--product is empty. Give it a value.")
    if follow:
        found = _flushed(exday.follow(after=after, **given))
    else:
        found = exday.events(after=after, as_of=as_of, known_at=known_at, **given)
    return Answer(found, show_events, table_of(LoggedEvent, found))


@command("", "--format json")
def status(exday: Exday) -> Answer[list[Status]]:
    """Show each projection's and relay's position, lag and last error.

    The exit code is 1 if one of them reports an error.
    """
    found = exday.status()
    return Answer(found, _show_status, table_of(Status, found), exit_code=int(any(row.error for row in found)))


def _show_status(screen: Screen, found: list[Status]) -> None:
    rows = ((s.name, s.kind, s.position, s.lag, s.reported_at and f"{s.reported_at:%F %T} UTC", s.error) for s in found)
    screen.table(("Name", "Kind", "Position", "Lag", "Reported", "Error"), rows)


def _flushed(events: Iterator[LoggedEvent]) -> Iterator[LoggedEvent]:
    """Each event reaches the reader of a pipe before the wait for the next begins."""
    for event in events:
        yield event
        sys.stdout.flush()
