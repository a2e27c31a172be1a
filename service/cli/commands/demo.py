"""The command that shows exday at work."""

import shlex
from datetime import UTC, datetime
from functools import partial

import click

from exday.cli.command import Answer, command, typed_store
from exday.cli.commands.serve import port, start
from exday.cli.screens.book import cash_by_account
from exday.cli.screens.result import show_result
from exday.cli.screens.screen import Screen, tell
from exday.client import Exday
from exday.demo import exercises
from exday.demo.playing import ACTOR, play
from exday.demo.story import STEPS
from exday.domain.views import AdjustedSeries, Result
from exday.infrastructure.store.locations import names_a_server
from exday.infrastructure.writers.tables import table_of


@command("", "--serve", "--exercises", "--db demo.db", stores=True, actor=ACTOR)
@click.option("--serve", is_flag=True, help="Add the exercises, start the console, and print a sign-in link.")
@click.option(
    "--exercises", "to_do", is_flag=True, help="Add an action to forecast, one to apply, and a break to clear."
)
@port
def demo(exday: Exday, serve: bool, to_do: bool, port: int) -> Answer[list[Result]]:
    """Take five real actions of 2026 through an illustrative book.

    It leaves a store to explore. It can be repeated, and refuses a store that holds other data.
    """
    results, before_correction = play(exday)
    if serve or to_do:
        exercises.add(exday, datetime.now(UTC).date())
    if serve:
        tell("Five real actions of 2026 are in the store. Its prices and positions are illustrative.")
        tell("Today has made-up exercises: an action to forecast, one to apply, and a break to clear.")
        start(port=port)
    rows = table_of(AdjustedSeries, (series for result in results for series in result.series))
    return Answer(results, partial(_show, before_correction=before_correction, to_do=to_do), rows)


def _show(screen: Screen, results: list[Result], before_correction: int, to_do: bool) -> None:
    screen.heading("Five Eurex corporate actions of 2026")
    screen.prose("The actions and their terms are real. All else is illustrative:")
    screen.prose("prices, the book, Schindler's product-to-share mapping, the successor's code.")
    screen.gap()
    screen.table(("Day", "Command", "What happened"), [(step.day, step.command, step.what) for step in STEPS])
    show_result(screen, results[0])
    screen.heading("All five, on illustrative prices")
    screen.table(
        ("Company", "Share", "Ex-date", "R"),
        [(r.company, isin, r.ex_date, factor) for r in results for isin, factor in r.factors.items()],
    )
    cash_by_account(screen, "Their cash", [row for result in results for row in result.cash])
    store = _store_option()
    screen.heading("See it in a browser")
    screen.line(f"  exday serve{store}", "cyan")
    screen.heading("Try next")
    for suggestion in (
        *[f"forecast {exercises.TO_FORECAST}", f"adjust {exercises.TO_APPLY}", "breaks"] * to_do,
        "actions",
        "result schindler",
        "series --product HEX --as-of 2026-05-21",
        "series --product SING --all",
        f"result danske --known-at {before_correction}",
        "cash --product DAN",
        f"explain handelsbanken --series {results[0].cash[0].series}",
        f"history {results[2].cash[0].series}",
        "export handelsbanken -o handelsbanken.xlsx",
    ):
        screen.line(f"  exday {suggestion}{store}", "cyan")


def _store_option() -> str:
    """The --db that was typed. A server's is not repeated, since it may hold a password."""
    db = typed_store()
    return f" --db {'URL' if names_a_server(db) else shlex.quote(db)}" if db else ""
