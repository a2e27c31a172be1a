"""What the clients are told."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from exday.client.arguments import Day, FileLike, GivenPrices, Moment, opened
from exday.client.forecasts import Forecasts

if TYPE_CHECKING:
    from exday.infrastructure.writers.advices.batch import Batch
    from exday.infrastructure.writers.advices.files import Advice


class AdviceOptions(GivenPrices, total=False):
    account: str | None
    language: str | None
    firm: str | None
    template: FileLike | None
    since: Moment | None
    as_of: Day | None
    known_at: Moment | None


class Advices(Forecasts):
    def advice(
        self, action: str, output: str | os.PathLike[str] | None = None, **options: Unpack[AdviceOptions]
    ) -> list["Advice"]:
        """Return a printable letter for each account that an action touches.

        With `output`, they are also written to that folder, in place of the action's earlier letters. The `options` are
        the keywords of `advice_batch`.
        """
        batch = self.advice_batch(action, **options)
        return batch.advices if output is None else batch.write(Path(output)).advices

    def advice_batch(
        self,
        action: str,
        *,
        account: str | None = None,
        language: str | None = None,
        firm: str | None = None,
        template: FileLike | None = None,
        since: Moment | None = None,
        as_of: Day | None = None,
        known_at: Moment | None = None,
        **prices: Unpack[GivenPrices],
    ) -> "Batch":
        """Return an action's letters together with the warnings for whoever sends them. It writes nothing.

        An action that is not applied yet gets pre-advices, from a forecast at the `prices`.

        - `language`: `en` (the default) or `de`.
        - `firm`: the sender's name. The default is `$EXDAY_FIRM`.
        - `template`: a Jinja template of your own. The default is `$EXDAY_ADVICE_TEMPLATE`.
        - `since`: the time or position of the last advice, so that a letter can show what has changed. The default is
          just before the last correction.
        """
        from exday.infrastructure.writers.advices.batch import Stationery
        from exday.usecases import advising

        template = template or os.environ.get("EXDAY_ADVICE_TEMPLATE")
        stationery = Stationery(
            language=language or "en",
            firm=firm or os.environ.get("EXDAY_FIRM", ""),
            template=opened(template) if template else None,
        )
        earlier = None if since is None else self.reader(as_of, since).position
        if str(since).isdecimal():  # one beyond the log's end would say that nothing has changed
            self.require_position(int(str(since)))
        reader = self.reader(as_of, known_at)
        mailing = advising.mailing(
            reader,
            action,
            since=earlier,
            forecast=lambda id: self.forecast(id, as_of=as_of, known_at=reader.position, **prices),
            has_prices=any(price is not None for price in prices.values()),
        )
        return stationery.batch(mailing, account)
