"""What a position-keeping system books."""

from typing import Literal, overload

from exday.client.arguments import Day, Moment
from exday.client.store import Store
from exday.domain import views


class Bookings(Store):
    @overload
    def bookings(
        self,
        *,
        action: str | None = None,
        account: str | None = None,
        after: int | None = None,
        legs: Literal[False] = False,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Booking]: ...

    @overload
    def bookings(
        self,
        *,
        action: str | None = None,
        account: str | None = None,
        after: int | None = None,
        legs: Literal[True],
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Leg]: ...

    def bookings(
        self,
        *,
        action: str | None = None,
        account: str | None = None,
        after: int | None = None,
        legs: bool = False,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Booking] | list[views.Leg]:
        """List the bookings that stand: one for each account and holding under an action.

        With `after`, it lists all that was booked or reversed since that position, in order. Start from 0, and next
        time give the last row's `position`. With `legs`, each booking comes as the contracts that close and those that
        open.
        """
        from exday.domain.bookings import legs_of
        from exday.projections import bookings

        self.require_position(after or 0)
        reader = self.reader(as_of, known_at)
        rows = bookings.stream(reader, bookings.wanted(reader, action, account, after))
        return [leg for row in rows for leg in legs_of(row)] if legs else list(rows)
