"""The command that writes the clients' advices."""

from pathlib import Path
from typing import Any

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.screen import Screen
from exday.client import Exday
from exday.domain.wording import some
from exday.infrastructure.writers.tables import Table, counted

SHOWN = 20


@command(
    'handelsbanken -o advices --firm "Example Bank AG"',
    "handelsbanken -o advices --account CLIENT1 --language de",
    "danske -o advices --since 2026-03-26T18:00",
)
@click.argument("action")
@click.option(
    "-o", "--output", required=True, metavar="FOLDER", help="The action's earlier advices there are replaced."
)
@options.account
@click.option("--language", "--lang", metavar="en|de", help="English, the default, or German.")
@click.option("--firm", metavar="NAME", help="The sender. Default: $EXDAY_FIRM.")
@click.option(
    "--template", metavar="FILE", help="Your own, begun with `exday template advice`. Default: $EXDAY_ADVICE_TEMPLATE."
)
@click.option(
    "--since", metavar="TIME|POSITION", help="When the last advices were written. Default: before the last correction."
)
@options.prices
@options.viewpoint
def advice(exday: Exday, action: str, output: str, **given: Any) -> Answer[list[dict[str, str]]]:
    """Write a printable page for each account that is touched.

    After a correction or withdrawal, it says what has changed. An action that is not applied yet gets pre-advices from
    its forecast, for which prices may be given. Nothing is stored.
    """
    batch = exday.advice_batch(action, **given)
    written = batch.write(Path(output))
    rows = [(each.account, each.file) for each in written.advices]
    warnings = list(batch.warnings)
    if not rows:
        warnings.append(f"{batch.action} touches no account. `exday positions` shows the book that is loaded.")
    if removed := written.removed:
        warnings.append(f"Removed {counted(len(removed), 'earlier page')}, now out of date: {some(removed, 3)}.")
    if outdated := written.outdated:
        warnings.append(
            f"{output} also has {counted(len(outdated), 'page')} of this action with other figures: "
            f"{some(outdated, 3)}. Repeat without --account to replace them."
        )

    def show(screen: Screen, _: object) -> None:
        sort = "pre-advice" if batch.pre_advice else "advice"
        screen.line(f"Wrote {counted(len(rows), sort)} of {batch.action}, as at position {batch.position}.")
        if batch.since is not None:
            screen.prose(
                f"Changes count from position {batch.since}. If the last advices were of another, give --since."
            )
        if rows:
            screen.table(["Account", "File"], rows[:SHOWN])
        if len(rows) > SHOWN:
            screen.prose(f"And {len(rows) - SHOWN:,} more: --format csv lists all.")

    header = "account", "file"
    return Answer([dict(zip(header, row, strict=True)) for row in rows], show, Table(header, rows), warnings)
