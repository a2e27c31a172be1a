"""The commands that copy a store, and upgrade one."""

import click

from exday.cli.command import Answer, command
from exday.client import Exday
from exday.domain.errors import BadInput
from exday.domain.views import Copied, Upgraded
from exday.infrastructure.writers.tables import counted, table_of


@command("backup.db", "exday.db postgresql://exday@localhost/exday")
@click.argument("stores", metavar="[SOURCE] TARGET", nargs=-1, required=True)
def copy(exday: Exday, stores: tuple[str, ...]) -> Answer[Copied]:
    """Copy the log, unchanged, to another store.

    Each is a file or a postgresql:// URL; SOURCE is --db unless it is given. An earlier copy is brought up to date.
    """
    if len(stores) > 2:
        raise BadInput("There are more than two stores.", "Give [SOURCE] TARGET.")
    if len(stores) == 2:
        with Exday(stores[0]) as source:
            done = source.copy(stores[1])
    else:
        done = exday.copy(stores[0])
    message = f"Copied {counted(done.events, 'event')}. The copy stands at position {done.position}."
    return Answer(done, lambda screen, _: screen.line(message), table_of(Copied, [done]))


@command("")
def upgrade(exday: Exday) -> Answer[Upgraded]:
    """Bring an older store to this release's format now.

    Otherwise the first command that stores anything does. No event changes. Older releases then refuse the store.
    """
    done = exday.upgrade()
    message = f"Upgraded the store from format {done.previous} to {done.format}."
    if done.previous == done.format:
        message = f"The store has format {done.format} already."
    return Answer(done, lambda screen, _: screen.line(message), table_of(Upgraded, [done]))
