"""The benchmark at a tiny scale. Its figures mean nothing there, so its commands run in this process."""

import io
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

import pytest

from exday.cli.main import main

ROOT = Path(__file__).parents[2]
TRIAL = "--scale", "0.002", "--rounds", "1", "--years", "0.02", "--products", "4", "--actions", "4"


@pytest.fixture
def benchmarks(monkeypatch):
    """Imports one of its modules."""
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: import_module(f"benchmarks.{name}")


@pytest.fixture
def report(benchmarks, monkeypatch, capsys):
    program, timing = benchmarks("__main__"), benchmarks("timing")

    def in_this_process(_, *arguments):
        with redirect_stdout(io.TextIOWrapper(io.BytesIO())):
            assert main(list(map(str, arguments))) == 0, arguments
        return timing.Cost(1, 1)

    def run(*arguments):
        program.main([*TRIAL, *arguments], standalone_mode=False)
        return capsys.readouterr().out

    monkeypatch.setattr(timing, "timed", in_this_process)
    return run


def works(text):
    rows = (line.split("|")[1] for line in text.partition("| Work |")[2].partition("\n\n")[0].splitlines()[2:])
    return [re.sub(r"\d[\d,]+", "N", row) for row in rows]


def test_the_manual_has_the_table_that_the_benchmark_prints(report):
    printed = report("all", "--store", "sqlite")

    assert "illustrative market" in printed
    in_the_manual = works((ROOT / "docs/benchmark.md").read_text(encoding="utf-8"))
    assert [work for work in works(printed) if work in in_the_manual] == in_the_manual
    assert sum(work.startswith(" **") for work in in_the_manual) == 6


def test_the_benchmark_compares_with_another_installed_exday(report, postgres):
    printed = report("--store", "postgresql", "--postgres", postgres, "--against", "other/exday")

    assert len(works(printed)) == 1 + 8


def test_a_timed_process_has_its_own_peak_memory_and_must_succeed(benchmarks):
    timed = benchmarks("timing").timed

    small, large = (timed(sys.executable, "-Sc", f"b'x' * ({megabytes} << 20)") for megabytes in (20, 70))

    assert large.megabytes - small.megabytes == pytest.approx(50, abs=5)
    with pytest.raises(SystemExit, match="ZeroDivisionError"):
        timed(sys.executable, "-Sc", "1 / 0")


def test_the_median_turn_is_reported_and_a_missed_target_is_marked(benchmarks):
    report, cost = benchmarks("report"), benchmarks("timing").Cost
    turns = [(cost(9), cost(1)), (cost(0.4), cost(0.2)), (cost(3), cost(3))]

    lines = [[report.times_as_long("Work", turns, at_most)] for at_most in (1.5, 2)]

    assert list(report.rows(lines)) == [
        "| Work | ≤ 1.5; ≤ 2 | 2.00 **missed** (400 ms / 200 ms) | 2.00 (400 ms / 200 ms) |"
    ]
