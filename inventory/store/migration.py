"""Brings a database to today's schema, or refuses it untouched."""

import itertools
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path

from sqlalchemy import Connection, inspect
from sqlalchemy.exc import DBAPIError

from inventory import bundled
from inventory.errors import InputError, listing
from inventory.notices import notify
from inventory.store.database import Database
from inventory.store.location import Location
from inventory.store.schema import metadata

_VERSION_TABLE = "alembic_version"
_LANDMARK = "run_datasets"  # tells our databases from those of other programs that use Alembic
_ALEMBIC_IN_USE = threading.Lock()  # Alembic keeps its context in module globals


def known_revisions() -> list[str]:
    """Oldest first. They are read from the file names, since Alembic is slow to import."""
    scripts = (bundled.MIGRATIONS / "versions").glob("[0-9]*.py")
    return sorted(script.name.partition("_")[0] for script in scripts)


def prepare(database: Database) -> str:
    """Create or migrate the database as needed, and return its revision."""
    location, latest = database.location, known_revisions()[-1]
    with database.reading() as connection:
        if _usable_revision(connection, location) == latest:
            return latest
    backup = None
    try:
        # Rebuilding a SQLite table drops the old one, which would cascade to its rows' children.
        with database.writing(enforce_foreign_keys=False) as connection:
            revision = _usable_revision(connection, location)  # another process may have been first
            if revision == latest:
                return latest
            backup = _back_up(location.path, revision) if revision and location.path else None
            _upgrade(connection, location)
    except Exception:
        if backup:  # the upgrade was rolled back, so the copy would only repeat the database
            with suppress(OSError):
                backup.unlink()
        raise
    if revision:
        kept = f" A copy of the old one is in {backup}." if backup else ""
        notify(
            f"The database {location.shown} was upgraded for this version of inventory.{kept}",
            code="database-upgraded",
        )
    return latest


def require_revision(connection: Connection, location: Location, revision: str) -> None:
    """A newer version may have migrated the database since this process opened it."""
    if (found := _stamp(connection)) != revision:
        raise _newer(location, found)


def _usable_revision(connection: Connection, location: Location) -> str | None:
    """None where our tables are yet to be created."""
    tables = set(inspect(connection).get_table_names())
    if {_VERSION_TABLE, _LANDMARK} <= tables and (revision := _stamp(connection)):
        if revision not in known_revisions():
            raise _newer(location, revision)
        return revision
    # A server's database may hold other tables, such as those of PostGIS.
    foreign = tables if location.is_sqlite else tables & {_VERSION_TABLE, *metadata.tables}
    # SQLite takes a file of one byte for an empty database.
    if foreign or (location.path and location.path.stat().st_size == 1):
        held = f" (its tables are {listing(sorted(foreign), 5)})" if foreign else ""
        raise InputError(
            f"{location.shown} is not an inventory database{held}, and was left as it is; choose another"
        )
    return None


def _stamp(connection: Connection) -> str | None:
    return connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()


def _newer(location: Location, revision: str | None) -> InputError:
    return InputError(
        f"the database {location.shown} is from a newer version of inventory (schema {revision}), "
        "and was left as it is; upgrade inventory to use it"
    )


def _back_up(path: Path, revision: str) -> Path:
    """The caller holds the write lock and has written nothing yet, so the copy is of a settled file."""
    stem = f"{path.name}.schema-{revision}"
    names = (f"{stem}{f'-{count}' if count > 1 else ''}.backup" for count in itertools.count(1))
    partial = path.with_name(f"{stem}.partial")
    try:
        backup = next(path.with_name(name) for name in names if not path.with_name(name).exists())
        partial.unlink(missing_ok=True)
        partial.touch(path.stat().st_mode & 0o777)
        with closing(sqlite3.connect(path)) as original, closing(sqlite3.connect(partial)) as copy:
            original.backup(copy)
        return partial.replace(backup)
    except (OSError, sqlite3.Error) as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(
            f"cannot back up {path} ({error}), so it was not upgraded; "
            "check that its folder is writable and has room for a copy"
        ) from None


def _upgrade(connection: Connection, location: Location) -> None:
    refusal = f"cannot upgrade the database {location.shown}, which was left as it is"
    try:
        with _keeping_users_objects(connection) if location.is_sqlite else nullcontext():
            _run_migrations(connection)
    except DBAPIError as error:
        if taken := re.search(r"\w+ \S+ already exists|already an? \w+ named \S+", str(error.orig)):
            raise InputError(
                f"{refusal}: {taken[0]}, and this version needs that name. Rename or drop yours in a "
                "database client, and try again"
            ) from None
        raise
    if location.is_sqlite and (broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first()):
        raise InputError(
            f"{refusal}: a row of `{broken[0]}` refers to one that `{broken[2]}` lacks. Correct or delete "
            "that row in a database client, and try again"
        )


@contextmanager
def _keeping_users_objects(connection: Connection) -> Iterator[None]:
    """Let a user's views, triggers and indexes outlast the rebuilding of a SQLite table."""
    run = connection.exec_driver_sql
    # Ours are left to the migrations. They have no triggers, and name their indexes `ix_...`.
    theirs = run(
        "SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL "
        "AND (type = 'trigger' OR type = 'index' AND name NOT GLOB 'ix_*')"
    ).all()
    for kind, name, _ in theirs:
        run(f"DROP {kind} {connection.dialect.identifier_preparer.quote_identifier(name)}")
    # Otherwise renaming the new table checks every view, and fails on one that reads the dropped table.
    run("PRAGMA legacy_alter_table = ON")
    try:
        yield
    finally:
        run("PRAGMA legacy_alter_table = OFF")
    for *_, definition in theirs:
        run(definition)


def _run_migrations(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled.MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC_IN_USE:
        command.upgrade(config, "head")
