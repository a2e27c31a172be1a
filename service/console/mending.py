"""A notice as a form, and the form as an action file. The action file's reader then checks it like any other."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

import msgspec

from exday.client import Exday, read_notice
from exday.client.arguments import to_day
from exday.console.forms import BadField
from exday.console.language import as_title
from exday.domain.errors import BadInput, BadRows
from exday.domain.inputs import Finding
from exday.domain.kinds import KINDS
from exday.domain.wording import capitalised
from exday.infrastructure.readers.files import File
from exday.infrastructure.readers.notices import IncompleteNotice
from exday.infrastructure.readers.notices.action_model import notice_from
from exday.infrastructure.readers.notices.worksheet import BLANK, UNRESOLVED
from exday.infrastructure.readers.typed import with_a_point
from exday.infrastructure.store.mapper import encode

DAYS = ("issued", "ex_date", "cum_day")
FACTS = ("company", *DAYS, "condition", "id")
PRODUCT_FIELDS = ("code", "type", "isin", "standard_size", "new_code")
Draft = dict[str, Any]
_SOUND: Draft = {
    "company": "Any",
    "isins": ["DE0007164600"],
    "ex_date": "2026-01-02",
    "products": [{"code": "ANY", "type": "option"}],
}
"""An action but for its terms, which the reader looks at only once all else is right."""
_PLACED = re.compile(r"(?:^|; )([a-z_]+(?:\.\w+)*): ")


class Sheet(msgspec.Struct):
    """What was read. `draft` is an action file; where the reading is not `whole`, it has gaps."""

    draft: Draft = {}
    text: str = ""
    findings: Sequence[Finding] = ()
    doubts: Sequence[str] = ()
    warnings: Sequence[str] = ()
    whole: bool = False


def read(_: Exday, file: File, isin: str = "", ex_date: str = "") -> Sheet:
    try:
        reading = read_notice(file, isin=isin, ex_date=ex_date)
    except IncompleteNotice as incomplete:
        draft = json.loads(incomplete.draft, object_hook=_without_blanks)
        draft.pop(UNRESOLVED, None)
        return Sheet(draft, incomplete.text, incomplete.findings, incomplete.cause.split("\n"))
    return Sheet(json.loads(encode(reading.notice)), reading.text, reading.findings, (), reading.warnings, True)


def read_again(exday: Exday, file: File, isin: str, ex_date: str) -> Sheet:
    """What the form's ISINs and ex-date settle is no longer open. The notice by itself still is not whole."""
    sheet = read(exday, file)
    if not sheet.whole:
        with suppress(BadInput):
            return msgspec.structs.replace(read(exday, file, isin, ex_date), whole=False)
    return sheet


def _without_blanks(values: Draft) -> Draft:
    def is_blank(value: object) -> bool:
        return isinstance(value, str) and value.startswith(BLANK)

    return {
        name: [each for each in value if not is_blank(each)] if isinstance(value, list) else value
        for name, value in values.items()
        if not is_blank(value)
    }


def terms_of(kind: str) -> list[str]:
    """The kind's own terms first, and then those that every kind has."""
    names = list(KINDS[kind].model_fields) if kind in KINDS else []
    return names[3:] + names[:3]


def typed(sheet: Sheet, field: Callable[[str], str]) -> Draft:
    """What the form has no field for stays as it was read."""
    kind, draft = field("kind"), {**sheet.draft, **{name: field(name) for name in FACTS}}
    draft["isins"] = re.findall(r"[^\s,;]+", field("isins").upper())
    draft["terms"] = _given({"kind": kind} | {name: field(f"term.{name}") for name in terms_of(kind)})
    known = {product.get("code"): product for product in sheet.draft.get("products", ())}
    rows = ({name: field(f"product.{n}.{name}") for name in PRODUCT_FIELDS} for n in range(_rows(field("products"))))
    draft["products"] = [
        _given(known.get(code, {}) | row | {"code": code}) for row in rows if (code := row["code"].upper())
    ]
    return _given(draft)


def checked(draft: Draft) -> Draft:
    """With its dates and numbers as an action file writes them. It is refused with all its faults at once."""
    faults: dict[str, BadField] = {}

    def plainly(values: Draft, names: Iterable[str], prefix: str, read: Callable[[str, str], str]) -> Draft:
        plain = dict(values)
        for name in (name for name in names if name in values):
            try:
                plain[name] = read(values[name], as_title(name))
            except BadInput as refusal:
                faults[prefix + name] = BadField(prefix + name, refusal.cause, refusal.remedy)
        return plain

    draft = plainly(draft, DAYS, "", lambda text, _: to_day(text).isoformat())
    draft["terms"] = plainly(draft["terms"], draft["terms"], "term.", with_a_point)
    rows = enumerate(draft["products"])
    draft["products"] = [plainly(row, ["standard_size"], f"product.{n}.", with_a_point) for n, row in rows]
    for fault in *_faults_of_terms(draft["terms"]), *_faults_of_the_rest(draft):
        faults.setdefault(fault.field or fault.cause, fault)
    if faults:
        raise BadRows(list(faults.values()))
    return draft


def _faults_of_the_rest(draft: Draft) -> Iterator[BadField]:
    try:
        notice_from(draft)
    except BadInput as refusal:
        if refusal.cause.startswith("The action is wrong"):
            yield from _placed(refusal.cause, "")
        elif not any(_faults_of_terms(draft["terms"])):
            yield BadField("", refusal.cause, refusal.remedy)


def _faults_of_terms(terms: Draft) -> Iterator[BadField]:
    """The reader stops at the first term that it cannot read, so it is asked again without that."""
    try:
        notice_from(_SOUND | {"terms": terms})
    except BadInput as refusal:
        if unread := re.fullmatch(r"The term '(\w+)' is wrong: (.*)", refusal.cause, re.S):
            yield BadField(f"term.{unread[1]}", f"{as_title(unread[1])}: {unread[2]}")
            rest = _faults_of_terms({name: value for name, value in terms.items() if name != unread[1]})
            yield from (fault for fault in rest if fault.field)
        elif terms.get("kind") in KINDS:
            yield from _placed(refusal.cause, "term.")
        else:
            yield BadField("kind", "The kind of action is not chosen.", "Choose one.")


def _placed(cause: str, prefix: str) -> Iterator[BadField]:
    """From `It is wrong: products.1.type: is missing; isins.2: ...`."""
    unplaced, *parts = _PLACED.split(cause.partition(": ")[2].removesuffix("."))
    if unplaced:
        yield BadField("", f"{capitalised(unplaced)}.")
    for path, message in zip(parts[::2], parts[1::2], strict=True):
        match path.split("."):
            case ["products", number, name]:
                field, title = f"product.{int(number) - 1}.{name}", f"{as_title(name)} of product {number}"
            case ["products"]:
                field, title = "product.0.code", "The list of products"
            case _:
                field, title = prefix + path.partition(".")[0], as_title(path.partition(".")[0])
        message = message.replace("Field required", "is missing").replace("Input should", "should")
        yield BadField(field, f"{title}{' ' if re.match('(is|must|should) ', message) else ': '}{message}.")


def _rows(count: str) -> int:
    if not re.fullmatch("[0-9]{1,3}", count):
        raise BadInput("The form is not whole.", "Drop the notice again.")
    return int(count)


def _given(values: Draft) -> Draft:
    return {name: value for name, value in values.items() if value != ""}


def action_file(draft: Draft, original: File | None) -> File:
    name = f"{PurePosixPath(original.name).stem}.action.json" if original else "typed.action.json"
    return File(name, json.dumps(draft, indent=2, ensure_ascii=False).encode())
