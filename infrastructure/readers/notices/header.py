"""The values of a notice's header: dates, company, ISINs and product codes."""

import re

from exday.domain.errors import BadInput
from exday.domain.kinds import checked_isin
from exday.domain.wording import capitalised
from exday.infrastructure.readers.notices.labels import PRODUCT_TYPES, Cell
from exday.infrastructure.readers.notices.passage import Passage, pattern
from exday.infrastructure.readers.notices.spelling import DATE, ISIN, parse_date
from exday.infrastructure.readers.notices.worksheet import Worksheet

_DATE = pattern(DATE)
_JOINT = r"(?: ?[,;/&] ?| und | and | )"
_AGED = rf"(?:(?:old|alt|new|neu):? )?{ISIN.pattern}(?: \((?:old|alt|new|neu)\))?"
_ISINS = re.compile(rf"{_AGED}(?:{_JOINT}{_AGED}){{0,19}}", re.I)
_NEW = pattern(rf"\b(?:new|neu):? ({ISIN.pattern})|({ISIN.pattern}) \((?:new|neu)\)")
_CODE = re.compile(rf"({_JOINT}?)((?=[0-9_]{{0,15}}[A-Z])[A-Z0-9_]{{2,16}})(?![\w-]|\.\w)")
_NO_CODE = pattern(r" ?(?:-+|n/a|n\.a\.|none|keine?)(?= |$)")
_SENTENCE_START = re.compile(r" ?[A-ZÄÖÜ]")
_OTHER_ROW = re.compile(
    r"(?=[A-Z])[\w -]{0,40}(?:[Oo]ption|[Ff]uture)[\w -]{0,50}:? [A-Z0-9]{2,6}(?:[,/] ?[A-Z0-9]{2,6})*"
)
_OTHER_LABEL = re.compile(r" [A-Z][a-z]")
_LIKE_AN_ISIN = re.compile(r"[A-Za-z]{2}\w{0,9}[0-9]{3}")
_MAX_COMPANY = 200


def read_header(cells: list[Cell], sheet: Worksheet) -> int:
    """Fill in the header's values, and give the position at which the header ends."""
    named = {cell.name: cell for cell in cells}
    _company(named.get("company"), sheet)
    _isins(named.get("isins"), sheet)
    if "issued" in named:
        _date(named["issued"], "issue date", sheet)
    if "ex_date" in named:
        _date(named["ex_date"], "effective date", sheet)
    end = value_of(cells[-1]).end
    for cell in cells:
        if cell.name in PRODUCT_TYPES:
            codes_end = _products(cell, sheet)
            end = codes_end if cell.last else end
    return end


def check_for_other_rows(terms: Passage, sheet: Worksheet) -> None:
    """Ask about a product row under an unknown label."""
    for line in terms.part(end=terms.start + 4000).lines():
        if _OTHER_ROW.fullmatch(line.text):
            sheet.doubt(f'"{line.quoted}" looks like a product row, but not like one that exday knows.', line)


def value_of(cell: Cell) -> Passage:
    """A value in words. That of the last cell ends with its line."""
    return cell.value.lines()[0] if cell.last else cell.value


def words_of(cell: Cell) -> Passage:
    return cell.row.part(end=value_of(cell).end)


def valid_isin(words: Passage) -> str:
    try:
        return checked_isin(words.text.upper())
    except ValueError as error:
        cause = str(error)
        raise BadInput(f"{capitalised(cause)}.", "Compare it with Eurex's notice.", line=words.line) from None


def _company(cell: Cell | None, sheet: Worksheet) -> None:
    if cell and 0 < len(name := value_of(cell).text) <= _MAX_COMPANY:
        sheet.fact("company", name, words_of(cell))
    else:
        sheet.facts["company"] = sheet.ask("The header names no company.", cell.row if cell else None)


