"""Writing a large batch on another core, while the next one is decided."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Thread, current_thread
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Future

SHORT_TURN = 0.00005
"""A write needs the interpreter for a moment at each statement, and would otherwise wait 5 ms each time."""


class BackgroundWrite:
    """One write at a time, inside the caller's transaction. Every other use of the connection must `wait` first."""

    def __init__(self) -> None:
        self._thread: Thread | None = None
        self._write: Future[None] | None = None

    def start(self, write: Callable[[], None]) -> None:
        from concurrent.futures import Future

        self.wait()
        self._write = Future()
        self._thread = Thread(target=_carry_out, args=(write, self._write), daemon=True)
        try:
            self._thread.start()
        except BaseException:
            self.end()
            raise

    def wait(self) -> None:
        """A failure is raised each time, so that nothing can be committed without the batch."""
        if self._write and current_thread() is not self._thread:
            self._write.result()

    def end(self) -> None:
        """Before rolling back or closing, since a write that went on after that would be outside the transaction."""
        if self._write and not self._write.cancel():
            self._write.exception()
        self._write = None


def _carry_out(write: Callable[[], None], outcome: "Future[None]") -> None:
    if outcome.set_running_or_notify_cancel():
        try:
            with _short_turns():
                write()
        except BaseException as failure:
            outcome.set_exception(failure)
        else:
            outcome.set_result(None)


@contextmanager
def _short_turns() -> Iterator[None]:
    """Of several threads, only the one that has shortened the turns puts them back."""
    usual = sys.getswitchinterval()
    with ExitStack() as stack:
        if usual > 2 * SHORT_TURN:
            stack.callback(sys.setswitchinterval, usual)
            sys.setswitchinterval(SHORT_TURN)
        yield
