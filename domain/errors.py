"""Refusals: every way in which exday says no. A refused command stores nothing."""

from collections.abc import Sequence


class Refusal(Exception):
    """The base of every error that exday raises on purpose.

    `cause` says what is wrong, and `remedy` what to do. `file` and `line` say where, or are None.
    """

    def __init__(self, cause: str, remedy: str = "", *, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.file, self.line = cause, remedy, file, line

    def __reduce__(self) -> tuple[object, ...]:
        """It crosses from a command's process to the server whole, whatever a subclass's constructor takes."""
        return Exception.__new__, (type(self), *self.args), self.__dict__

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        return f"{place + ': ' if place else ''}{self.cause} {self.remedy}".rstrip()


class BadInput(Refusal):
    """A file or an argument cannot be read, or says something impossible."""


class BadRows(BadInput):
    """Several faults of one file. `problems` has the first 200, each a `Refusal`, and `total` counts them all."""

    SHOWN = 200

    def __init__(self, problems: Sequence[Refusal], total: int | None = None) -> None:
        self.problems = list(problems[: self.SHOWN])
        self.total = total or len(problems)
        lines = [str(problem) for problem in self.problems]
        if self.total > len(lines):
            lines.append(f"... and {self.total - len(lines)} more.")
        super().__init__("\n".join(lines))


class MissingInput(Refusal):
    """An action cannot be applied yet: a price, a file or an earlier action is lacking."""


class ImpossibleAdjustment(Refusal):
    """The inputs give a factor, strike or size that no contract can have."""


class CurrencyMismatch(Refusal):
    """Two amounts in different currencies would be mixed."""


class NotFound(Refusal):
    """The action, series or product that was asked for is not on record."""


class Conflict(Refusal):
    """The command contradicts what is on record."""


class NotAllowed(Refusal):
    """This person may not do that."""


class NotAuthenticated(NotAllowed):
    """The token, link or session is missing or not valid."""


class ApprovalVoid(Conflict):
    """An input has changed since the proposal. Unlike any other refusal it leaves a record: the proposal is closed."""


class StoreUnavailable(Refusal):
    """The store cannot be opened, reached or written."""
