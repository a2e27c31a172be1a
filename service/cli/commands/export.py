"""The command that writes a workbook."""

import os
from pathlib import Path

import click

from exday.cli import options
from exday.cli.command import Answer, command, in_a_sentence
from exday.client import Exday
from exday.domain.errors import BadInput


@command("handelsbanken -o handelsbanken.xlsx", "handelsbanken --account CLIENT1 -o client1.xlsx")
@click.argument("action")
@click.option("-o", "--output", required=True, metavar="FILE.xlsx", help="The workbook. An existing one is replaced.")
@click.option("--account", metavar="NAME", help="Only this account, with nothing of any other on any sheet.")
@options.viewpoint
def export(
    exday: Exday, action: str, output: str, account: str | None, as_of: str | None, known_at: str | None
) -> Answer[dict[str, object]]:
    """Write an applied action as an xlsx workbook.

    Its sheets are summary, series, positions, cash and bookings. The positions are those of the ex-date, or of --as-of.
    """
    path = Path(output)
    if path.suffix.lower() != ".xlsx":
        raise BadInput("A workbook's name ends in .xlsx.", "For CSV or JSON, use `exday result --format`.", file=output)
    write_file(path, exday.export(action, account=account, as_of=as_of, known_at=known_at))
    words = f"Wrote {output}, with the sheets summary, series, positions, cash and bookings."
    return in_a_sentence(words, action=exday.action(action, as_of=as_of, known_at=known_at).id, file=output)


def write_file(path: Path, content: bytes) -> None:
    """A failure leaves the old file whole."""
    partial = path.with_name(f".exday-{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        if os.path.exists(partial):
            partial.unlink()
        raise BadInput(f"It cannot be written: {error.strerror}.", "Check the folder.", file=str(path)) from error
