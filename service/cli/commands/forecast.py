"""The command that looks ahead."""

from typing import Any

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.forecast import show_forecast, show_forecasts
from exday.client import Exday
from exday.infrastructure.writers.forecasts import forecast_table


@command(
    "",
    "notice.pdf --close 142.35",
    "notice.pdf positions.csv",
    "handelsbanken --at -5% --at +5%",
    "--account CLIENT1",
)
@click.argument("what", metavar="[ACTION|FILE]...", nargs=-1)
@options.prices
@click.option(
    "--at", multiple=True, metavar="[ISIN=]PRICE|MOVE%", help="Also give the cash at this other close. Repeatable."
)
@options.together(options.loading, options.fair_values, options.page, options.cum_day, options.viewpoint)
def forecast(exday: Exday, what: tuple[str, ...], **given: Any) -> Answer[Any]:
    """Estimate what an action will do, and store nothing.

    Give a stored action or a notice, and any files of prices and positions. The latest prices stand in for the cum
    day's, and what is lacking is named. With no action, it shows all that are open, by account. --account also limits
    the answer to that account.
    """
    found = exday.forecasts(*what, **given)
    if what and len(found) == 1:
        return Answer(found[0], show_forecast, forecast_table(found), found[0].warnings)
    warnings: dict[str, list[str]] = {}
    for each in found:
        for warning in each.warnings:
            warnings.setdefault(warning, []).append(each.action)
    named = [text if len(ids) > 1 else f"{ids[0]}: {text}" for text, ids in warnings.items()]
    return Answer(found, show_forecasts, forecast_table(found), named)
