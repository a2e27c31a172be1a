"""What a position-keeping system books."""

from exday.client.arguments import Day, Moment
from exday.client.store import Store
from exday.domain import views


class Bookings(Store):
    def bookings(
        self,
        *,
        action: str | None = None,
        account: str | None = None,
        after: int | str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Booking]:
        """The bookings that stand. With `after`, all that was booked or reversed since that position, in order."""
        from exday.projections import bookings, results

        reader = self.reader(as_of, known_at)
        rows = bookings.standing(reader, action=results.find_applied(reader, action or "").id)
        return [row for row in rows if account in (None, row.account)]
