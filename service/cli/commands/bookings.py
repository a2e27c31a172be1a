"""What a position-keeping system books."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from exday.cli import options
from exday.cli.command import Answer, command
from exday.cli.screens.bookings import show_bookings, show_legs
from exday.cli.screens.screen import Screen
from exday.client import Exday
from exday.domain.views import Booking, Leg
from exday.infrastructure.writers.tables import table_of

Row = TypeVar("Row", Booking, Leg)


@command("--action handelsbanken", "--account A1 --as-of 2026-03-26", "--after 0 --legs --format csv")
@click.option("--action", metavar="ACTION", help="Only this action: its id, or a part of its company, ISIN or codes.")
@options.account
@click.option("--after", type=int, metavar="POSITION", help="All that was booked or reversed since. Start from 0.")
@click.option("--legs", is_flag=True, help="Show each booking as the contracts that close, and those that open.")
@options.viewpoint
def bookings(exday: Exday, legs: bool, **given: Any) -> Answer[Any]:
    """List each holding's old contract, new contract and cash.

    To book each row once, give the last row's position to --after the next time. A correction then comes as reversals
    and new rows. Without --after, only the rows that stand are listed.
    """

    def answer(rows: Sequence[Row], kind: type[Row], show: Callable[[Screen, Sequence[Row]], None]) -> Answer[Any]:
        def show_with_position(screen: Screen, _: object) -> None:
            show(screen, rows)
            if rows and given["after"] is not None:
                screen.line(f"Next time, give --after {rows[-1].position}.")

        return Answer(rows, show_with_position, table_of(kind, rows))

    if legs:
        return answer(exday.bookings(legs=True, **given), Leg, show_legs)
    return answer(exday.bookings(legs=False, **given), Booking, show_bookings)
