"""The state, on any business date and as it was known at any time."""

from exday.client.arguments import Day, FileLike, Moment, opened
from exday.client.store import Store
from exday.domain import views
from exday.projections.actions import action_states, find, on_record


class Queries(Store):
    def actions(self, *, as_of: Day | None = None, known_at: Moment | None = None) -> list[views.Action]:
        from exday.projections import tasks

        reader = self.reader(as_of, known_at)
        return [tasks.action_view(reader, state) for state in on_record(action_states(reader))]

    def action(self, action: str, *, as_of: Day | None = None, known_at: Moment | None = None) -> views.Action:
        from exday.projections import tasks

        reader = self.reader(as_of, known_at)
        return tasks.action_view(reader, find(action_states(reader), action))

    def series(
        self, product: str | None = None, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Series]:
        """`all` includes the delisted."""
        from exday.projections import series

        return series.select(self.reader(as_of, known_at), product and product.upper(), delisted=all)

    def positions(
        self,
        *,
        account: str | None = None,
        product: str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Position]:
        from exday.projections import positions

        return positions.select(self.reader(as_of, known_at), account, product and product.upper())

    def cash(
        self,
        *,
        account: str | None = None,
        product: str | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
    ) -> list[views.Cash]:
        from exday.projections import cash

        return cash.select(self.reader(as_of, known_at), account=account, product=product and product.upper())

    def result(self, action: str, *, as_of: Day | None = None, known_at: Moment | None = None) -> views.Result:
        """What an applied action did."""
        from exday.projections import results

        reader = self.reader(as_of, known_at)
        return results.select(reader, results.find_applied(reader, action))

    def export(
        self, action: str, *, account: str | None = None, as_of: Day | None = None, known_at: Moment | None = None
    ) -> bytes:
        """An applied action as an xlsx workbook. Its positions are those of the ex-date, or of `as_of`.

        With `account`, it has nothing of any other account.
        """
        from exday.usecases.exporting import export

        return export(self.reader(as_of, known_at), action, account)

    def template(self, kind: str, *, format: str | None = None) -> bytes:
        """A file to fill in: a table as `csv` or `xlsx`, an action as `toml` or `json`, an advice as `html`."""
        from exday.infrastructure.writers.templates import template

        return template(kind, format)[1]

    def history(
        self, series: str, *, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.LoggedEvent]:
        """One series' audit trail."""
        from exday.projections import trail

        return trail.history(self.reader(as_of, known_at), series.upper())

    def explain(
        self, action: str, *, series: str | None = None, as_of: Day | None = None, known_at: Moment | None = None
    ) -> views.Explanation:
        """Each figure with its formula, inputs, rounding and rule. `action` may be a series' id or a cash position."""
        from exday.usecases.review import explanation

        return explanation.explain_from(self.reader(as_of, known_at), action, series and series.upper())

    def breaks(
        self, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Break]:
        """Where loaded files and the record disagree. `all` includes the cleared."""
        from exday.projections import breaks

        reader = self.reader(as_of, known_at)
        return breaks.select(reader) if all else breaks.still_open(reader)

    def commands(self, *, as_of: Day | None = None, known_at: Moment | None = None) -> list[views.StoredCommand]:
        """What was done, oldest first. A command has no business date, so `as_of` leaves none out."""
        from exday.projections import commands

        return commands.select(self.reader(as_of, known_at))

    def reconcile(self, action: str, file: FileLike, *, known_at: Moment | None = None) -> views.Reconciliation:
        """Compare an applied action with Eurex's result text, or a later settlement file or API reply."""
        from exday.usecases.actions import reconciliation

        return reconciliation.reconcile(self.reader(None, known_at), action, opened(file))
