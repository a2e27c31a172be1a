"""The command that starts the HTTP service and the console."""

from typing import Any, NoReturn

import click

from exday.cli.command import command, typed_store
from exday.client import Exday

port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="Default: 8000. With 0, any that is free."
)
_count = click.IntRange(1)


@command("", "--port 8080 --workers 4 --db postgresql://exday@localhost/exday")
@port
@click.option("--host", metavar="ADDRESS", help="Default: 127.0.0.1. For any other, put a TLS proxy in front.")
@click.option("--workers", type=click.IntRange(1, 64), metavar="N", help="Processes that answer. Default: 1.")
@click.option("--rate-limit", type=_count, metavar="N", help="Requests a minute, by name and worker. Default: 6000.")
@click.option("--max-upload", type=_count, metavar="MB", help="The size of a request with files. Default: 256.")
def serve(_: Exday, **given: Any) -> NoReturn:
    """Start the HTTP API and the console, and print a sign-in link.

    The link works once, for an hour, and gives the rights that you have at this command line. Logs go to standard
    error, one JSON object a line. Ctrl-C or SIGTERM lets running commands finish, and stops.
    """
    start(**{name: value for name, value in given.items() if value is not None})


def start(**given: Any) -> NoReturn:
    from exday.server.running import run
    from exday.web.settings import Settings

    params = click.get_current_context().params
    with Exday(typed_store(), actor=params["who"]) as exday:

        def announce(address: str) -> None:
            link = f"{address}/sign-in?code={exday.admit('link')}"
            exday.close()
            if params["form"] == "json":
                click.echo(f'{{"address": "{address}", "link": "{link}"}}')
            else:
                click.echo(f"exday is at {address}, and its API is described at /openapi.json. Ctrl-C stops it.")
                click.echo(f"Sign in with this link. It works once:\n\n  {link}\n")

        run(Settings(db=typed_store(), **given), announce)
    raise click.exceptions.Exit