def _isins(cell: Cell | None, sheet: Worksheet) -> None:
    if cell is None or not value_of(cell).text:
        return
    value = value_of(cell)
    listed = value.match(_ISINS)
    rest = value.part(listed.end()) if listed else value
    if not listed or (rest.text and (not rest.match(_OTHER_LABEL) or rest.find(_LIKE_AN_ISIN))):
        sheet.facts["isins"] = [sheet.ask(f'"{value.quoted}" is not a plain list of ISINs.', value)]
        return
    isins = list(dict.fromkeys(valid_isin(value.at(isin)) for isin in value.find_all(pattern(ISIN.pattern))))
    if new := value.find(_NEW):
        sheet.term("new_isin", (new[1] or new[2]).upper(), words_of(cell))
        isins.remove(sheet.terms["new_isin"])
    sheet.facts["isins"] = isins
    sheet.show("isins", ", ".join(isins), words_of(cell))


def _date(cell: Cell, called: str, sheet: Worksheet) -> None:
    value = value_of(cell)
    dates = value.find_all(_DATE)
    if cell.name == "ex_date" and not re.search("[0-9]", value.text):
        return  # "to be announced"
    try:
        if len(dates) != 1 or dates[0].start() - value.start > 30:
            raise ValueError(f'"{value.quoted}" is not one date with day, month and a four-digit year')
        sheet.fact(cell.name, parse_date(dates[0][0]).isoformat(), cell.row.part(end=dates[0].end()))
    except ValueError as error:
        sheet.facts[cell.name] = sheet.ask(f"The {called} ({cell.name}) cannot be read: {error}.", cell.row)
        return
    remark = value.part(end=dates[0].start()).text + value.part(dates[0].end() - 1).lines()[0].text[1:]
    if remark.strip(". ") and cell.name == "ex_date":
        sheet.warnings.append(f'The effective date comes with a remark: "{value.quoted}".')


def _products(cell: Cell, sheet: Worksheet) -> int:
    """Record one row's codes, and give the position after the last."""
    value = cell.value
    company = str(sheet.facts["company"]).split()[0].upper()
    nothing = value.match(_NO_CODE)
    end = nothing.end() if nothing else value.start
    codes: list[str] = []
    while not nothing and (code := value.part(end).match(_CODE)):
        listed = bool(code[1].strip())
        gap = (value.part(code.start(2)).line or 0) - (cell.row.part(max(code.start() - 2, 0)).line or 0)
        if cell.last and not listed and _opens_sentence(value.part(code.start(2)), code[2], company, gap > 1):
            break
        if codes and not listed and value.part(code.start(2)).line != value.part(code.start() - 1).line:
            sheet.doubt(f"{code[2]} stands on a line of its own, so its product type is not certain.", value.at(code))
        codes.append(code[2])
        end = code.end()
    rest, words = value.part(end), cell.row.part(end=end)
    if rest.text and not (cell.last and (rest.match(_SENTENCE_START) or not rest.lines()[0].text)):
        unread = rest.lines()[0] if cell.last else rest
        if not (cell.last and rest.line != words.part(end - 1).line):
            sheet.doubt(f'"{unread.quoted}" in the row "{words.quoted}" is not a product code.', rest)
    for name in dict.fromkeys(codes):
        if any(product["code"] == name for product in sheet.products):
            sheet.doubt(f"The product {name} is named in two rows.", words)
        sheet.products.append({"code": name, "type": cell.name})
    if codes:
        sheet.show(cell.name, ", ".join(codes), words)
    return end


def _opens_sentence(rest: Passage, word: str, company: str, is_a_paragraph: bool) -> bool:
    """Whether a word in capitals after the last label is the terms' first word, as in "SAP SE has announced"."""
    after = rest.lines()[0].text.removeprefix(word)
    if not after or after[0] in ",;/" or re.match(r" (?:Die|The|und|and) ", after):
        return False
    repeated = after.upper().startswith(f" {company} ")
    goes_on = re.match(r" (?:AG|SE|SA|NV|AB|[a-z]+|[0-9]+[.,][0-9]+)\b", after) or (
        is_a_paragraph and after.count(" ") > 3
    )
    return not repeated and (word == company or bool(goes_on))
