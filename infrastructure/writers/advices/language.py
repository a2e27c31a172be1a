"""A language's words, and its way of writing numbers and dates."""

import re
import tomllib
from datetime import UTC, date, datetime
from decimal import Decimal
from importlib.resources import files
from typing import Any

from exday.domain.errors import BadInput

LANGUAGES = ("en", "de")
_NUMBER = re.compile(r"(?<![\w.])[0-9]+(?:\.[0-9]+)?(?!\w)")
_OPERATORS = {" x ": " × ", " - ": " − ", " / ": " ÷ "}


class Language:
    def __init__(self, code: str) -> None:
        self.code = code.lower()
        if self.code not in LANGUAGES:
            raise BadInput(f"There are no advices in {code[:40]!r}.", "Choose en for English or de for German.")
        self.words: dict[str, Any] = tomllib.loads(files(__package__).joinpath(f"{self.code}.toml").read_text("utf-8"))
        self._formats = self.words["formats"]
        self._marks = str.maketrans({".": self._formats["decimal"], ",": self._formats["thousands"]})

    def say(self, section: str, key: str, /, **fields: object) -> str:
        sentence: str = self.words[section][key]
        return sentence.format_map(fields)

    def number(self, value: Decimal | int) -> str:
        """With the decimals that it has."""
        return format(Decimal(value), ",f").translate(self._marks)

    def money(self, amount: Decimal, currency: str | None) -> str:
        number = self.number(amount)
        return self.say("formats", "money", amount=number, currency=currency) if currency else number

    def shares(self, count: Decimal) -> str:
        pattern: str = self._formats["shares"][count != 1]
        return pattern.format(count=self.number(count))

    def date(self, day: date, *, short: bool = False) -> str:
        parts = {"day": day.day, "month": day.month, "year": day.year}
        month_name = self._formats["months"][day.month - 1]
        return self.say("formats", "short_date" if short else "date", month_name=month_name, **parts)

    def time(self, moment: datetime) -> str:
        moment = moment.astimezone(UTC)
        return self.say("formats", "time", date=self.date(moment.date()), time=f"{moment:%H:%M}")

    def arithmetic(self, plain: str) -> str:
        """From the way that exday records it: `(142.35 - 9.50) / 142.35`."""
        text = _NUMBER.sub(lambda found: self.number(Decimal(found[0])), plain)
        for operator, printed in _OPERATORS.items():
            text = text.replace(operator, printed)
        return text
