"""JSON in which a decimal is a string, and never has an exponent."""

import re
from decimal import Decimal

import msgspec

from exday.domain.events import EVENTS
from exday.domain.numbers import text
from exday.domain.views import LoggedEvent

_EXPONENT = re.compile(rb'E[+-]\d+"')


def to_json(value: object) -> bytes:
    """One line of UTF-8. Only the rare answer in which Python would write `1E+2` takes the slow way."""
    encoded = msgspec.json.encode(value)
    return msgspec.json.encode(_spelt_out(value)) if _EXPONENT.search(encoded) else encoded


def _spelt_out(value: object) -> object:
    if isinstance(value, Decimal):
        return text(value)
    if isinstance(value, LoggedEvent):  # its data is text already, and only its type tells which of it are numbers
        event = msgspec.convert(value.data, EVENTS[value.type], str_keys=True)
        return {**msgspec.structs.asdict(value), "data": _spelt_out(event)}
    if isinstance(value, msgspec.Struct):
        return _spelt_out(msgspec.to_builtins(value, builtin_types=[Decimal]))
    if isinstance(value, dict):
        return {key: _spelt_out(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelt_out(item) for item in value]
    return value
