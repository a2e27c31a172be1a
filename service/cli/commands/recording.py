"""Commands that put facts on record."""

from typing import Any

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.actions import show_action, show_reading
from exday.cli.screens.book import show_series
from exday.cli.screens.undo import show_load
from exday.client import Exday, read_notice
from exday.domain.inputs import Finding
from exday.domain.views import Action, Loaded, Series
from exday.infrastructure.writers.readings import as_action
from exday.infrastructure.writers.tables import table_of


def _answer(action: Action) -> Answer[Action]:
    return Answer(action, show_action, table_of(Action, [action]), action.notice_warnings)


@command("handelsbanken.pdf", "page.txt --isin SE0007100599 --ex-date 2026-03-26 --format json")
@click.argument("file")
@options.page
def notice(_: Exday, file: str, **given: Any) -> Answer[dict[str, object]]:
    """Read a notice, and store nothing.

    FILE is a Eurex notice, as PDF or text, a copied web page, or an action file. Each value is shown beside the words
    that it came from. If a value is missing or ambiguous, a prefilled action file is written into the current
    folder.
    """
    reading = read_notice(file, **given)
    table = table_of(Finding, reading.findings)
    return Answer(as_action(reading), lambda screen, _: show_reading(screen, reading), table, reading.warnings)


@command("handelsbanken.pdf", "action.json --cum-day 2026-03-24", stores=True)
@click.argument("file")
@click.option(
    "--original", metavar="FILE", help="The notice that this action file was written from, to be kept with it."
)
@options.together(options.page, options.cum_day)
def announce(exday: Exday, file: str, **given: Any) -> Answer[Action]:
    """Record a notice or an action file.

    No series changes until `adjust` or `close-day` applies it.
    """
    return _answer(exday.announce(file, **given))


@command("settlement.zip positions.csv --dry-run", "estimator.csv --account A1 --date 2026-03-25", stores=True)
@click.argument("files", nargs=-1, required=True)
@options.together(options.loading, options.dry_run)
def load(exday: Exday, files: tuple[str, ...], **given: Any) -> Answer[list[Loaded]]:
    """Record prices, products, positions, open interest or orders.

    FILES are known by their content, and may come in any order. A positions file replaces all holdings of the
    accounts that it names.
    """
    loaded = exday.load(*files, **given)
    warnings = [warning for file in loaded for warning in file.warnings]
    answer = Answer(loaded, show_load, table_of(Loaded, loaded), warnings)
    if any("not kept" in file.counts for file in loaded):
        return answer._replace(if_unchanged="Nothing was stored.")
    return answer


@command('danske new-notice.pdf --reason "postponed by a week"', "danske --cum-day 2026-03-25", stores=True)
@click.argument("action")
@click.argument("file", required=False)
@options.reason
@options.together(options.page, options.cum_day)
def amend(exday: Exday, action: str, file: str | None, **given: Any) -> Answer[Action]:
    """Replace the notice of an action that is not applied yet.

    ACTION is an id, or any unique part of the company, an ISIN or a product code. A postponed action keeps its id.
    """
    return _answer(exday.amend(action, file, **given))


@command('hexagon --reason "voted down"', stores=True)
@click.argument("action")
@options.reason
def cancel(exday: Exday, action: str, reason: str) -> Answer[Action]:
    """Call off an action that is not applied yet.

    For one that was applied in error, use `correct --withdraw`.
    """
    return _answer(exday.cancel(action, reason=reason))


@command("SHBF --code SHBG --on 2026-03-30", "BDSG BDSP --code BDSH --on 2026-06-01", stores=True)
@click.argument("products", nargs=-1, required=True)
@click.option("--code", required=True, metavar="CODE", help="The successor's product code.")
@click.option("--on", required=True, metavar="DATE", help="Its first trading day.")
def successor(exday: Exday, products: tuple[str, ...], code: str, on: str) -> Answer[list[Series]]:
    """Record the successor of an adjusted future.

    Eurex names it in a circular. One successor may serve several PRODUCTS.
    """
    listed = exday.successor(*products, code=code, on=on)
    return Answer(listed, show_series, table_of(Series, listed))
