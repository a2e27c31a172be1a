"""The manual's Python reference, from the docstrings. `python -m exday.client.reference docs/python.md` writes it."""

import inspect
import re
import sys
import textwrap
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, ClassVar, Literal, Union, get_args, get_origin, get_type_hints

from msgspec import Struct, UnsetType

from exday.client import Exday, read_notice
from exday.client.application import Application
from exday.domain import errors, views
from exday.domain.forecasts import Forecast
from exday.infrastructure.docstrings import field_docstrings
from exday.infrastructure.proofs.notes import SignedNote
from exday.infrastructure.readers.files import File
from exday.infrastructure.store.library.mapper import Mapper
from exday.infrastructure.writers.advices.batch import Batch
from exday.infrastructure.writers.advices.files import Advice
from exday.projections.downstream import Projection
from exday.projections.reader import Reader
from exday.projections.status import Status
from exday.projections.subscriptions import Command

WRITE = "python -m exday.client.reference docs/python.md"
TASKS = {
    "Open a store": "__init__ close whoami",
    "Record files and notices": "load announce amend cancel successor template",
    "Look ahead": "forecast forecasts",
    "Apply actions": "run adjust close_day convert_sizes",
    "Mend a slip": "correct commands undo",
    "Look things up": "actions action result series positions cash reader",
    "Book and advise": "bookings advice advice_batch export",
    "Check against the exchange": "reconcile breaks accept",
    "Explain and prove": "explain history audit diff verify last_verification checkpoint checkpoint_note evidence",
    "Follow the log": "events follow subscribe relay status",
    "Control access": "create_token tokens revoke_token four_eyes set_four_eyes proposals proposal approve reject",
    "Look after the store": "copy upgrade rebuild",
    "Build a server on it": "authenticate admit end_session act_for require_position",
}
"""The methods of `Exday`, by what a reader wants to do."""
_IMPORTED_LATE = {kind.__name__: kind for kind in (Advice, Batch, Command, Forecast, SignedNote, Status)}
"""The answers that the client imports only for type checkers."""
_Function = Callable[..., Any]


class Undocumented(Exception):
    """The reference would have a gap."""


def page() -> str:
    methods = {name: getattr(Exday, name) for names in TASKS.values() for name in names.split()}
    if unlisted := [name for name in dir(Exday) if not name.startswith("_") and name not in methods]:
        raise Undocumented(f"Name {', '.join(unlisted)} in TASKS, in service/client/reference.py.")
    answers: dict[str, type] = {}
    for function in *methods.values(), read_notice:
        _gather(_returned(function), answers)
    parts = [*_opening(), *_exday(), *_other_names(), *_refusals(), "## Answers", _after_summary(views)]
    parts += (part for name in sorted(answers) for part in _class(answers[name]))
    return "\n\n".join(filter(None, parts)) + "\n"


def _opening() -> Iterator[str]:
    yield f"# Python reference\n\n<!-- Made from the docstrings. Change those, and run: {WRITE} -->"
    yield "Everything that [the commands](commands.md) do is a method of `exday.Exday`."
    yield _after_summary(import_module("exday"))
    rows = ["| To | Use |", "|---|---|"]
    for task, names in TASKS.items():
        links = (f"[`{_title(Exday, name).split('.')[-1]}`]({_anchor(_title(Exday, name))})" for name in names.split())
        rows.append(f"| {task} | {', '.join(links)} |")
    yield "\n".join(rows)
    yield "After those come [the other names](#other-names), [the refusals](#refusals) and [the answers](#answers)."


def _exday() -> Iterator[str]:
    yield f"## What all methods share\n\n{_docstring(Exday)}"
    for task, names in TASKS.items():
        yield f"## {task}"
        for name in names.split():
            yield from _function(_title(Exday, name), getattr(Exday, name), shared=_docstring(Exday))


def _other_names() -> Iterator[str]:
    yield "## Other names\n\nImport these from `exday`. [Subscriptions](subscriptions.md) shows the last three at work."
    yield from _function("read_notice", read_notice, shared="`file`")
    yield from _class(File)
    for kind in Projection, Application:
        yield from _class(kind)
        for name, member in vars(kind).items():
            if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
                yield from _function(_title(kind, name), member, heading=name != "__init__")
    yield from _class(Mapper)


