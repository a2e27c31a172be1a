"""The commands of an operator."""

import datetime
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Unpack

from msgspec.structs import replace

from exday.client.arguments import (
    Columns,
    Day,
    FileLike,
    GivenPrices,
    Isins,
    Keys,
    day_if_any,
    headings,
    opened,
    supplied,
    to_day,
)
from exday.client.store import Store
from exday.domain import views
from exday.domain.access import Request
from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File

if TYPE_CHECKING:
    from exday.usecases.actions.announcement import Filed
    from exday.usecases.work import Work


class Commands(Store):
    def load(
        self,
        *files: FileLike,
        date: Day | None = None,
        account: str | None = None,
        partial: bool = False,
        keys: Keys | None = None,
        columns: Columns | None = None,
        dry_run: bool = False,
    ) -> list[views.Loaded]:
        """Record files of series and prices, products, positions, open interest, orders or fair values.

        They may come in any order, and each is known by its content. It returns one report for each file.

        - `date`: the business date of rows that have none.
        - `account`: the account of positions that have none.
        - `partial`: replace the accounts' holdings only in the products that the file names, and not in all.
        - `keys`: `"old"` or `"new"`. It says whether a key that fits two series is from before an adjustment or after.
        - `columns`: your own headings for exday's columns, as `{"account": "Mappe"}` or `"account=Mappe,net=Bestand"`.
        """
        from exday.usecases import loading

        options = loading.Options(day_if_any(date), account, partial, keys)
        read = loading.read([opened(file) for file in files], headings(columns), account, options.day)
        return self._command("load", lambda work: loading.load_or_preview(work, read, options), dry_run)

    def announce(
        self,
        file: FileLike,
        *,
        cum_day: Day | None = None,
        original: FileLike | None = None,
        isin: Isins | None = None,
        ex_date: Day | None = None,
    ) -> views.Action:
        """Record a notice or action file, and return the action. No figure changes until it is applied.

        `original` is the notice that an action file was written from. It is kept as evidence.
        """
        from exday.usecases.actions import announcement

        filed = announcement.read(opened(file), day_if_any(cum_day), _file(original), *supplied(isin, ex_date))
        action = self._command("announce", lambda work: work.action_view(announcement.announce(work, filed)))
        return replace(action, notice_warnings=list(filed.warnings))

    def amend(
        self,
        action: str,
        file: FileLike | None = None,
        *,
        reason: str = "",
        cum_day: Day | None = None,
        isin: Isins | None = None,
        ex_date: Day | None = None,
    ) -> views.Action:
        """Replace the notice of an action that is not applied yet with `file`, or move its cum day."""
        from exday.usecases.actions import announcement

        day = day_if_any(cum_day)
        filed = self._new_notice(file, day, isin, ex_date)
        amended = self._revise("amend", lambda work: announcement.amend(work, work.find(action), filed, day, reason))
        return replace(amended, notice_warnings=list(filed.warnings if filed else ()))

    def _new_notice(
        self, file: FileLike | None, cum_day: datetime.date | None, isin: Isins | None, ex_date: Day | None
    ) -> "Filed | None":
        from exday.usecases.actions import announcement

        if not file and (isin or ex_date):
            raise BadInput("An ISIN or ex-date only completes a notice, and none is given.", "Give the new notice too.")
        return announcement.read(opened(file), cum_day, None, *supplied(isin, ex_date)) if file else None

    def cancel(self, action: str, *, reason: str = "") -> views.Action:
        """Call off an action that is not applied yet. For an applied one, use `correct` with `withdraw`."""
        from exday.usecases.actions import announcement

        return self._revise("cancel", lambda work: announcement.cancel(work, work.find(action), reason))

    def _revise(self, name: str, revise: Callable[["Work"], str]) -> views.Action:
        from exday.usecases.access import approval

        def decide(work: "Work") -> views.Action:
            id = revise(work)
            if work.position > work.start:
                approval.close_open(work, id, "void", f"`exday {name}` changed the action since it was proposed.")
            return work.action_view(id)

        return self._command(name, decide)

    def adjust(
        self,
        action: str,
        *,
        dry_run: bool = False,
        cum_day: Day | None = None,
        fair_values: FileLike | None = None,
        expect: str | None = None,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """Apply an announced action to all its series, and return the new figures and the cash.

        Without `close`, it takes the close in the cum day's loaded files. Under four eyes it only proposes the change,
        and the result's `status` is `proposed`.
        """
        from exday.usecases.access import requests

        request = requests.request(
            "adjust", action, prices, cum_day=day_if_any(cum_day), fair_values=_file(fair_values)
        )
        return self._change(request, dry_run, expect)

    def _change(self, request: Request, dry_run: bool, expect: str | None) -> views.Result:
        from exday.usecases.access import approval

        def decide(work: "Work") -> views.Result:
            result: views.Result = approval.submit(work, replace(request, subject=work.find(request.subject)), expect)
            return result

        return self._command(request.command, decide, dry_run)

    def run(
        self,
        *files: FileLike,
        date: Day | None = None,
        account: str | None = None,
        partial: bool = False,
        keys: Keys | None = None,
        columns: Columns | None = None,
        cum_day: Day | None = None,
        isin: Isins | None = None,
        ex_date: Day | None = None,
        dry_run: bool = False,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """Do `load`, `announce` and `adjust` for one action, in one transaction. One of the `files` is the notice.

        `date`, `account`, `partial`, `keys` and `columns` are those of `load`.
        """
        from exday.usecases import loading
        from exday.usecases.actions import run

        options = loading.Options(day_if_any(date), account, partial, keys)
        filed, read = run.read(
            [opened(file) for file in files],
            day_if_any(cum_day),
            options,
            headings(columns),
            *supplied(isin, ex_date),
        )
        return self._command("run", lambda work: run.run(work, filed, read, options, prices), dry_run)

    def correct(
        self,
        action: str,
        file: FileLike | None = None,
        *,
        reason: str,
        withdraw: bool = False,
        dry_run: bool = False,
        cum_day: Day | None = None,
        isin: Isins | None = None,
        ex_date: Day | None = None,
        fair_values: FileLike | None = None,
        expect: str | None = None,
        **prices: Unpack[GivenPrices],
    ) -> views.Result:
        """Make an applied action again from the state before it, with other prices or with a new notice in `file`.

        It reverses the old cash, books the new, and makes any later actions on those series again. It reuses the prices
        that you gave before; if the cum day moves, give them again. With `withdraw`, it only reverses the action. Under
        four eyes it only proposes the change.
        """
        from exday.usecases.access import requests

        filed = self._new_notice(file, None, isin, ex_date)
        notice = File(filed.document.name, filed.document.content) if filed and filed.document else None
        request = requests.request(
            "correct", action, prices, cum_day=day_if_any(cum_day), reason=reason, withdraw=withdraw,
            notice=notice, fair_values=_file(fair_values),
        )  # fmt: skip
        result = self._change(request, dry_run, expect)
        result.warnings += filed.warnings if filed else ()
        return result

    def convert_sizes(self, ex_date: Day, *, dry_run: bool = False) -> views.Result:
        """Round all fractional option sizes to whole shares from `ex_date` on, and book the equalisation payments."""
        from exday.usecases.actions import run

        return self._command("convert-sizes", lambda work: run.convert_sizes(work, to_day(ex_date)), dry_run)

    def successor(self, *products: str, code: str, on: Day) -> list[views.Series]:
        """Record the circular that names the successor of the adjusted futures `products`, and return its series.

        `code` is the successor's product code, and `on` its first trading day.
        """
        from exday.usecases.actions import successor

        return self._command("successor", lambda work: successor.introduce(work, products, code, to_day(on)))

    def close_day(
        self, day: Day, *, dry_run: bool = False, expect: str | None = None, confirm: str | Sequence[str] = ()
    ) -> views.DayClosed:
        """Run the evening job for `day`, and return what it did and what still waits.

        It applies the actions that are due, books variation margin, and delists what has expired or has no open
        interest left. `confirm` names actions that were held back on a doubt, and whose inputs are right after all.
        """
        from exday.usecases.evening.close_day import close_day

        actions = [confirm] if isinstance(confirm, str) else confirm
        return self._command("close-day", lambda work: close_day(work, to_day(day), expect, actions), dry_run)

    def accept(self, break_id: str, *, note: str, adopt: bool = False) -> views.Break:
        """Clear the break `break_id`, and keep exday's figures. `note` says why.

        With `adopt`, the series take the file's figures instead. Under four eyes that is only proposed.
        """
        from exday.usecases.access import approval, requests
        from exday.usecases.evening import breaks

        def decide(work: "Work") -> views.Break:
            if not adopt:
                return breaks.accept(work, break_id, note, adopt=False)
            request = requests.request("adopt", breaks.find(work, break_id).id, {}, reason=note)
            adopted: views.Break = approval.submit(work, request)
            return adopted

        return self._command("accept", decide)

    def undo(self, command: str, *, reason: str, dry_run: bool = False, expect: str | None = None) -> views.Undone:
        """Take back what a command stated, and return what changes without it. `command` is an id from `commands`.

        Under four eyes, an undo that changes an applied action, its margin or adopted figures is only proposed.
        """
        from exday.usecases.access import approval

        request = Request(command="correct", subject=command.strip().lower(), reason=reason, undo=True)
        undone: views.Undone = self._command("undo", lambda work: approval.submit(work, request, expect), dry_run)
        return undone


def _file(file: FileLike | None) -> File | None:
    return opened(file) if file else None
