"""The settings under which exday's statements run on PostgreSQL, whatever the role's and the server's defaults."""

import re

import psycopg
from psycopg.sql import Identifier

from exday.domain.errors import StoreUnavailable
from exday.infrastructure.store.database import Row
from exday.infrastructure.store.postgres_server import READ_COMMITTED, last_rows

BY_KEY = "jit = off", *(f"enable_{way} = off" for way in ("hashjoin", "mergejoin", "material", "seqscan"))
"""Each join of exday's is a look-up by key. Left to choose, the planner reads all days' holdings for one day's."""
_DEFAULTS = (
    "SELECT current_setting('search_path'), current_schemas(false), current_user, current_setting('synchronous_commit')"
)


def settings_for(connection: psycopg.Connection[Row], where: str) -> list[str]:
    """Each is `name = value`. A commit that already waits for a standby goes on doing so."""
    ((path, usable, role, commit),) = last_rows(connection.execute(f"{READ_COMMITTED}; {_DEFAULTS}"))
    schema = _first_schema(path, role if role in usable else "")
    quoted = Identifier(schema or "public").as_string(connection)
    if schema not in usable:
        raise StoreUnavailable(
            f"The search_path ({path}) does not begin with a schema that exists and that {role} may use.",
            f"Correct the search_path, or CREATE SCHEMA {quoted} and GRANT USAGE on it.",
            file=where,
        )
    return [*BY_KEY, f"search_path = {quoted}", f"synchronous_commit = {'on' if commit == 'off' else commit}"]


def _first_schema(path: str, own_schema: str) -> str | None:
    """PostgreSQL passes over a schema that is missing, so a mistyped name would lead into the next one's store."""
    listed = re.findall(r'"((?:[^"]|"")*)"|([^\s,]+)', path)
    names = (quoted.replace('""', '"') or bare.lower() for quoted, bare in listed)
    schemas = (own_schema if name == "$user" else name for name in names)
    return next((schema for schema in schemas if schema not in ("", "pg_catalog", "pg_temp")), None)
