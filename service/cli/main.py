"""The entry point: finds the command, and turns every way of ending into an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from exday.cli.options import DB_HELP
from exday.cli.screens.screen import tell
from exday.domain.errors import Refusal

REFUSED, OUTPUT_FAILED, INTERRUPTED, PIPE_CLOSED = 2, 74, 130, 141
RARELY = 1_000_000, 10, 10

SECTIONS = {
    "Start here": {"demo": "demo", "run": "adjusting", "template": "template", "serve": "serve"},
    "Record": dict.fromkeys(["notice", "announce", "load", "amend", "cancel", "successor"], "recording"),
    "Look ahead": {"forecast": "forecast"},
    "Apply": dict.fromkeys(["adjust", "close-day", "correct", "convert-sizes"], "adjusting"),
    "Take back": dict.fromkeys(["commands", "undo"], "undoing"),
    "Look up": dict.fromkeys(["actions", "series", "positions", "cash", "result"], "queries") | {"export": "export"},
    "Book and tell": {"bookings": "bookings", "advice": "advice"},
    "Trace": dict.fromkeys(["history", "explain", "events", "status"], "audit"),
    "Keep the store": {"copy": "copying", "upgrade": "copying", "relay": "relay"},
    "Review": dict.fromkeys(["audit", "diff", "verify", "checkpoint", "evidence", "replay", "rebuild"], "review"),
    "Check against Eurex": dict.fromkeys(["reconcile", "breaks", "accept"], "checking"),
    "Access and approval": {"token": "access"}
    | dict.fromkeys(["four-eyes", "proposals", "proposal", "approve", "reject"], "approving"),
}
"""Each command with its module in `exday.cli.commands`, under its heading in the help."""
MODULES = {name: module for section in SECTIONS.values() for name, module in section.items()}


class Commands(click.Group):
    """Imports a command only when it is called, so that a query starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in MODULES:
            from difflib import get_close_matches

            near = get_close_matches(cmd_name, MODULES)
            ctx.fail(f"No such command {cmd_name!r}." + (f" Did you mean {' or '.join(near)}?" if near else ""))
        module = import_module(f"exday.cli.commands.{MODULES[cmd_name]}")
        found: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return found

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(n.ljust(13), self.get_command(ctx, n).get_short_help_str(80)) for n in names])


@click.group(
    cls=Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  exday demo
  exday run notice.pdf settlement.zip positions.csv
  exday series --product SHB --as-of 2026-03-25 --format csv
  exday adjust --help

Exit codes: 0 done, or done already; 1 a break or fault was found; 2 refused, with nothing stored.""",
)
@click.option("--db", metavar="STORE", help=DB_HELP)
@click.version_option(package_name="exday", message="exday %(version)s")
@click.pass_context
def exday(ctx: click.Context, db: str | None) -> None:
    """Adjust Eurex options and futures for corporate actions, with an audit trail."""
    if ctx.invoked_subcommand is None:
        click.echo(ctx.get_help())


def script() -> int:
    """A command's objects hardly form cycles, and looking for them took a third of a large adjustment's time."""
    gc.set_threshold(*RARELY)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every installed package for them
    code = main()
    gc.freeze()  # nor need they be searched on the way out
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        code = _invoke(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:  # files and the store refuse for themselves, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again on exit
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        tell(f"The output is incomplete: {error}. It is safe to repeat the command.")
        return OUTPUT_FAILED
    return code


def _invoke(arguments: list[str]) -> int:
    try:
        with exday.make_context("exday", arguments) as ctx:
            return exday.invoke(ctx) or 0
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
    except Refusal as refusal:
        from exday.cli.drafts import offer_draft

        tell(*str(refusal).split("\n"), *offer_draft(refusal))
    tell("Nothing was stored.")
    return REFUSED
