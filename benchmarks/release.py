"""The same commands by this exday and by another that is installed, such as the last release."""

from collections import defaultdict
from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.market import Market
from benchmarks.report import Line, heading, times_as_long
from benchmarks.timing import EXDAY, Cost, exday


def against(bench: Bench, other: str) -> Iterator[Line]:
    """Each program works on stores of its own making."""
    folder, option, tomorrow = bench.folder, Market.of_one_option(bench.series), bench.market.next_day()
    first, second = (m.settlement_file(folder / f"{m.day}.txt") for m in (bench.market, tomorrow))
    listed, action = option.settlement_file(folder / "option.txt"), option.action_file(folder / "large.json", "OPT")
    book = tomorrow.positions_file(folder / "book.csv", bench.book // 10)
    stories: list[list[tuple[str, tuple[object, ...]]]] = [
        [
            ("`load` of the market", ("load", first)),
            ("The next day's file", ("load", second)),
            (f"A book of {bench.book // 10:,} positions", ("load", book)),
        ],
        [("", ("load", listed)), (f"`run` on {bench.series:,} series", ("run", action))],
        [
            ("", ("load", listed)),
            ("`announce`", ("announce", action)),
            ("`adjust`", ("adjust", "large")),
            ("`rebuild`", ("rebuild",)),
            ("`verify`", ("verify",)),
        ],
    ]
    costs: dict[tuple[str, str], list[Cost]] = defaultdict(list)
    for story in stories * bench.rounds:
        for program in EXDAY, other:
            with bench.stores.new() as db:
                for work, arguments in story:
                    costs[work, program].append(exday(db, *arguments, program=program))
    yield heading("Time, over that of the other exday")
    for work in (work for story in stories for work, _ in story if work):
        yield times_as_long(work, zip(costs[work, EXDAY], costs[work, other], strict=True))
