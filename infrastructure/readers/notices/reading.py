"""Tell what a file is by its content, and hand it to its reader."""

from collections.abc import Sequence
from datetime import date

from exday.domain.errors import BadInput
from exday.domain.inputs import NoticeReading
from exday.infrastructure.readers.decoding import decode_text
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.forecasts import refuse_a_forecast
from exday.infrastructure.readers.notices.action_file import looks_like_action_file, read_action_file
from exday.infrastructure.readers.notices.labels import HEAD, looks_like_notice
from exday.infrastructure.readers.notices.messages import refuse_a_message
from exday.infrastructure.readers.notices.page_layout import looks_like_page
from exday.infrastructure.readers.notices.passage import Passage
from exday.infrastructure.readers.notices.pdf import is_pdf, pdf_text
from exday.infrastructure.readers.notices.supplied import Supplied

MAX_BYTES = 32 << 20


def is_notice(file: File) -> bool:
    """Whether the file means to be a notice or an action file, however faulty. Only its beginning is read.

    Raises `BadInput` for a custodian's message or a forecast, so that each command refuses them alike.
    """
    refuse_a_forecast(file)
    if is_pdf(file):
        return True
    head = _beginning(file)
    refuse_a_message(head, file.name)
    if head.lstrip().startswith(("{", "[")):
        return looks_like_action_file(head) or (not head.lstrip().startswith("{") and _is_prose(head))
    return looks_like_action_file(head) or _is_prose(head)


def read_notice(file: File, isins: Sequence[str] = (), ex_date: date | None = None) -> NoticeReading:
    """Raises `IncompleteNotice` where a notice leaves something open, and `BadInput` for any other fault.

    `isins` and `ex_date` are the user's, for a page that does not state them. They must not contradict one that does.
    """
    refuse_a_forecast(file)
    try:
        return _read(file, Supplied.of(isins, ex_date))
    except BadInput as refusal:
        refusal.file = file.name
        raise


def _read(file: File, supplied: Supplied) -> NoticeReading:
    if len(file.content) > MAX_BYTES:
        raise BadInput(f"The file is over the limit of {MAX_BYTES >> 20} MB for a notice.", "Give the notice alone.")
    if is_pdf(file):
        return _read_prose(pdf_text(file), supplied)
    text = decode_text(file)
    if not text.strip():
        raise BadInput("The file is empty.", "Give a Eurex notice or an action file.")
    refuse_a_message(text[:HEAD], file.name)
    if text.lstrip().startswith("{") or looks_like_action_file(text[:HEAD]):
        return read_action_file(text, supplied)
    return _read_prose(text, supplied)


def _read_prose(text: str, supplied: Supplied) -> NoticeReading:
    from exday.infrastructure.readers.notices.prose import read_prose  # its patterns take 100 ms to compile

    return read_prose(text, supplied)


def _is_prose(head: str) -> bool:
    text = Passage.of(head)
    return looks_like_notice(text.text) or looks_like_page(text)


def _beginning(file: File) -> str:
    for cut in range(4):  # the sample may end inside a character
        try:
            return decode_text(File(file.name, file.content[: HEAD - cut]))
        except BadInput:
            continue
    return ""
