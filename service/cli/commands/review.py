"""Commands for a reviewer: replay, recompute and prove."""

from pathlib import Path
from typing import Any, NoReturn

import click

from exday.cli import options
from exday.cli.command import Answer, command, in_a_sentence
from exday.cli.commands.export import write_file
from exday.cli.screens.audit import show_events
from exday.cli.screens.screen import Screen, tell
from exday.client import Exday
from exday.domain.errors import BadInput
from exday.domain.views import Changed, Checkpoint, Copied, LoggedEvent, Problem, Verification
from exday.infrastructure.writers.json_text import to_json
from exday.infrastructure.writers.tables import counted, table_of

_key = click.option(
    "--key", metavar="FILE", help="The signing key. Default: $EXDAY_KEY, or ~/.config/exday/signing-key.pem."
)


@command("")
def rebuild(exday: Exday) -> Answer[dict[str, object]]:
    """Make the projections anew from the log."""
    events = exday.rebuild()
    return in_a_sentence(f"Rebuilt the projections from {counted(events, 'event')}.", events=events)


@command("--known-at 2026-03-25T20:00Z -o that-evening.db")
@click.option("-o", "--output", required=True, metavar="STORE", help="The new store.")
@options.known_at
def replay(exday: Exday, output: str, known_at: str | None) -> Answer[Copied]:
    """Write a separate store as this one stood then."""
    done = exday.copy(output, known_at=known_at)
    return Answer(
        done,
        lambda screen, _: screen.line(f"The new store stands at position {done.position}."),
        table_of(Copied, [done]),
    )


@command("--product SHB --from 2026-03-25 --to 2026-03-26", "--account HOUSE --known-from 700")
@options.product
@options.account
@click.option("--from", "from_day", metavar="DATE", help="The first business date. Default: the latest state.")
@click.option("--to", "to_day", metavar="DATE", help="The second. Default: the latest state.")
@click.option("--known-from", metavar="TIME|POSITION", help="The first moment of knowledge. Default: now.")
@click.option("--known-to", metavar="TIME|POSITION", help="The second. Default: now.")
def diff(exday: Exday, **given: Any) -> Answer[list[Changed]]:
    """Show what changed between two dates, or two moments of knowledge."""
    found = exday.diff(**given)

    def show(screen: Screen, _: object) -> None:
        screen.table(["Table", "Of", "Field", "Before", "After"], table_of(Changed, found).rows, "")
        screen.line(f"{counted(len(found), 'difference')}.")

    return Answer(found, show, table_of(Changed, found))


@command(
    "",
    "--checkpoint monday.json",
    "--since monday.json",
    "pack.zip --public-key FINGERPRINT",
    "friday.json --checkpoint monday.json",
)
@click.argument("pack", required=False)
@click.option("--checkpoint", metavar="FILE", help="A checkpoint, or a pack, that the log must still begin with.")
@click.option("--since", metavar="FILE", help="Check only the events after this checkpoint or pack.")
@click.option("--proof", metavar="FILE", help="The proof from --checkpoint to PACK, if PACK does not hold it.")
@click.option("--public-key", metavar="HEX", help="The key, or its fingerprint, that must have signed.")
def verify(exday: Exday, pack: str | None, **given: Any) -> Answer[Verification]:
    """Check the store, or an evidence pack with no store.

    It checks the hashes, works every adjustment out again, and compares the projections with the log. The exit code
    is 1 if anything is wrong. With --checkpoint, PACK may also be a newer checkpoint: it then checks that the two are
    one history, with no store.

    --since is quick however old the store is, but takes all before the checkpoint on trust. It does not replace a
    whole check, and is not noted as one.
    """
    found = exday.verify(pack, **given)

    def show(screen: Screen, _: object) -> None:
        part = "" if found.since is None else f" since position {found.since}"
        screen.heading(("Verified" if found.ok else "NOT verified") + part)
        if found.ok and part and not found.events:
            screen.prose("Nothing was recorded since the checkpoint")
        if found.ok and pack and given["checkpoint"]:
            screen.prose(f"{pack} continues the history of {given['checkpoint']}")
        screen.prose(f"{counted(found.events, 'event')} read, {counted(found.recomputed, 'result')} recomputed")
        if found.decided:
            screen.prose(f"{counted(found.decided, 'product')} decided again from the facts")
        if found.root:
            screen.prose(f"Root {found.root}")
        if found.fingerprint:
            pinned = "" if given["public_key"] else " (not pinned: compare it, or give --public-key)"
            screen.prose(f"Key {found.fingerprint}{pinned}")
        screen.notes(
            "Problems",
            (f"{p.kind}{f', position {p.position}' if p.position else ''}: {p.detail}" for p in found.problems),
        )
        screen.notes("No faults, but today's rules would decide otherwise than an earlier release", found.differences)
        screen.notes("Not checked (that needs `exday verify` without --since)", found.not_checked)

    return Answer(found, show, table_of(Problem, found.problems), exit_code=int(not found.ok))


