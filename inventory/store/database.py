"""Connections and transactions, with the drivers' errors put in the user's terms."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from sqlalchemy import Connection, Engine, QueuePool, create_engine, event
from sqlalchemy.exc import ArgumentError, DBAPIError

from inventory.errors import InputError
from inventory.store.location import Location

WAIT_SECONDS = 120  # for another process to finish writing
CONNECT_SECONDS = 10
WRITE_LOCK = int.from_bytes(b"burninv")  # any number will do, as long as every version uses the same one

_BUSY = "another program is keeping it locked; close that program, or let it finish, and try again"
_NO_SPACE = "the disk is full or failing, and nothing was changed; free some space and try again"
_SQLITE_CAUSES = {
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_FULL: _NO_SPACE,
    sqlite3.SQLITE_IOERR: _NO_SPACE,
    sqlite3.SQLITE_NOTADB: "it is not an inventory database, and was left as it is; choose another file",
    sqlite3.SQLITE_CORRUPT: "the file is damaged; restore it from a copy, or run the recipes into a new one",
    sqlite3.SQLITE_READONLY: "the file or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the file cannot be opened; check its permissions and those of its folder",
}
_POSTGRESQL_CAUSES = {"55P03": _BUSY, "53100": _NO_SPACE}


class Database:
    """Writers take turns, and a reader sees one moment's state."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._engine = _sqlite_engine(location) if location.is_sqlite else _postgresql_engine(location)

    def close(self) -> None:
        self._engine.dispose()

    def reading(self) -> AbstractContextManager[Connection]:
        if self.location.is_sqlite:
            return self._transaction("read", "BEGIN")
        return self._transaction("read", "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")

    def writing(self, *, enforce_foreign_keys: bool = True) -> AbstractContextManager[Connection]:
        """Only SQLite can do without foreign keys, and only its migrations need to."""
        if self.location.is_sqlite:
            return self._transaction(
                "write to", f"PRAGMA foreign_keys = {enforce_foreign_keys:d}", "BEGIN IMMEDIATE"
            )
        return self._transaction(
            "write to",
            "BEGIN ISOLATION LEVEL READ COMMITTED",
            f"SET LOCAL lock_timeout = {WAIT_SECONDS * 1000:.0f}",
            f"SELECT pg_advisory_xact_lock({WRITE_LOCK})",
        )

    @contextmanager
    def _transaction(self, verb: str, *opening: str) -> Iterator[Connection]:
        driver_error = self._engine.dialect.loaded_dbapi.Error
        try:
            with self._engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        except (DBAPIError, driver_error, UnicodeEncodeError, OverflowError) as error:
            cause = self.location.hide_secrets(_cause(getattr(error, "orig", error)))
            raise InputError(f"cannot {verb} the database {self.location.shown}: {cause}") from None


def _cause(error: BaseException) -> str:
    if isinstance(error, UnicodeEncodeError):
        return f"the text {error.object[:80]!a} is not valid Unicode"
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    known = _SQLITE_CAUSES.get(primary_code) or _POSTGRESQL_CAUSES.get(getattr(error, "sqlstate", ""))
    return known or str(error).strip().partition("\n")[0]


# Both engines are in autocommit mode so that the BEGIN above, and not the driver's, opens each transaction.
def _sqlite_engine(location: Location) -> Engine:
    engine = create_engine(
        location.url,
        isolation_level="AUTOCOMMIT",
        connect_args={"timeout": WAIT_SECONDS, "check_same_thread": False},
        poolclass=QueuePool,
        pool_size=1,
        max_overflow=-1 if location.path else 0,  # a database in memory lives in its one connection
    )

    @event.listens_for(engine, "connect")
    def enlarge_cache(connection: sqlite3.Connection, _: Any) -> None:
        # Pages that spill from the cache lock readers out until the commit.
        connection.execute("PRAGMA cache_size = -32000")

    return engine


def _postgresql_engine(location: Location) -> Engine:
    defaults = {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8"}
    try:
        return create_engine(
            location.url,
            isolation_level="AUTOCOMMIT",
            connect_args={key: value for key, value in defaults.items() if key not in location.url.query},
            pool_pre_ping=True,
        )
    except ImportError:
        raise InputError(
            'PostgreSQL needs the extra `postgres`: pip install "open-burning-inventory[postgres]"'
        ) from None
    except ArgumentError as error:
        raise InputError(f"cannot use {location.shown}: {location.hide_secrets(str(error))}") from None
