"""The store in a PostgreSQL server."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

import psycopg

from exday.domain.errors import StoreUnavailable
from exday.infrastructure.store.database import (
    FORMAT,
    WITH_SERVICE_TABLES,
    Appended,
    ConnectionLost,
    Database,
    Row,
    Table,
    refuse_nul,
)
from exday.infrastructure.store.postgres_server import OWN_SCHEMA, READ_COMMITTED, Server, last_rows
from exday.infrastructure.store.postgres_settings import settings_for

WRITE_LOCK = (
    f"SELECT pg_advisory_xact_lock({int.from_bytes(b'exds')}, oid::int) FROM pg_namespace"
    f" WHERE nspname = current_schema(); SELECT pg_advisory_xact_lock_shared({int.from_bytes(b'exday')})"
)
"""Advisory locks: unlike a table lock they exist before the tables do, and need no right to UPDATE.

The first is this schema's. The second is the whole database's, which earlier releases take for themselves alone:
sharing it keeps them out, and holds up no other schema.
"""
CHANNEL = "stored_events"
TEXT = 'TEXT COLLATE "C"'
_SCHEMA = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())"
_OWNER = (
    "SELECT relowner::regrole::text, pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relnamespace, 'CREATE')"
    " FROM pg_class WHERE oid = 'stored_events'::regclass"
)
_GRANTS = (
    "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END"
    " FROM pg_class, aclexplode(relacl) WHERE oid = 'commands'::regclass AND grantee <> relowner"
)

# `stored_events` has the layout of eventsourcing's PostgreSQL recorder. The notification id is the position.
LOG = [
    "CREATE TABLE store_format (version INTEGER NOT NULL)",
    f"INSERT INTO store_format VALUES ({WITH_SERVICE_TABLES}), ({FORMAT})",
    f"CREATE TABLE stored_events (originator_id {TEXT} NOT NULL, originator_version BIGINT NOT NULL, topic TEXT,"
    " state BYTEA, notification_id BIGINT NOT NULL UNIQUE, PRIMARY KEY (originator_id, originator_version))",
    "CREATE VIEW log AS SELECT notification_id AS position, originator_id AS stream, originator_version AS version,"
    " topic AS type, convert_from(state, 'UTF8') AS state FROM stored_events",
    "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql"
    " AS $$ BEGIN RAISE EXCEPTION 'the event log is append-only'; END $$",
    "CREATE TRIGGER stored_events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON stored_events"
    " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
]


class PostgreSQL(Database):
    types = TEXT, "BIGINT"

    def __init__(self, location: str) -> None:
        super().__init__()
        self._location, self._server = location, Server(location)
        self._name = self._server.name
        self._open: psycopg.Connection[Row] | None = None
        self._preamble = ""
        """Behind a pooler the session is not exday's own, so each transaction begins with the settings."""
        self._writing = self._listening = False

    def _set_up(self, connection: psycopg.Connection[Row]) -> None:
        settings = settings_for(connection, self._name)
        if self._server.pooled:
            self._preamble = "; SET LOCAL ".join([READ_COMMITTED, *settings])
        else:
            connection.execute("; SET ".join(["SET default_transaction_isolation = 'read committed'", *settings]))

    @contextmanager
    def _connection(self) -> Iterator[psycopg.Connection[Row]]:
        self.background.wait()
        connection = self._open or self._server.connect()
        try:
            if self._open is None:
                self._set_up(connection)
                self._open, self._listening = connection, False
            yield connection
        except psycopg.IntegrityError:
            raise
        except psycopg.Error as error:
            if connection.closed:
                self._open = None
                raise ConnectionLost(
                    "The connection to the store was lost.", "Repeat the command.", file=self._name
                ) from None
            raise self._server.refusal(error) from None
        finally:
            if self._open is None:
                connection.close()

    def query(self, sql: str, *parameters: object) -> list[Row]:
        refuse_nul(parameters)
        for tries_left in reversed(range(5)):
            try:
                with self._connection() as connection:
                    rows = last_rows(self._execute(connection, sql, parameters))
                break
            except ConnectionLost:
                if self._writing or not tries_left:
                    raise
        return rows

    def _execute(self, connection: psycopg.Connection[Row], sql: str, parameters: Row) -> psycopg.Cursor[Row]:
        """Statements that are sent together are one transaction and one round trip. Only the client can bind those."""
        sql = sql.replace("?", "%s") if parameters else sql
        if self._writing or not self._server.pooled:
            return connection.execute(sql, parameters or None)
        cursor = psycopg.ClientCursor(connection)
        return cursor.execute(f"{self._preamble}; {cursor.mogrify(sql, parameters or None)}")

    def insert(self, table: str, rows: Sequence[Row]) -> None:
        try:
            self._copy(table, rows)
        except StoreUnavailable:
            refuse_nul(value for row in rows for value in row)
            raise

    def append(self, events: Sequence[Appended]) -> None:
        self._copy("stored_events", events, ["text", "int8", "text", "bytea", "int8"])
        if self._open and self._open.info.parameter_status("server_encoding") != "UTF8":
            # The table takes any bytes. An event that the view cannot show in this encoding must fail now.
            self.query("SELECT count(state) FROM log WHERE position >= ?", events[0][4])

    def _copy(self, table: str, rows: Iterable[Row], binary_types: Sequence[str] = ()) -> None:
        sql = f"COPY {table} FROM STDIN" + (" (FORMAT BINARY)" if binary_types else "")
        with self._connection() as connection, connection.cursor().copy(sql) as copy:
            if binary_types:
                copy.set_types(binary_types)
            for row in rows:
                copy.write_row(row)

    def exists(self) -> bool:
        # A query on the catalogue, since to_regclass may not see a table that was made while this one waited.
        sql = "SELECT 1 FROM pg_tables WHERE tablename = 'store_format' AND schemaname = ANY (current_schemas(false))"
        if not self.query(sql):
            return False
        self._check_format(self._name)
        return True

    @contextmanager
    def transaction(self, tables: Iterable[Table]) -> Iterator[None]:
        self.query("BEGIN")
        self._writing = True
        try:
            self.query(WRITE_LOCK)
            if not self.exists():
                self._refuse_namesakes(tables := list(tables))
                for statement in LOG:
                    self.query(statement)
                self.create(tables)
                self._check_format(self._name)
            self._refuse_foreign_events(self._name)
            yield
            self.query(f"NOTIFY {CHANNEL}")
            self.query("COMMIT")
        except BaseException:
            self._formats = frozenset()
            self.background.end()
            self._roll_back("ROLLBACK")
            raise
        finally:
            self._writing = False

    def _names(self) -> set[str]:
        return {name for (name,) in self.query(f"SELECT relname FROM pg_class WHERE relnamespace = {_SCHEMA}")}

    def upgrade(self, tables: Iterable[Table], new: Iterable[Table]) -> list[Table]:
        """The tables that are made get the owner and the grants of `commands`, so that each role works as before."""
        ((owner, may),) = self.query(_OWNER)
        if not (may or self.is_current):
            raise StoreUnavailable(
                f"The store has format {self.format}, and this role may not make the tables of format {FORMAT}.",
                f"Run `exday upgrade` once as {owner}, who needs CREATE on the schema. Then repeat the command.",
                file=self._name,
            )
        made = super().upgrade(tables, new)
        for table in made:
            self.query(f"ALTER TABLE {table.name} OWNER TO {owner}")
            for right, role in self.query(_GRANTS):
                self.query(f"GRANT {right} ON {table.name} TO {role}")
        return made

    def _refuse_namesakes(self, tables: Sequence[Table]) -> None:
        """A new store must not adopt another program's table, which `rebuild` would empty."""
        if taken := sorted(self._names() & {table.name for table in tables}):
            raise StoreUnavailable(
                f"The schema has tables under names that exday needs: {', '.join(taken)}.", OWN_SCHEMA, file=self._name
            )

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        self.query("SAVEPOINT step")
        try:
            yield
        except BaseException:
            self._roll_back("ROLLBACK TO step; RELEASE step")
            raise
        self.query("RELEASE step")

    def _roll_back(self, sql: str) -> None:
        if self._open is not None:
            self.query(sql)

    def wait(self, seconds: float) -> None:
        """A notification only ends the wait early, so one that is missed costs time and no event."""
        with suppress(ConnectionLost), self._connection() as connection:
            if not (self._listening or self._server.pooled or self.query("SELECT pg_is_in_recovery()")[0][0]):
                connection.execute(f"LISTEN {CHANNEL}")
                self._listening = True
            list(connection.notifies(timeout=seconds, stop_after=1))

    def connect_again(self) -> Database:
        return PostgreSQL(self._location)

    def close(self) -> None:
        self.background.end()
        if self._open is not None:
            self._open.close()
            self._open = None
