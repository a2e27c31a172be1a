"""The command that writes a file to fill in."""

import os
from pathlib import Path

import click

from exday.cli.command import Answer, command, in_a_sentence
from exday.cli.commands.export import write_file
from exday.client import Exday
from exday.domain.errors import BadInput


@command("positions -o positions.xlsx", "series -o series.csv", "action -o action.toml")
@click.argument("kind", nargs=-1, required=True, metavar="KIND")
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="A .csv or .xlsx table, a .toml action or a .html advice."
)
@click.option("--force", is_flag=True, help="Replace the file if it is there.")
def template(exday: Exday, kind: tuple[str, ...], output: str, force: bool) -> Answer[dict[str, object]]:
    """Write a file to fill in.

    KIND is positions, series, products, open-interest, orders, fair-values or action; or advice, for the layout of
    `exday advice`. The example rows fit the demo's Handelsbanken notice, and their prices are illustrative. It needs no
    store.
    """
    path = Path(output)
    content = exday.template("-".join(kind), format=path.suffix.removeprefix("."))
    if os.path.lexists(path) and not force:
        raise BadInput("The file is there already.", "Choose another name, or give --force.", file=output)
    write_file(path, content)
    return in_a_sentence(f"Wrote {output}. Replace its example with your own.", kind="-".join(kind), file=output)
