"""Advices as files: their names, and a folder or archive of them."""

import io
import os
import re
import tempfile
import unicodedata
import zipfile
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path

from msgspec import Struct

from exday.domain.errors import BadInput
from exday.infrastructure.writers.json_text import to_json

_PREFIXES = "advice", "pre-advice"
_SEAL = re.compile(r"([0-9a-f]+) ([0-9]+) -->\n")
_BEFORE_THE_SEAL = "\n<!-- exday "


class Advice(Struct):
    """One account's page. `file` is its path once it is written, and until then its name."""

    account: str
    file: str
    html: str


class Written(Struct):
    """`removed` are earlier pages that no longer hold, and `outdated` other accounts' pages of other figures."""

    advices: list[Advice]
    removed: list[str]
    outdated: list[str]


def named(action: str, account: str, page: str, *, pre_advice: bool, position: int) -> Advice:
    """The page ends in a seal, by which a later run knows it for its own. A renamed or edited one's no longer fits."""
    name = _name(_PREFIXES[pre_advice], action, account)
    return Advice(account, name, f"{page}{_BEFORE_THE_SEAL}{_digest(action, name + page)} {position} -->\n")


def _name(prefix: str, action: str, account: str) -> str:
    """The readable parts are lossy and the disk may ignore case, so the hash alone keeps two names apart."""
    return f"{prefix}_{_readable(action, 60)}_{_readable(account, 40)}_{_digest(action, account)}.html"


def _readable(text: str, most: int) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub("[^A-Za-z0-9]+", "-", letters)[:most].strip("-")


def _digest(action: str, subject: str) -> str:
    return sha256(f"{action}\0{subject}".encode()).hexdigest()[:12]


def write(advices: Sequence[Advice], folder: Path, *, action: str, position: int, account: str | None) -> Written:
    """All are on the disk before the first takes its place. With `account`, other accounts' files stay as they are."""
    names = {advice.file for advice in advices}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = {name: at for name, at in _sealed(folder, action) if name not in names}
        own = others if account is None else [_name(prefix, action, account) for prefix in _PREFIXES]
        removed = sorted(name for name in own if name in others)
        with tempfile.TemporaryDirectory(prefix=".exday-", dir=folder) as staging:
            for advice in advices:
                Path(staging, advice.file).write_bytes(advice.html.encode())
            for name in removed:
                (folder / name).unlink()
            for advice in advices:
                os.replace(Path(staging, advice.file), folder / advice.file)
    except FileExistsError:
        raise BadInput("This is a file.", "Name a folder for the advices.", file=str(folder)) from None
    except OSError as error:
        cause = f"The advices cannot be written: {error.strerror}."
        raise BadInput(cause, "Check the folder.", file=str(error.filename2 or folder)) from error
    return Written(
        advices=[Advice(advice.account, str(folder / advice.file), advice.html) for advice in advices],
        removed=removed,
        outdated=sorted(name for name, at in others.items() if at != position and name not in removed),
    )


def _sealed(folder: Path, action: str) -> Iterator[tuple[str, int]]:
    """The action's pages in the folder, each with the position of its figures."""
    starts = tuple(f"{prefix}_{_readable(action, 60)}_" for prefix in _PREFIXES)
    for path in (path for path in folder.iterdir() if path.name.startswith(starts) and path.is_file()):
        page, _, end = path.read_bytes().decode(errors="replace").rpartition(_BEFORE_THE_SEAL)
        if (seal := _SEAL.fullmatch(end)) and path.name.isascii() and seal[1] == _digest(action, path.name + page):
            yield path.name, int(seal[2])


def zipped(advices: Sequence[Advice]) -> bytes:
    """With `index.json`, which says whose each file is."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for advice in advices:
            archive.writestr(advice.file, advice.html)
        archive.writestr("index.json", to_json([{"account": each.account, "file": each.file} for each in advices]))
    return out.getvalue()
