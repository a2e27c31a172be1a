"""A notice in words: a header of labels and values, a paragraph of terms, and then the procedure."""

from exday.domain.errors import BadInput
from exday.domain.inputs import NoticeReading
from exday.infrastructure.readers.notices.action_model import notice_from
from exday.infrastructure.readers.notices.amounts import check_repeated_amounts
from exday.infrastructure.readers.notices.header import check_against_body, read_header, value_of, words_of
from exday.infrastructure.readers.notices.kind_names import kinds_named, main_kinds
from exday.infrastructure.readers.notices.labels import header_cells, terms_and_procedure
from exday.infrastructure.readers.notices.passage import Passage, pattern
from exday.infrastructure.readers.notices.sizes import read_sizes
from exday.infrastructure.readers.notices.terms import read_terms
from exday.infrastructure.readers.notices.worksheet import Worksheet

_CONDITION = pattern(
    r"\b(?:vorbehaltlich|unter (?:dem )?vorbehalt|sofern die hauptversammlung|subject to(?! (?:\w+ )?tax)"
    r"|conditional (?:up)?on|pending (?:\w+ )?approval|if approved)\b"
    r"(?:[^,.;]|\.(?=\S)|(?<=[0-9])\.(?! Die| The)){0,200}"
)


def read_prose(text: str) -> NoticeReading:
    whole, sheet = Passage.of(text), Worksheet()
    cells = header_cells(whole)
    kind = next((cell for cell in cells if cell.name == "kind" and value_of(cell).text), None)
    named = kinds_named(value_of(kind)) if kind else []
    body = whole.part(read_header(cells, sheet))
    terms, procedure = terms_and_procedure(body)
    check_against_body(terms, body, sheet)
    if kind is None:
        sheet.terms["kind"] = sheet.ask("The header does not say what the corporate action is (kind).")
    else:
        first, *others = main_kinds(named)
        sheet.term("kind", first, words_of(kind))
        if others:
            both = " and a ".join([first, *others])
            sheet.doubt(f"The notice announces a {both}: write one action file for each, with their order.", kind.row)
        read_terms(named, terms, procedure, body, sheet)
        for outside in (whole.part(end=body.start), procedure):
            check_repeated_amounts(outside, sheet)
    if condition := terms.find(_CONDITION):
        sheet.fact("condition", condition[0].strip(), terms.at(condition))
    read_sizes(body, sheet)
    _check_the_end(terms, procedure, sheet)
    return _finished(sheet, text)


def _check_the_end(terms: Passage, procedure: Passage, sheet: Worksheet) -> None:
    if procedure.start < procedure.end:
        return
    if terms.text.endswith("."):
        sheet.warnings.append("The notice has no procedure section: check that the file is whole.")
    else:
        sheet.doubt("The text stops in mid-sentence before the procedure: it may be cut.", terms.part(terms.end - 1))


def _finished(sheet: Worksheet, text: str) -> NoticeReading:
    if sheet.questions:
        raise sheet.incomplete(text)
    try:
        notice = notice_from(sheet.action())
    except BadInput as refusal:
        sheet.doubt(refusal.cause)
        raise sheet.incomplete(text) from None
    if notice.issued and notice.issued > notice.ex_date:
        sheet.warnings.append(f"The notice was issued on {notice.issued}, after its ex-date {notice.ex_date}.")
    return NoticeReading(notice=notice, text=text, findings=sheet.findings, warnings=sheet.warnings)
