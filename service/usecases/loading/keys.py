"""Finding the series that a row's key means, as of the row's own date."""

from collections import defaultdict
from datetime import date

from exday.domain.contracts import Key
from exday.domain.matching import compatible
from exday.domain.views import Series
from exday.projections import series
from exday.projections.series import Life
from exday.usecases.loading.batch import Batch


class Finder:
    """One product on one day."""

    def __init__(self, batch: Batch, code: str, day: date) -> None:
        self._batch, self._day = batch, day
        lives = series.lives(batch.work.reader.on(day), code)
        first = min(life.listed_on for life in lives)
        if day < first and not any(day < state.ex_date <= first for state in batch.actions_on(code)):
            batch.warn(f"Rows of {day} are matched to the series of {first}, the first day that is loaded.")
            day, lives = first, series.lives(batch.work.reader.on(first), code)
        self._living = {life.series.id: life for life in lives if life.lives_on(day)}
        self._now: dict[tuple[object, ...], list[Life]] = defaultdict(list)
        self._before: dict[tuple[object, ...], list[Life]] = defaultdict(list)
        for life in self._living.values():
            s = life.series
            self._now[s.right, s.strike, s.version].append(life)
            for old in {(key.right, key.strike, key.version) for key in life.old_keys(day)} - {
                (s.right, s.strike, s.version)
            }:
                self._before[old].append(life)
        self.reused: dict[str, list[str]] = {}
        """For each series found under a reused key, the adjusted series that had it before."""

    def find(self, line: int, key: Key, month: tuple[int, int] | None = None, id: str | None = None) -> str | None:
        """The series' id, or None with a fault noted."""

        def fits(life: Life) -> bool:
            expiry = life.series.expiry
            return (expiry == key.expiry if key.expiry else (expiry.year, expiry.month) == month) and compatible(
                life.series, key
            )

        core = key.right, key.strike, key.version
        now, before = [*filter(fits, self._now.get(core, ()))], [*filter(fits, self._before.get(core, ()))]
        wish = self._batch.options.keys
        if id is not None:
            if not any(life.series.id == id for life in now + before):
                self._batch.fault(line, f"The series {id} is not {key} on {self._day}.", "Mend the id or the key.")
                return None
            return id
        if now and before and wish is None and any(life.provisional for life in now):
            self._batch.fault(
                line,
                f"{key} may be stale: it is the old key of the adjusted {_names(before)}, and the key of the new, "
                f"provisional {_names(now)}.",
                "Give --keys old if the file still has the keys from before the adjustment, or else --keys new.",
            )
            return None
        found = (before or now) if wish == "old" else now if wish == "new" else (now or before)
        if len(found) == 1:
            if found is before and wish is None:
                self._batch.warn(
                    "Some rows have keys from before an adjustment. They are booked on the adjusted series."
                )
            elif before and wish is None:
                self.reused[found[0].series.id] = [life.series.id for life in before]
            return found[0].series.id
        if found:
            remedy = "Say which is meant, in the column expiry, flex, style or series (the id)."
            self._batch.fault(line, f"{key} is ambiguous on {self._day}: it fits {_names(found)}.", remedy)
        else:
            self._batch.fault(line, f"{key} is not listed on {self._day}.", self._hint(key))
        return None

    def _hint(self, key: Key) -> str:
        alike = [life.series for life in self._living.values() if life.series.right == key.right]
        strikes = {
            s.strike for s in alike if s.strike is not None and (s.expiry, s.version) == (key.expiry, key.version)
        }
        if strikes and (wanted := key.strike) is not None and wanted not in strikes:
            nearest = sorted(sorted(strikes, key=lambda strike: abs(strike - wanted))[:2])
            return f"Nearest strikes: {', '.join(f'{strike:f}' for strike in nearest)}."
        return "Check the row, or load that day's series first."


def _names(lives: list[Life]) -> str:
    def name(s: Series) -> str:
        return f"{s.key} ({', '.join(filter(None, [s.id, s.style and f'style {s.style}', s.settlement]))})"

    return " and ".join(name(life.series) for life in lives)
