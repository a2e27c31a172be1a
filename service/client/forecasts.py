"""What an action would do."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Unpack, overload

from exday.client.arguments import (
    Columns,
    Day,
    FileLike,
    GivenPrices,
    Isins,
    Keys,
    Moment,
    Price,
    day_if_any,
    headings,
    opened,
    supplied,
)
from exday.client.store import Store
from exday.domain.errors import BadInput, NotFound
from exday.projections.actions import action_states

if TYPE_CHECKING:
    from exday.domain.forecasts import Forecast


class ForecastOptions(GivenPrices, total=False):
    at: Price | Sequence[Price]
    curves: bool
    date: Day | None
    account: str | None
    partial: bool
    keys: Keys | None
    columns: Columns | None
    cum_day: Day | None
    isin: Isins | None
    ex_date: Day | None
    fair_values: FileLike | None
    as_of: Day | None
    known_at: Moment | None


class Forecasts(Store):
    @overload
    def forecast(self, /, **options: Unpack[ForecastOptions]) -> "list[Forecast]": ...

    @overload
    def forecast(self, /, *files: FileLike, action: str, **options: Unpack[ForecastOptions]) -> "Forecast": ...

    @overload
    def forecast(self, what: FileLike, /, *more: FileLike, **options: Unpack[ForecastOptions]) -> "Forecast": ...

    def forecast(self, /, *what: FileLike, action: str | None = None, **options: Any) -> "Forecast | list[Forecast]":
        """Estimate what one action will do, from what is known now. It stores nothing, and makes no store.

        With neither `what` nor `action`, it returns a list for all open actions. These and the `options` are the
        arguments of `forecasts`.
        """
        found = self.forecasts(*what, action=action, **options)
        if not (what or action):
            return found
        if len(found) != 1:
            ids = ", ".join(each.action for each in found) or "none"
            raise NotFound(f"`forecast` is for one action, and found: {ids}.", "Give one, or use `forecasts`.")
        return found[0]

    def forecasts(
        self,
        *what: FileLike,
        action: str | None = None,
        at: Price | Sequence[Price] = (),
        curves: bool = False,
        date: Day | None = None,
        account: str | None = None,
        partial: bool = False,
        keys: Keys | None = None,
        columns: Columns | None = None,
        cum_day: Day | None = None,
        isin: Isins | None = None,
        ex_date: Day | None = None,
        fair_values: FileLike | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
        **prices: Unpack[GivenPrices],
    ) -> "list[Forecast]":
        """Return a forecast for each action that is named or whose notice is given, or else for all open actions.

        - `what`: stored actions, notices, and files of prices and positions. The files count beside what is stored.
        - `action`: a stored action. It is never taken for a file, so pass text from a stranger here.
        - `at`: other closes at which to give the cash, such as `["140", "-5%", "+5%"]`.
        - `curves`: also give the cash over a range of closes, to plot.
        - `account`: only that account. It is also the account of a file's rows that have none.
        - `date`, `partial`, `keys`, `columns`: as for `load`.
        """
        from exday.usecases import loading
        from exday.usecases.forecasting import forecast, given

        names = [each for each in what if isinstance(each, str) and self._names_an_action(each)]
        files = [opened(each) for each in what if each not in names] + ([opened(fair_values)] if fair_values else [])
        day, (isins, ex_day) = day_if_any(cum_day), supplied(isin, ex_date)
        options = loading.Options(day_if_any(date), account, partial, keys)
        read = given.read(files, options, headings(columns), cum_day=day, isins=isins, ex_date=ex_day)
        if (isins or ex_day) and not read.notices:
            raise BadInput("An ISIN or ex-date only completes a notice, and none is given.", "Give the notice too.")
        if date and not files:
            raise BadInput("--date dates the rows of a file, and none is given.", "For an earlier day, give --as-of.")
        question = forecast.Question(
            actions=[*names, *([] if action is None else [action])],
            prices=prices,
            at=at if isinstance(at, list | tuple) else [at],
            cum_day=day,
            account=account,
            as_of=day_if_any(as_of),
            curves=curves,
        )
        self.changed = self.found_empty = False
        if not files:
            return forecast.from_the_store(self.reader(known_at=known_at), question)
        if known_at is not None:
            raise BadInput("Files are read beside the store as it is now.", "Leave out --known-at, or the files.")
        if not self._database.exists():
            return forecast.with_files(None, self._claimed(), read, question, self._progress)
        (who := self.whoami()).require("operator")
        return forecast.with_files(self._database, who, read, question, self._progress)

    def _names_an_action(self, text: str) -> bool:
        """An action's id goes before a file of that name. A mistyped path is to be refused as a file."""
        is_a_file = os.path.exists(text) and not os.path.isdir(text)
        if not (is_a_file or PurePath(text).parts[1:] or PurePath(text).suffix[1:].isalnum()):
            return True
        states = action_states(self.reader())
        return text in states if is_a_file else bool(states.fitting(text))
