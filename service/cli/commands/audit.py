"""Commands that show how a figure came about."""

import sys
from collections.abc import Iterator
from typing import Any

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.audit import show_events, show_explanation, show_history
from exday.client import Exday
from exday.domain.views import Explanation, LoggedEvent, Step
from exday.infrastructure.writers.tables import table_of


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
    """Show each figure's formula, inputs, rounding and rule."""
    found = exday.explain(action, **given)
    return Answer(found, show_explanation, table_of(Step, found.steps))


@command("--after 1520", "--follow", "--format table", format="json")
@click.option("--after", type=click.IntRange(0, 2**63 - 1), default=0, metavar="POSITION", help="Start after this one.")
@click.option("--follow", is_flag=True, help="Wait for new events, until Ctrl-C.")
@options.viewpoint
def events(exday: Exday, after: int, follow: bool, **given: Any) -> Answer[Iterator[LoggedEvent]]:
    """Print the log, one JSON event a line."""
    if follow and any(given.values()):
        raise click.UsageError("--follow reads the log as it grows. Leave out --as-of and --known-at.")
    found = _flushed(exday.follow(after=after)) if follow else exday.events(after=after, **given)
    return Answer(found, show_events, table_of(LoggedEvent, found))


def _flushed(events: Iterator[LoggedEvent]) -> Iterator[LoggedEvent]:
    """Each event reaches the reader of a pipe before the wait for the next begins."""
    for event in events:
        yield event
        sys.stdout.flush()
