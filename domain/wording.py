"""Small things that texts for people share."""

import unicodedata
from collections.abc import Iterable


def some(things: Iterable[object], most: int) -> str:
    """The first few, and how many more there are."""
    every = list(things)
    return ", ".join(map(str, every[:most])) + (f" and {len(every) - most} more" if len(every) > most else "")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves an ISIN or a VWAP further on as it is."""
    return text[:1].upper() + text[1:]


def unaccented(text: str) -> str:
    """So that Hermes finds Hermès."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