def _refusals() -> Iterator[str]:
    yield f"## Refusals\n\n### Refusal\n\n{_docstring(errors.Refusal)}"
    yield "Import it from `exday`, and its subclasses from `exday.domain.errors`:"
    rows = ["| Class | Is a | Means |", "|---|---|---|"]
    for kind in vars(errors).values():
        if isinstance(kind, type) and issubclass(kind, errors.Refusal) and kind is not errors.Refusal:
            rows.append(f"| `{kind.__name__}` | `{kind.__bases__[0].__name__}` | {_docstring(kind)} |")
    yield "\n".join(rows)


def _function(title: str, function: _Function, *, shared: str = "", heading: bool = True) -> Iterator[str]:
    """Each argument must be explained, in its own docstring or in the `shared` one."""
    text, parameters = _docstring(function), inspect.signature(function).parameters
    given = [each.replace(annotation=each.empty) for name, each in parameters.items() if name != "self"]
    if unexplained := [each.name for each in given if f"`{each.name}`" not in text + shared]:
        raise Undocumented(f"The docstring of {title} does not explain {', '.join(unexplained)}.")
    call = title.split(".")[-1] + str(inspect.Signature(given)).replace("'", '"')
    yield f"### {title}" if heading else ""
    yield f"```text\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```"
    yield text
    if (returned := _returned(function)) is not NoneType:
        yield f"Returns: {_type(returned)}"


def _class(kind: type) -> Iterator[str]:
    yield f"### {kind.__name__}\n\n{_docstring(kind)}"
    fields, hints = field_docstrings(kind), get_type_hints(kind)
    if inherited := [_type(base) for base in kind.__bases__ if _is_an_answer(base) and issubclass(base, Struct)]:
        yield f"It also has the fields of {', '.join(inherited)}."
    if explained := [f"| `{name}` | {_type(hints[name])} | {text} |" for name, text in fields.items() if text]:
        yield "\n".join(["| Field | Type | Meaning |", "|---|---|---|", *explained])
    if plain := [f"`{name}` ({_type(hints[name])})" for name, text in fields.items() if not text]:
        yield f"{'Other fields' if explained else 'Fields'}: {', '.join(plain)}."


def _returned(function: _Function) -> Any:
    """The arguments' types are left out, since some of them cannot be resolved at run time."""
    only = SimpleNamespace(__annotations__={"return": function.__annotations__["return"]})
    return get_type_hints(only, localns=_IMPORTED_LATE)["return"]


def _gather(hint: Any, answers: dict[str, type]) -> None:
    """The classes that an answer is made of."""
    for argument in get_args(hint):
        _gather(argument, answers)
    if _is_an_answer(hint) and hint.__name__ not in answers:
        answers[hint.__name__] = hint
        for part in *hint.__bases__, *get_type_hints(hint).values():
            _gather(part, answers)


def _is_an_answer(hint: Any) -> bool:
    return isinstance(hint, type) and hint.__module__.startswith("exday.") and hint is not Reader


def _type(hint: Any) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return " or ".join(f"`{value}`" for value in arguments)
    if origin in (Union, UnionType):
        return " or ".join("absent" if each is UnsetType else _type(each) for each in arguments)
    if origin is dict:
        return f"dict of {_type(arguments[1])}"
    if origin is Callable:
        return f"function that returns {_type(arguments[-1])}"
    if origin is ClassVar:
        return _type(arguments[0])
    if origin:
        return f"{origin.__name__.lower()} of {_type(arguments[0])}"
    name = "None" if hint is NoneType else str(hint.__name__)
    return f"[{name}]({_anchor(name)})" if _is_an_answer(hint) else name


def _docstring(member: Any) -> str:
    if not member.__doc__:
        raise Undocumented(f"{member.__module__}.{member.__qualname__} has no docstring.")
    return inspect.cleandoc(member.__doc__)


def _after_summary(module: Any) -> str:
    return _docstring(module).partition("\n\n")[2]


def _title(kind: type, method: str) -> str:
    return kind.__name__ if method == "__init__" else f"{kind.__name__}.{method}"


def _anchor(heading: str) -> str:
    return "#" + re.sub(r"\W", "", heading).lower()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
