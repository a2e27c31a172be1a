"""Commands in forked processes, which report how far their transaction is and can be held there."""

import importlib
import multiprocessing
import os
import signal
import time
import traceback
from contextlib import contextmanager

from exday import Exday, Refusal

ASKING, LOCKED, WRITTEN, COMMITTING, COMMITTED = PHASES = "asking", "locked", "written", "committing", "committed"
PATIENCE = 90
"""Seconds after which a silent process counts as hung."""

_FORK = multiprocessing.get_context("fork")

_USE_CASES = "loading", "actions.run", "evening.close_day", "evening.undo", "operations.upgrading"
for _module in _USE_CASES:  # once here, and not in every child
    importlib.import_module(f"exday.usecases.{_module}")


class Process:
    """Runs `job(store, tell)`. Fork it only while no SQLite connection is open here, since locks are not inherited."""

    def __init__(self, db, job, actor, hold):
        self._pipe, theirs = _FORK.Pipe()
        self.reached, self.told, self._outcome = {}, [], None
        self._process = _FORK.Process(target=_child, args=(theirs, db, job, actor, hold), daemon=True)
        self._process.start()
        theirs.close()

    def _listen(self):
        assert self._pipe.poll(PATIENCE), "the process hangs"
        kind, value = self._pipe.recv()
        if kind in PHASES:
            self.reached[kind] = value
        elif kind == "told":
            self.told.append(value)
        else:
            self._outcome = kind, value

    def _listen_until(self, condition):
        while not condition():
            assert self._outcome is None, f"the process ended early: {self._outcome[1]}"
            self._listen()
        return self

    def reach(self, phase):
        return self._listen_until(lambda: phase in self.reached)

    def hear(self, value):
        return self._listen_until(lambda: value in self.told[-1:])

    def release(self):
        self._pipe.send(None)

    def _end(self, expected):
        while self._outcome is None:
            self._listen()
        self._process.join(PATIENCE)
        kind, value = self._outcome
        assert kind == expected, f"{kind}: {value}"
        return value

    def changed(self):
        """Wait for success, and say whether the last command stored anything."""
        return self._end("done")

    def refusal(self):
        return self._end("refused")

    def kill(self):
        """kill -9. The answer is the last phase that it reached, or None if it had ended by itself."""
        os.kill(self._process.pid, signal.SIGKILL)
        self._process.join(PATIENCE)
        try:
            while True:
                self._listen()
        except EOFError:
            return list(self.reached)[-1] if self._process.exitcode == -signal.SIGKILL else None

    def close(self):
        self._process.kill()
        self._process.join()
        self._process.close()
        self._pipe.close()


def _child(pipe, db, job, actor, hold):
    holds = {hold}

    def report(phase):
        pipe.send((phase, time.monotonic()))
        if phase in holds:
            holds.clear()
            pipe.recv()

    try:
        with Exday(db, actor=actor) as store:
            _observe(store._database, report)
            job(store, lambda value: pipe.send(("told", value)))
        pipe.send(("done", store.changed))
    except Refusal as refusal:
        pipe.send(("refused", str(refusal)))
    except Exception:
        pipe.send(("crashed", traceback.format_exc()))


def _observe(database, report):
    transaction = database.transaction
    written = False

    @contextmanager
    def observed_transaction(*arguments):
        nonlocal written
        written = False
        report(ASKING)
        with transaction(*arguments):
            report(LOCKED)
            yield
            report(COMMITTING)
        report(COMMITTED)

    def observed(write):
        def observed_write(*arguments):
            nonlocal written
            write(*arguments)
            if not written:
                written = True
                report(WRITTEN)

        return observed_write

    database.transaction = observed_transaction
    database.append, database.insert = observed(database.append), observed(database.insert)


def together(processes):
    """Let go of processes that are held before the write lock, and say which of them stored anything."""
    for process in processes:
        process.reach(ASKING)
    for process in processes:
        process.release()
    return [process.changed() for process in processes]


def follow(store, tell):
    for event in store.follow():
        tell((event.position, event.type, event.command))
