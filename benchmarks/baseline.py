"""The yardstick: listing, adjusting and replaying series as the eventsourcing library's tutorial teaches.

It has an aggregate for each series, fetched one by one, the library's own mapper and recorder, and one view table in
SQLite. It reads no file, hashes nothing and keeps no history, and its start-up is not timed. Do not slow it down.
"""

import json
import sqlite3
import sys
import tempfile
from decimal import ROUND_HALF_UP, Decimal
from time import perf_counter
from typing import Any
from urllib.parse import urlsplit

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

R, CENT, SHARE = Decimal("0.98614383"), Decimal("0.01"), Decimal(1)
AT_ONCE = 5000
"""The library's PostgreSQL recorder stalls on much larger saves."""


class Option(Aggregate):
    @event("Listed")
    def __init__(self, product: str, expiry: str, right: str, strike: Decimal, size: Decimal, price: Decimal) -> None:
        self.product, self.expiry, self.right = product, expiry, right
        self.strike, self.size, self.price, self.generation = strike, size, price, 0

    @event("Announced")
    def announce(self, action: str, ex_date: str) -> None:
        self.action = action

    @event("Snapshotted")
    def snapshot(self, action: str, holdings: dict[str, int]) -> None:
        self.holdings = holdings

    @event("Adjusted")
    def adjust(
        self, action: str, r: Decimal, was: Decimal, strike: Decimal, had: Decimal, size: Decimal, payment: Decimal
    ) -> None:
        self.strike, self.size = strike, size

    @event("Raised")
    def raise_version(self, action: str, generation: int) -> None:
        self.generation = generation


class Tutorial:
    def __init__(self, folder: str, url: str | None) -> None:
        settings = {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": f"{folder}/log.db"}
        if url:
            at = urlsplit(url)
            parts = {"DBNAME": at.path[1:], "HOST": at.hostname, "PORT": at.port or 5432, "USER": at.username}
            settings = {f"POSTGRES_{name}": str(value) for name, value in parts.items()}
            settings |= {"PERSISTENCE_MODULE": "eventsourcing.postgres", "POSTGRES_PASSWORD": at.password or "unused"}
        self.app: Any = Application(env=settings)
        self.view, self.position = sqlite3.connect(f"{folder}/view.db"), 0
        self.view.execute("PRAGMA journal_mode=WAL")
        self.view.execute("CREATE TABLE series (id TEXT PRIMARY KEY, product, expiry, side, strike, size, version)")

    def load(self, count: int) -> None:
        price = Decimal("1.25")
        self.listed = [Option("OPT", "2026-12-18", "C", Decimal(n + 1), Decimal(100), price) for n in range(count)]
        self._save(self.listed)

    def adjust(self) -> None:
        options = [self.app.repository.get(option.id) for option in self.listed]
        for o in options:
            strike, size = (o.strike * R).quantize(CENT, ROUND_HALF_UP), (o.size / R).quantize(SHARE, ROUND_HALF_UP)
            o.announce("action", "2026-06-04")
            o.snapshot("action", {})
            o.adjust("action", R, o.strike, strike, o.size, size, o.price * (size * R - o.size))
            o.raise_version("action", o.generation + 1)
        self._save(options)

    def rebuild(self) -> None:
        self.view.execute("DELETE FROM series")
        self.position = 0
        self._follow()

    def _save(self, options: list[Option]) -> None:
        for start in range(0, len(options), AT_ONCE):
            self.app.save(*options[start : start + AT_ONCE])
        self._follow()

    def _follow(self) -> None:
        write = self.view.execute
        while page := self.app.recorder.select_notifications(self.position + 1, AT_ONCE):
            for e in map(self.app.mapper.to_domain_event, page):
                id, kind = e.originator_id.hex, type(e).__name__
                if kind == "Listed":
                    row = id, e.product, e.expiry, e.right, str(e.strike), str(e.size)
                    write("INSERT INTO series VALUES (?, ?, ?, ?, ?, ?, 0)", row)
                elif kind == "Adjusted":
                    write("UPDATE series SET strike = ?, size = ? WHERE id = ?", (str(e.strike), str(e.size), id))
                elif kind == "Raised":
                    write("UPDATE series SET version = ? WHERE id = ?", (e.generation, id))
            self.view.commit()
            self.position = page[-1].id


def main(count: str, url: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tutorial, seconds = Tutorial(folder, url), {}
        for phase, arguments in ("load", [int(count)]), ("adjust", []), ("rebuild", []):
            began = perf_counter()
            getattr(tutorial, phase)(*arguments)
            seconds[phase] = perf_counter() - began
        tutorial.app.close()
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
