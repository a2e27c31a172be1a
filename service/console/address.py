"""Where the user is, and the addresses that lead on from there."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote, urlencode

from exday.domain.errors import BadInput


@dataclass
class Address:
    """Every link keeps `as_of` and `known_at`."""

    path: str
    query: Mapping[str, str]

    @cached_property
    def moment(self) -> dict[str, str]:
        return {name: self.query[name] for name in ("as_of", "known_at") if self.query.get(name)}

    @cached_property
    def _moment_query(self) -> str:
        return f"?{urlencode(self.moment)}" if self.moment else ""

    def to(self, path: str, part: object = "", /, **query: object) -> str:
        if not query:
            return path + quote(str(part), "") + self._moment_query
        given = {name: value for name, value in (self.moment | query).items() if value not in (None, "")}
        return path + quote(str(part), "") + (f"?{urlencode(given)}" if given else "")

    def but(self, /, **query: object) -> str:
        return self.to(quote(self.path), **{**self.query, "done": None, **query})

    def number(self, name: str) -> int:
        text = self.query.get(name, "0")
        if not (text.isascii() and text.isdecimal() and len(text) < 18):
            raise BadInput(f"{name} is not a whole number in this address.", "Check the address.")
        return int(text)
