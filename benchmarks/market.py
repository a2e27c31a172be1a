"""The benchmark's input: Eurex's market of 2015-06-03 where that file is at hand, or else an illustrative one."""

import json
import random
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple, Self
from zlib import crc32

REAL = Path(__file__).resolve().parents[2] / "shared" / "data" / "market" / "settlement-2015-06-03.zip"
FIRST_DAY = date(2015, 6, 3)
HERMES = "HMI", "HMIH"
RIGHT, STRIKE, VERSION, STYLE, FLEX, PRICE = 1, 2, 3, 7, 9, 10
"""Places in a series line."""


class Expiry(NamedTuple):
    day: date
    close: str
    series: list[list[str]]


class Market(NamedTuple):
    """`products` holds each product's currency and expiries."""

    day: date
    products: dict[str, tuple[str, list[Expiry]]]

    @classmethod
    def real(cls) -> Self:
        products: dict[str, tuple[str, list[Expiry]]] = {}
        with zipfile.ZipFile(REAL) as archive:
            for line in archive.read(archive.namelist()[0]).decode().splitlines():
                match line.split(";"):
                    case ["P", code, _, _, currency, *_]:
                        _, expiries = products.setdefault(code, (currency, []))
                    case ["E", _, _, year, month, day, close, *_]:
                        expiries.append(Expiry(date(2000 + int(year), int(month), int(day)), close, []))
                    case ["S", *_] as fields:
                        expiries[-1].series.append(fields)
        return cls(FIRST_DAY, products)

    @classmethod
    def made_up(cls, count: int) -> Self:
        """Shaped like the real one: an option and a future on each share, and 200 series for the two on average."""
        chance, products = random.Random(1), {}
        days = [date(2015, month, 19) for month in (6, 7, 8, 9, 12)] + [date(2016, month, 17) for month in (3, 6, 12)]
        for number in range(max(count // 200, 2)):
            option, future = (f"O{number}", f"F{number}") if number else HERMES
            close, rungs = (chance.randrange(20, 400), chance.randrange(2, 23)) if number else (362, 16)
            strikes = [close * (rungs + n) // (rungs * 3 // 2) + n for n in range(rungs)]
            lines = [_line(right, strike) for strike in strikes for right in "CP"]
            products[option] = "EUR", [Expiry(day, f"{close}.00", lines) for day in days]
            products[future] = "EUR", [Expiry(day, f"{close}.00", [_line("", 0, close)]) for day in days]
        return cls(FIRST_DAY, products)

    @classmethod
    def of_one_option(cls, count: int) -> Self:
        """The baseline's series."""
        calls = Expiry(date(2026, 12, 18), "362.30", [_line("C", n + 1) for n in range(count)])
        return cls(date(2026, 6, 3), {"OPT": ("EUR", [calls])})

    @property
    def size(self) -> int:
        return sum(len(expiry.series) for _, expiries in self.products.values() for expiry in expiries)

    def only(self, *codes: str) -> Self:
        return self._replace(products={code: self.products[code] for code in codes})

    def times(self, copies: int) -> Self:
        return self._replace(products={f"{c}_{n}": p for n in range(copies) for c, p in self.products.items()})

    def next_day(self, percent_changing: int = 1) -> Self:
        """Every price moves. An option that changes swaps a strike for a new one, and a future gains an expiry."""
        day = self.day + timedelta(3 if self.day.weekday() == 4 else 1)
        products = {}
        for number, (code, (currency, expiries)) in enumerate(self.products.items()):
            living = [expiry for expiry in expiries if expiry.day >= day]
            if living and (number + day.toordinal()) % 100 < percent_changing:
                last = max(living)
                if last.series[0][RIGHT]:
                    living[living.index(last)] = last._replace(series=[*last.series[1:], _line("C", day.toordinal())])
                else:
                    living.append(last._replace(day=last.day + timedelta(28)))
            products[code] = currency, living
        return type(self)(day, products)

    def settlement_file(self, path: Path) -> Path:
        with path.open("w") as out:
            out.writelines(f"{line}\n" for line in self._lines())
        return path

    def _lines(self) -> Iterator[str]:
        move = (self.day - FIRST_DAY).days / 100 if self.day.year == FIRST_DAY.year else 0
        for code, (currency, expiries) in self.products.items():
            yield f"P;{code};0.0100;0.0100;{currency};T"
            for day, close, series in expiries:
                yield f"E;{day:%y};{day.month};{day:%y};{day.month};{day.day};{close}"
                for f in series:
                    yield ";".join([*f[:PRICE], f"{float(f[PRICE]) + move:.6f}", *f[PRICE + 1 :]] if move else f)
        yield f"*EOF*;P;{self.size};{self.day:%Y%m%d};EUREX;EUREX;;SETTLEMENT PRICE CONFIG"

    def positions_file(self, path: Path, count: int) -> Path:
        """Accounts of 1,000 positions, spread over the whole market. The same each day, but for their size."""
        keys = [
            f"{code},{day},{f[RIGHT]},{f[STRIKE] if f[RIGHT] else ''},{f[VERSION]},N,{f[STYLE]}"
            for code, (_, expiries) in self.products.items()
            for day, _, series in expiries
            for f in series
            if f[FLEX] == "N"
        ]
        keys = [key for key, times in Counter(keys).items() if times == 1]
        keys.sort(key=lambda key: crc32(key.encode()))
        with path.open("w") as out:
            out.write("date,account,product,expiry,right,strike,version,flex,style,long,short\n")
            for n, key in enumerate(islice(cycle(keys), count)):
                out.write(f"{self.day},A{n // min(1000, len(keys))},{key},{1 + (n + self.day.day) % 50},0\n")
        return path

    def action_file(self, path: Path, *codes: str) -> Path:
        """The terms of Hermès in 2015, going ex on the next day."""
        products = [
            {"code": c, "type": "option" if self.products[c][1][0].series[0][RIGHT] else "future"} for c in codes
        ]
        terms = {"kind": "special_dividend", "currency": "EUR", "special_dividend": "5.00", "regular_dividend": "1.45"}
        facts = {"id": path.stem, "company": path.stem, "isins": ["FR0000052292"], "ex_date": str(self.next_day().day)}
        path.write_text(json.dumps({**facts, "terms": terms, "products": products}))
        return path


def _line(right: str, strike: int, price: float = 1.25) -> list[str]:
    return f"S;{right};{strike}.000000;0;A;100.0000;S;{'A' * len(right)};;N;{price:.6f};{price:.6f};".split(";")
