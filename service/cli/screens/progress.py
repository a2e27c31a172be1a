"""A progress bar on standard error, which appears only once work has been reported."""

from typing import TYPE_CHECKING

from exday.cli.screens.screen import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class ProgressBar:
    def __init__(self) -> None:
        self._bar: Progress | None = None

    def report(self, what: str, done: int, total: int) -> None:
        bar = self._bar or self._start()
        bar.update(bar.task_ids[0], description=printable(what), completed=done, total=total)

    def clear(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _start(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        self._bar.add_task("")
        self._bar.start()
        return self._bar