@command(
    "-o monday.json", "--since monday.json -o friday.json", "--since old.zip --until new.zip", "--note", format="json"
)
@click.option("-o", "--output", metavar="FILE", help="Write it here too.")
@click.option("--since", metavar="FILE|SIZE", help="Add the proof that the log begins with this checkpoint or pack.")
@click.option("--until", metavar="FILE|SIZE", help="End the proof at this checkpoint or pack. Default: the log's end.")
@click.option("--note", is_flag=True, help="Print it as a C2SP signed note, for transparency tools.")
@_key
def checkpoint(
    exday: Exday, output: str | None, since: str | None, until: str | None, note: bool, key: str | None
) -> Answer[Checkpoint]:
    """Sign the log's size and root, to keep elsewhere."""
    if note and (since or until):
        raise BadInput("A signed note has no place for a proof.", "Give --note or --since, not both.")
    if note:
        _print_note(exday, output, key)
    signed = exday.checkpoint(key=key, since=_file_or_size(since), until=_file_or_size(until))
    if output:
        write_file(Path(output), to_json(signed))
    words = f"{counted(signed.size, 'event')}, root {signed.root}, signed by {signed.fingerprint}"
    return Answer(signed, lambda screen, _: screen.line(words), table_of(Checkpoint, [signed]))


def _file_or_size(given: str | None) -> str | int | None:
    return int(given) if given and given.isdecimal() and len(given) < 20 and not Path(given).is_file() else given


def _print_note(exday: Exday, output: str | None, key: str | None) -> NoReturn:
    """As bytes, in any --format: the signature covers the line ends, and the dash must be UTF-8."""
    note = exday.checkpoint_note(key=key)
    if output:
        write_file(Path(output), note.text.encode())
    click.echo(note.text.encode(), nl=False)
    tell(f"Verifier key: {note.verifier_key}")
    raise click.exceptions.Exit


@command("handelsbanken -o pack.zip")
@click.argument("action")
@click.option("-o", "--output", required=True, metavar="PACK.zip", help="The pack. An existing one is replaced.")
@_key
def evidence(exday: Exday, action: str, output: str, key: str | None) -> Answer[dict[str, object]]:
    """Write an action's evidence pack, with proofs and a report."""
    write_file(Path(output), exday.evidence(action, key=key))
    return in_a_sentence(f"Wrote {output}. Check it anywhere with: exday verify {output}", file=output)


@command("--account HOUSE --type SeriesAdjusted", "--actor ops --since 2026-03-25 --until 2026-03-26")
@click.option("--action", metavar="ACTION", help="Only this action.")
@options.product
@options.account
@click.option("--type", metavar="EVENT", help="Only this type of event.")
@click.option("--since", metavar="TIME", help="Recorded at or after this time (UTC).")
@click.option("--until", metavar="TIME", help="Recorded at or before it.")
@options.viewpoint
def audit(exday: Exday, **given: Any) -> Answer[list[LoggedEvent]]:
    """Search the audit trail."""
    found = list(exday.audit(actor=click.get_current_context().params["who"], **given))
    return Answer(found, show_events, table_of(LoggedEvent, found))


(_actor,) = (option for option in audit.params if isinstance(option, click.Option) and option.name == "who")
_actor.hidden, _actor.help = False, "Only what this actor did."  # every command has --actor; here it is a filter
