"""A PDF's text. PDFium runs in a process of its own: it is not thread-safe, and a small PDF can unpack to any size."""

import re
import subprocess
import sys

from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.notices import pdf_process

MAX_SECONDS = 30
_LEAST_LETTERS = 40
_BROKEN_WORD = re.compile("[\x02\ufffe]")  # PDFium's marks for a hyphen at a line's end
_REMEDY = "Download the notice from Eurex again, or give its text or an action file."
_CAUSES = {
    pdf_process.LOCKED: "The PDF is locked with a password.",
    pdf_process.DAMAGED: "The PDF is cut or damaged.",
    pdf_process.TOO_LONG: (
        f"The PDF is over the limit of {pdf_process.MAX_PAGES} pages or {pdf_process.MAX_CHARACTERS:,} characters."
    ),
}


def is_pdf(file: File) -> bool:
    return b"%PDF-" in file.content[:1024] and not file.content.startswith(b"PK")


def pdf_text(file: File) -> str:
    command = [sys.executable, "-P", pdf_process.__file__]
    try:
        done = subprocess.run(command, input=file.content, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise BadInput(f"The PDF could not be read within {MAX_SECONDS} seconds.", _REMEDY) from None
    if done.returncode:
        otherwise = f"The PDF reader failed: the file is damaged, or needs over {pdf_process.MAX_MEMORY >> 20} MB."
        raise BadInput(_CAUSES.get(done.returncode, otherwise), _REMEDY)
    text = _BROKEN_WORD.sub("-\n", done.stdout.decode("utf-8", "replace").replace("\r\n", "\n"))
    if sum(map(str.isalpha, text)) < _LEAST_LETTERS:
        raise BadInput("The PDF holds no text: it is a scanned image, and exday does not read pictures.", _REMEDY)
    return text
