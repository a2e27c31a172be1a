"""Commands that show the state, on any business date and as it was known at any time."""

import sys
from typing import Any

import click
from msgspec import Struct

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.commands.adjusting import result_answer
from exday.cli.screens.actions import show_actions
from exday.cli.screens.book import show_cash, show_positions, show_series
from exday.client import Exday
from exday.domain.events import Skipped
from exday.domain.views import Action, AdjustedSeries, Booking, Cash, Position, Result, Series
from exday.infrastructure.writers.estimator import estimator_table, estimator_warnings
from exday.infrastructure.writers.tables import table_of, write_csv

RESULT_TABLES: dict[str, type[Struct]] = {
    "series": AdjustedSeries,
    "listed": Series,
    "cash": Cash,
    "skipped": Skipped,
    "bookings": Booking,
}


@command("", "--as-of 2026-03-01 --format json")
@options.viewpoint
def actions(exday: Exday, **given: Any) -> Answer[list[Action]]:
    """List the actions, with their status and open tasks."""
    found = exday.actions(**given)
    return Answer(found, show_actions, table_of(Action, found))


@command("--product SHB --as-of 2026-03-25", "--product DAN --known-at 2026-03-26T21:00:00Z", "--all --format csv")
@options.product
@click.option("--all", is_flag=True, help="Include the delisted.")
@options.viewpoint
def series(exday: Exday, **given: Any) -> Answer[list[Series]]:
    """List the series."""
    found = exday.series(**given)
    return Answer(found, show_series, table_of(Series, found))


@command("--account A1 --as-of 2026-03-26", "--account A1 --estimator > portfolio.csv")
@options.together(options.account, options.product, options.viewpoint)
@click.option("--estimator", is_flag=True, help="Print the CSV that Eurex's margin estimator reads.")
def positions(exday: Exday, estimator: bool, **given: Any) -> Answer[list[Position]]:
    """List the positions, under their series' current keys."""
    if estimator and click.get_current_context().params["form"] == "json":
        raise click.UsageError("--estimator prints CSV. Leave out --format json.")
    found = exday.positions(**given)
    if estimator:
        table = estimator_table(found)
        return Answer(found, lambda *_: write_csv(table, sys.stdout), table, estimator_warnings(found))
    return Answer(found, show_positions, table_of(Position, found))


@command("--account A1", "--product SHB --format csv")
@options.together(options.account, options.product, options.viewpoint)
def cash(exday: Exday, **given: Any) -> Answer[list[Cash]]:
    """List the payments. A positive amount is received."""
    found = exday.cash(**given)
    return Answer(found, show_cash, table_of(Cash, found))


@command("handelsbanken", "handelsbanken --format csv --table cash")
@click.argument("action")
@click.option("--table", type=click.Choice(list(RESULT_TABLES)), default="series", help="What --format csv prints.")
@options.viewpoint
def result(exday: Exday, action: str, table: str, **given: Any) -> Answer[Result]:
    """Show what an applied action did.

    ACTION is an id, or any unique part of the company, an ISIN or a product code.
    """
    found = exday.result(action, **given)
    rows = table_of(RESULT_TABLES[table], getattr(found, table))
    return result_answer(exday, found, given["known_at"])._replace(table=rows)
