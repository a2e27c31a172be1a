"""What someone with full access to a store could do to its log."""

import json

from exday.infrastructure.proofs import stored_tree
from exday.infrastructure.store.sqlite import SQLite


def drop_triggers(database):
    on_file = ["stored_events_no_update", "stored_events_no_delete"]
    for trigger in on_file if isinstance(database, SQLite) else ["stored_events_append_only ON stored_events"]:
        database.query(f"DROP TRIGGER {trigger}")


def hash_afresh(database, until=10**9, change=lambda topic, state: state):
    sql = "SELECT stream, version, type, state, position FROM log WHERE position <= ? ORDER BY position"
    rows = database.query(sql, until)
    database.query("DELETE FROM stored_events")
    database.query("DELETE FROM merkle_tree")
    stored_tree.append(database, [(*row[:3], change(*row[2:4]).encode(), row[4]) for row in rows])


def rewrite(database, topics, old, new):
    """Replace text in all events of these types, and make the hashes fit."""
    drop_triggers(database)
    hash_afresh(database, change=lambda topic, state: state.replace(old, new) if topic in topics else state)


def replace_event(database, position, change):
    """`change` makes other data of the event's. If it gives None, the event is dropped, and a harmless one fills in."""
    drop_triggers(database)
    rows, gone = database.query("SELECT stream, version, type, state, position FROM log ORDER BY position"), None
    for index, (stream, version, topic, state, at) in enumerate(rows):
        if at == position:
            stored = json.loads(state)
            if not (data := change(stored["data"])):
                data = {"effective": stored["data"]["effective"], "positions": []}
                gone, stream, version, topic = stream, "filler", 1, "FactsRepeated"
            state = json.dumps(stored | {"data": data}, separators=(",", ":"))
        rows[index] = stream, version - (stream == gone), topic, state.encode(), at
    database.query("DELETE FROM stored_events")
    database.query("DELETE FROM merkle_tree")
    stored_tree.append(database, rows)
