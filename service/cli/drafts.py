"""The prefilled action file that a half-read notice leaves for the user to finish."""

from itertools import count
from pathlib import Path

from exday.domain.errors import Refusal
from exday.infrastructure.readers.notices import IncompleteNotice


def offer_draft(refusal: Refusal) -> list[str]:
    """Write the refusal's draft, if it has one, and answer with the lines that say so."""
    if not isinstance(refusal, IncompleteNotice) or not (draft := refusal.draft):
        return []
    try:
        path = _write_new(Path(refusal.file or "notice").stem, draft.encode())
    except OSError as error:
        return [f"A prefilled action file could not be written here ({error.strerror}). It reads:", *draft.split("\n")]
    return [f"What could be read is in {path}."]


def _write_new(stem: str, content: bytes) -> Path:
    """No file is overwritten, as the user may have begun to fill it in. An untouched draft is named again."""
    numbers = count(2)
    path = Path(f"{stem}.action.json")
    while True:
        try:
            with path.open("xb") as file:
                file.write(content)
            return path
        except FileExistsError:
            if path.is_file() and path.read_bytes() == content:
                return path
        path = Path(f"{stem}.action-{next(numbers)}.json")
