"""A small market, the commands on it, and all that a store holds, in a form that two runs can share."""

import json
from contextlib import closing, suppress

from exday import Exday
from exday.infrastructure.store.database import connect
from exday.projections.follower import PROJECTIONS, STORE_TABLES
from support import action, call, dividend, future, held, positions, put, series

ROWS = [*(right(f"{strike}.00") for strike in range(10, 110) for right in (call, put)), future()]
SERIES = series(*ROWS, close="40.00")
POSITIONS = positions(*(held(row, net, account) for row in ROWS[::4] for account, net in [("A1", 7), ("A2", -7)]))
NOTICE = action(dividend("4.00"), "OPT", "FUT")


def load(store, *_):
    return store.load(SERIES, POSITIONS)


def announce(store, *_):
    return store.announce(NOTICE)


def adjust(store, *_):
    return store.adjust("Example")


def correct(store, *_):
    return store.correct("Example", close="50.00", reason="The close was wrong.")


def undo(store, *_):
    """Of the adjustment."""
    return store.undo(next(c.id for c in store.commands() if c.name == "adjust"), reason="It was too early.")


def upgrade(store, *_):
    return store.upgrade()


STORY = [load, announce, adjust, correct]
COMMANDS = [load, adjust, correct]


def before(command):
    return STORY[: STORY.index(correct if command is undo else command)]


def play(db, *commands):
    with Exday(db, actor="tester") as store:
        for command in commands:
            command(store)


class _RollBack(Exception):
    pass


def contents(db):
    """The log and every projection, without who wrote when. The write lock waits out a commit that is under way."""
    with closing(connect(db)) as database, suppress(_RollBack), database.transaction(STORE_TABLES):
        names = database._names()
        found = {
            table.name: sorted(database.query(f"SELECT {_columns(table)} FROM {table.name}"), key=repr)
            for table in PROJECTIONS
            if table.name in names
        }
        rows = database.query("SELECT position, stream, version, type, state FROM log ORDER BY position")
        found["log"] = [_unstamped(*row) for row in rows]
        raise _RollBack
    return found


def layout(db):
    """The store's formats, and the names of its tables and indexes."""
    with closing(connect(db)) as database:
        return database.exists() and (sorted(database.query("SELECT version FROM store_format")), database._names())


def _columns(table):
    return "position, first, name" if table.name == "commands" else "*"


def _unstamped(position, stream, version, topic, state):
    data = json.loads(state)["data"]
    if topic == "CommandCompleted":
        return position, topic, data["name"], data["first"]
    return position, topic, stream, version, data


def logged(db):
    """What a follower must see, read from the log directly."""
    with closing(connect(db)) as database:
        rows = database.query("SELECT position, type, state FROM log ORDER BY position")
    return [(position, topic, json.loads(state)["command"]) for position, topic, state in rows]


def actors(db):
    """Who committed, in order."""
    with closing(connect(db)) as database:
        return [actor for (actor,) in database.query("SELECT actor FROM commands ORDER BY position")]
