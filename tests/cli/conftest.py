import json
from pathlib import Path
from typing import NamedTuple

import pytest

from exday.cli.main import main

ACTION = {
    "company": "Svenska Handelsbanken AB",
    "isins": ["SE0007100599"],
    "ex_date": "2026-03-26",
    "terms": {"kind": "special_dividend", "currency": "SEK", "special_dividend": "9.50", "regular_dividend": "8.00"},
    "products": [{"code": "SHB", "type": "option"}, {"code": "SHBF", "type": "future"}],
}
SERIES = """date,product,expiry,right,strike,version,size,settlement_price,currency,flex,style,underlying_close
2026-03-25,SHB,2026-06-19,C,100.00,0,100,5.00,SEK,N,A,108.00
2026-03-25,SHB,2026-06-19,P,100.00,0,100,4.00,SEK,N,A,108.00
2026-03-25,SHB,2026-08-14,C,97.25,0,100,7.00,SEK,Y,E,108.00
2026-03-25,SHBF,2026-06-19,,,0,100,101.00,SEK,N,,108.00
"""
POSITIONS = """date,account,product,expiry,right,strike,version,long,short,flex
2026-03-25,A1,SHB,2026-06-19,C,100.00,0,10,0,N
2026-03-25,A2,SHB,2026-06-19,C,100.00,0,0,4,N
2026-03-25,A2,SHBF,2026-06-19,,,0,3,0,N
"""


class Ran(NamedTuple):
    code: int
    out: str
    err: str


class Shell:
    """The command, called in this process, in a folder with one action's files.

    R = (108 - 8 - 9.50) / (108 - 8) = 0.905. A size of 100 / 0.905 = 110.497... becomes 110, so the holder of the call
    at 5.00 receives 5.00 x (100 - 110 x 0.905) = 2.25 for each contract.
    """

    FILES = ("action.json", "series.csv", "positions.csv")

    def __init__(self, capsys):
        self._capsys = capsys
        for name, text in zip(self.FILES, [json.dumps(ACTION), SERIES, POSITIONS], strict=True):
            Path(name).write_text(text)

    def __call__(self, *arguments):
        return Ran(main([str(argument) for argument in arguments]), *self._capsys.readouterr())

    def ok(self, *arguments):
        ran = self(*arguments)
        assert ran.code == 0, ran.err
        return ran

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--format", "json").out)

    def refused(self, *arguments):
        """The message of a command that must exit 2, print no answer and leave the log as it was."""
        log = self.ok("events").out
        ran = self(*arguments)
        assert (ran.code, ran.out) == (2, "")
        assert ran.err.endswith("Nothing was stored.\n")
        assert self.ok("events").out == log
        return ran.err

    def edit(self, name, old, new):
        text = Path(name).read_text()
        assert old in text
        Path(name).write_text(text.replace(old, new))


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Shell(capsys)


@pytest.fixture
def applied(shell):
    shell.ok("run", *shell.FILES)
    return shell
