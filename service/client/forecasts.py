"""What an action would do."""

from collections.abc import Sequence
from typing import Any, Unpack, overload

from exday.client.arguments import Columns, Day, FileLike, GivenPrices, Isins, Keys, Moment, Price
from exday.client.store import Store
from exday.domain.forecasts import Forecast


class Outlook(GivenPrices, total=False):
    at: Sequence[Price]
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
    def forecast(self, /, **given: Unpack[Outlook]) -> list[Forecast]: ...

    @overload
    def forecast(self, action: FileLike, /, *files: FileLike, **given: Unpack[Outlook]) -> Forecast: ...

    def forecast(self, /, *what: FileLike, **given: Any) -> Forecast | list[Forecast]:
        """What an action would do, on what is known now; with no argument, every open action. It stores nothing.

        `what` is a stored action or a notice, and any files of prices and positions. `at` are other closes at which
        to give the cash, such as `["140", "-5%", "+5%"]`. Without files, `account` limits it to that account.
        """
        raise NotImplementedError
