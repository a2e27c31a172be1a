"""Timing whole processes."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

EXDAY = str(Path(sysconfig.get_path("scripts")) / "exday")

# A child's peak memory starts from its parent's, so a small process stands between the benchmark and the command.
_STOPWATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s" if self.seconds >= 1 else f"{self.seconds * 1000:.0f} ms"


def timed(*command: object) -> Cost:
    """Python may keep its compiled modules, as an installed program has them: compiling takes longer than a query."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    stopwatch = [sys.executable, "-Sc", _STOPWATCH, *map(str, command)]
    done = subprocess.run(stopwatch, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak / (1 << 20 if sys.platform == "darwin" else 1 << 10))


def exday(db: str, *arguments: object, program: str = EXDAY) -> Cost:
    return timed(program, *arguments, "--db", db, "--format", "json")
