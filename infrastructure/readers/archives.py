"""Zip archives, opened without trusting what they say of themselves."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from exday.domain.errors import BadInput
from exday.infrastructure.readers import limits
from exday.infrastructure.readers.files import File

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, OSError, RuntimeError, OverflowError)


@contextmanager
def opened_archive(file: File) -> Iterator[zipfile.ZipFile]:
    """Damage that shows while the archive is read becomes a refusal too."""
    limits.check_limit(file.content.count(b"PK\x01\x02"), limits.ARCHIVE_MEMBERS, "files in it", file.name)
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            for member in archive.infolist():
                if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    cause = "The archive is encrypted or packed by an unusual method."
                    raise BadInput(cause, "Unpack it and load the file itself.", file=file.name)
            yield archive
    except _DAMAGE:
        raise BadInput("The archive is cut or damaged.", "Download or save it again.", file=file.name) from None


def chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member's bytes. They end at its declared size, where the checksum exposes a false declaration."""
    with archive.open(member) as stream:
        while chunk := stream.read(4 * limits.MB):
            yield chunk


def only_member(archive: zipfile.ZipFile, name: str) -> File:
    """The one file in an archive, under the archive's name. What macOS adds does not count."""
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith(("/", ".DS_Store")) and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        cause = f"The archive holds {len(members)} files, not one."
        raise BadInput(cause, "Unpack it and load the files themselves.", file=name)
    limits.check_size(members[0].file_size, limits.FILE_BYTES, name, verb="unpacks to something")
    return File(name, b"".join(chunks(archive, members[0])))
