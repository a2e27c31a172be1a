"""The command that publishes the log."""

import click

from exday.cli.command import Answer, command, said
from exday.client import Exday


@command("--nats nats://localhost:4222", "--nats nats://localhost:4222 --stream risk --once")
@click.option("--nats", envvar="EXDAY_NATS", required=True, metavar="URL", help="The broker. Default: $EXDAY_NATS.")
@click.option(
    "--stream", default="exday", metavar="NAME", help="The stream, and its subjects' first word. Default: exday."
)
@click.option("--once", is_flag=True, help="Stop at the end of the log, or if the broker is down.")
def relay(exday: Exday, nats: str, stream: str, once: bool) -> Answer[dict[str, object]]:
    """Publish the log to NATS JetStream as CloudEvents."""
    at = exday.relay(nats, stream=stream, once=once)
    return said(f"Published up to position {at}.", position=at)
