"""The template that lays a letter out: exday's own, or the firm's."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from jinja2 import StrictUndefined, TemplateSyntaxError, UndefinedError
from jinja2.exceptions import SecurityError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from exday.domain.errors import BadInput
from exday.infrastructure.readers.files import File
from exday.infrastructure.writers.visible import visible

_START_AGAIN = "`exday template advice -o advice.html` writes one that works, and that lists the names."


def default_template() -> File:
    return File("advice.html", files(__package__).joinpath("advice.html").read_bytes())


class Layout:
    """The sandbox is immutable, so that a template cannot carry one account's figures over into the next letter."""

    def __init__(self, template: File | None = None) -> None:
        self._file = template or default_template()
        environment = ImmutableSandboxedEnvironment(
            autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.filters["css"] = _in_a_css_string
        try:
            source = self._file.content.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = self._file.content.count(b"\n", 0, error.start) + 1
            raise self._refusal("The template is not in UTF-8.", "Save it as UTF-8.", line) from None
        with self._faults():
            self._template = environment.from_string(source)

    def page(self, letter: dict[str, Any]) -> str:
        with self._faults():
            page = self._template.render(letter)
        if not page.strip():
            raise self._refusal("The template gives an empty page.", _START_AGAIN, None)
        return visible(page)

    @contextmanager
    def _faults(self) -> Iterator[None]:
        """A template is a program, and may fail in any way."""
        try:
            yield
        except TemplateSyntaxError as error:
            cause = f"The template cannot be read: {str(error.message).rstrip('.')}."
            raise self._refusal(cause, _START_AGAIN, error.lineno) from None
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            line = next((frame.lineno for frame in reversed(frames) if frame.filename == "<template>"), None)
            raise self._refusal(_cause(error), _START_AGAIN, line) from None

    def _refusal(self, cause: str, remedy: str, line: int | None) -> BadInput:
        return BadInput(cause, remedy, file=self._file.name, line=line)


def _in_a_css_string(text: object) -> str:
    """A style sheet does not read HTML's escapes, and has others."""
    return "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in visible(str(text)))


def _cause(error: Exception) -> str:
    words = str(error).rstrip(".")
    if isinstance(error, UndefinedError):
        return f"The template uses a name that an advice does not have: {words}."
    if isinstance(error, SecurityError):
        return f"The template does what no template may: {words}."
    if "no loader" in words:
        return "The template names another file, but must hold all that it needs."
    return f"The template fails: {words}."
