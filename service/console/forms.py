"""A form that was refused: all its faults, each with its field, and what was typed and chosen."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from exday.client.arguments import to_day, to_moment
from exday.console.carrying import Files, packed
from exday.console.language import fields_named
from exday.console.tables import FILTER
from exday.domain.errors import BadInput, BadRows, Refusal
from exday.infrastructure.readers import typed
from exday.projections.reader import moment
from exday.usecases.actions import typed_prices


class BadField(BadInput):
    """A fault that the console finds itself, and so knows the field of."""

    def __init__(self, field: str, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.field = field


class Fault(NamedTuple):
    """`id` is that of its line on the page."""

    id: str
    refusal: Refusal
    fields: list[str]

    @property
    def is_brief(self) -> bool:
        """Whether it fits under its field too."""
        return not self.refusal.file and len(self.refusal.cause) < 140


def _time(text: str) -> object:
    return moment(to_moment(text), end_of_day=True)


_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("date", "day", "on", "ex_date", "cum_day", "issued", "expires", "as_of"), to_day),
    **dict.fromkeys(("since", "until"), _time),
    "known_at": lambda text: text.isdecimal() or _time(text),
    "isin": typed.isins,
    "columns": typed.columns,
}
"""By a field's name, what the core reads it with."""
_REQUIRED = ("reason", "note")
_NOT_SENT_AGAIN = ("csrf", "carried", "leave_out", "digest")


class Sent:
    """What came with the request. The fields of a page ask it for their values and faults.

    Forms on one page share the names of fields, so only the form that was refused gets answers: see `enter`.
    """

    def __init__(self, path: str, values: Mapping[str, str], files: Files, refusal: Refusal | None) -> None:
        self.path, self.values, self.files, self.refusal = path, values, files, refusal
        self.is_here = False
        """Whether the form that is being drawn is the one that was refused."""
        self.marked: set[str] = set()

    def was_refused(self, *paths: str) -> bool:
        return self.refusal is not None and self.path in paths

    def enter(self, *paths: str) -> str:
        """The form that is drawn from here on is sent to one of these paths."""
        self.is_here = self.was_refused(*paths)
        return ""

    def typed(self, name: str, otherwise: object = "") -> object:
        return self.values.get(name, otherwise) if self.is_here else otherwise

    def kept(self, name: str) -> list[str]:
        return [file.name for file in self.files.get(name, ())] if self.is_here and self.carried else []

    def faults_of(self, name: str) -> list[Fault]:
        if found := [fault for fault in self.faults if name in fault.fields] if self.is_here else []:
            self.marked.add(name)
        return found

    def concerns(self, names: Iterable[str]) -> bool:
        return any(self.typed(name) or self.faults_of(name) for name in names)

    def cannot_read(self, name: str) -> bool:
        return any(fault.field == name for fault in self._unreadable())

    @cached_property
    def carried(self) -> str:
        return packed(self.files)

    @property
    def again(self) -> dict[str, str]:
        """The hidden fields with which a preview sends the same once more."""
        values = {
            name: value
            for name, value in self.values.items()
            if name not in _NOT_SENT_AGAIN and not name.endswith(FILTER)
        }
        return values | ({"carried": self.carried} if self.carried else {})

    @cached_property
    def faults(self) -> list[Fault]:
        """The core stops at the first value that it cannot read, so the others are tried here."""
        if self.refusal is None:
            return []
        refused = list(each_of(self.refusal))
        known = {each.field for each in refused if isinstance(each, BadField)}
        unread = [each for each in self._unreadable() if each.field not in known]
        causes = {each.cause for each in unread}
        every = [(each, self._fields_of(each)) for each in (*unread, *(r for r in refused if r.cause not in causes))]
        for name in _REQUIRED:
            if self.values.get(name) == "" and not any(name in fields for _, fields in every):
                every.append((BadInput(f"The {name} is missing."), [name]))
        return [Fault(f"fault-{number}", *each) for number, each in enumerate(every, 1)]

    def _unreadable(self) -> Iterator[BadField]:
        for name, value in self.values.items():
            price = name.partition(":")[0]
            try:
                if value and price in typed_prices.NAMES:
                    typed_prices.as_text({price: value})
                elif value and name in _READERS:
                    _READERS[name](value)
            except BadInput as refusal:
                yield BadField(name, refusal.cause, refusal.remedy)

    def _fields_of(self, refusal: Refusal) -> list[str]:
        """By the flags that it names, the file that it is in, or else the value or empty field that it names."""
        if isinstance(refusal, BadField):
            return [refusal.field]
        text = f"{refusal.cause} {refusal.remedy}"
        flags = fields_named(text)
        of_shares = [name for name in self.values if ":" in name and name.partition(":")[0] in flags]
        found = flags + ([name for name in of_shares if name.partition(":")[2] in text] or of_shares)
        if refusal.file:
            named = [name for name, files in self.files.items() if any(file.name == refusal.file for file in files)]
            found += named or list(self.files)
        return found or [name for name in self.values if name not in _REQUIRED and self._is_in(name, refusal)]

    def _is_in(self, name: str, refusal: Refusal) -> bool:
        value = self.values[name]
        spellings = [value] if 1 < len(value) < 100 else []
        if _READERS.get(name) is to_day:
            with suppress(BadInput):
                spellings.append(str(to_day(value)))
        elif not value and isinstance(refusal, BadInput):
            spellings.append(name)
        return any(re.search(rf"(?<![\w-]){re.escape(each)}(?![\w-])", refusal.cause, re.I) for each in spellings)


def each_of(refusal: Refusal) -> Iterator[Refusal]:
    if not isinstance(refusal, BadRows):
        yield refusal
        return
    yield from refusal.problems
    if (more := refusal.total - len(refusal.problems)) > 0:
        yield Refusal(f"There are {more:,} more faults.")
