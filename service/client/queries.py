"""The state, on any business date and as it was known at any time."""

from exday.client.arguments import Day, FileLike, Moment, opened
from exday.client.store import Store
from exday.domain import views
from exday.projections.actions import action_states, on_record


class Queries(Store):
    def actions(self, *, as_of: Day | None = None, known_at: Moment | None = None) -> list[views.Action]:
        """List the actions on record, each with its status and what is still to do."""
        from exday.projections import tasks

        reader = self.reader(as_of, known_at)
        return [tasks.action_view(reader, state) for state in on_record(action_states(reader))]

    def action(self, action: str, *, as_of: Day | None = None, known_at: Moment | None = None) -> views.Action:
        """Return one action. It raises `NotFound` if none fits, or several do."""
        from exday.projections import tasks

        reader = self.reader(as_of, known_at)
        return tasks.action_view(reader, action_states(reader).find(action))

    def series(
        self, product: str | None = None, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Series]:
        """List the series of one product, or of all products. `all` includes the delisted ones."""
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
        """List what each account holds, under its series' strike and version as they then stand."""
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
        """List the payments in the order of booking, reversals included. Their sum is what the accounts receive."""
        from exday.projections import cash

        return cash.select(self.reader(as_of, known_at), account=account, product=product and product.upper())

    def result(self, action: str, *, as_of: Day | None = None, known_at: Moment | None = None) -> views.Result:
        """Return what an applied action did: R, each series before and after, the cash and the bookings."""
        from exday.projections import results

        reader = self.reader(as_of, known_at)
        return results.select(reader, results.find_applied(reader, action))

    def export(
        self, action: str, *, account: str | None = None, as_of: Day | None = None, known_at: Moment | None = None
    ) -> bytes:
        """Return an applied action as the bytes of an xlsx workbook.

        Its positions are those of the ex-date, or of `as_of`. With `account`, it has nothing of any other account.
        """
        from exday.usecases.exporting import export

        return export(self.reader(as_of, known_at), action, account)

    def template(self, kind: str, *, format: str | None = None) -> bytes:
        """Return the bytes of a file to fill in. It needs no store.

        - `kind` is `positions`, `series`, `products`, `open-interest`, `orders` or `fair-values`: `format` is `csv`
          (the default) or `xlsx`.
        - `kind` is `action`: `format` is `toml` (the default) or `json`.
        - `kind` is `advice`: `format` is `html`.
        """
        from exday.infrastructure.writers.templates import template

        return template(kind, format)[1]

    def history(
        self, series: str, *, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.LoggedEvent]:
        """List the events of one series, oldest first. `series` is its id, such as `SHB-000003`."""
        from exday.projections import trail

        return trail.history(self.reader(as_of, known_at), series.upper())

    def explain(
        self, action: str, *, series: str | None = None, as_of: Day | None = None, known_at: Moment | None = None
    ) -> views.Explanation:
        """Return each figure of an action with its formula, inputs, rounding and rule.

        `series` is a series' id, and narrows it to that one. In place of the `action` you may give a series' id, or a
        cash row's `position` as text.
        """
        from exday.usecases.review import explanation

        return explanation.explain_from(self.reader(as_of, known_at), action, series and series.upper())

    def breaks(
        self, *, all: bool = False, as_of: Day | None = None, known_at: Moment | None = None
    ) -> list[views.Break]:
        """List the open breaks, where loaded files and the record disagree. `all` includes the cleared ones."""
        from exday.projections import breaks

        reader = self.reader(as_of, known_at)
        return breaks.select(reader) if all else breaks.still_open(reader)

    def commands(self, *, as_of: Day | None = None, known_at: Moment | None = None) -> list[views.StoredCommand]:
        """List the stored commands, oldest first, with the ids that `undo` takes.

        A command has no business date, so `as_of` leaves none out.
        """
        from exday.projections import commands

        return commands.select(self.reader(as_of, known_at))

    def reconcile(self, action: str, file: FileLike, *, known_at: Moment | None = None) -> views.Reconciliation:
        """Compare an applied action with the exchange's figures, and return where they differ. It stores nothing.

        `file` is Eurex's result text, or a later settlement file or API reply.
        """
        from exday.usecases.actions import reconciliation

        return reconciliation.reconcile(self.reader(None, known_at), action, opened(file))
