import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.store import Store, database
from inventory.store.location import locate
from tests.store import examples
from tests.store.examples import exactly

TODAY, NEXT = "0003", "0004"  # storage formats


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "project.db"
    with closing(Store(path)) as store:
        store.save_run(*examples.run())
    return path


def query(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def test_alembic_and_pint_are_not_loaded_to_read_a_current_database(old_file):
    code = (
        "import sys; from inventory.store import Store; print(Store(sys.argv[1]).load_run('base').label);"
        "print({'alembic', 'pint', 'pandas', 'psycopg'} & set(sys.modules))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code, old_file], cwd=Path(__file__).parents[2], text=True
    )
    assert printed.split() == ["base@1", "set()"]


def test_a_newer_database_is_refused_even_if_it_is_open_already(store, target, sql):
    sql("UPDATE alembic_version SET version_num = '9999'")
    for attempt in (lambda: Store(target), store.runs, lambda: store.save_run(*examples.run())):
        with pytest.raises(InputError, match=r"newer version of inventory \(schema 9999\)"):
            attempt()
    assert sql("SELECT version_num, (SELECT count(*) FROM datasets) FROM alembic_version") == [("9999", 0)]


def test_a_newer_file_is_untouched(old_file):
    query(old_file, "UPDATE alembic_version SET version_num = '9999'")
    before = old_file.read_bytes()
    with pytest.raises(InputError, match="newer version"):
        Store(old_file)
    assert old_file.read_bytes() == before
    assert list(old_file.parent.iterdir()) == [old_file]


@pytest.mark.parametrize("content", [b"\n", b"a,b\n", b"region,people\n" * 100])
def test_a_file_that_is_no_database_is_untouched(tmp_path, content):
    path = tmp_path / "people.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"people\.csv.* is not an inventory database"):
        Store(path)
    assert path.read_bytes() == content


@pytest.mark.parametrize("table", ["runs", "alembic_version"])
def test_another_programs_database_is_refused(target, sql, table):
    sql(f"CREATE TABLE {table} (version_num text)")
    sql(f"INSERT INTO {table} VALUES ('0001')")
    with pytest.raises(InputError, match=f"not an inventory database .its tables are {table}"):
        Store(target)


def test_a_server_database_may_hold_other_tables(server_database):
    with closing(database.Database(locate(server_database))) as server, server.writing() as connection:
        connection.exec_driver_sql("CREATE TABLE permits (number text)")
    with closing(Store(server_database)) as store:
        assert store.save_run(*examples.run()).version == 1


def test_each_schema_of_a_server_database_is_a_project_of_its_own(server_database):
    with closing(database.Database(locate(server_database))) as server, server.writing() as connection:
        connection.exec_driver_sql("CREATE SCHEMA burning")
    in_schema = f"{server_database}?options=-csearch_path%3Dburning"
    for target, version in ((server_database, 1), (in_schema, 1), (in_schema, 2)):
        with closing(Store(target)) as store:
            assert store.save_run(*examples.run()).version == version


def test_a_file_that_was_cut_short_is_called_damaged(old_file):
    old_file.write_bytes(old_file.read_bytes()[:20_000])
    with pytest.raises(InputError, match="damaged"):
        Store(old_file)


def test_a_database_that_stays_locked_is_reported_and_can_still_be_read(target, sql, monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    with closing(Store(target)) as store:
        sql(
            "BEGIN IMMEDIATE" if target.endswith(".db") else f"SELECT pg_advisory_lock({database.WRITE_LOCK})"
        )
        with pytest.raises(InputError, match="keeping it locked"):
            store.save_run(*examples.run())
        assert store.runs() == []


def test_a_commit_that_a_reader_blocks_leaves_the_store_usable(old_file, monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    with closing(Store(old_file)) as store:
        with closing(sqlite3.connect(old_file)) as client:
            unfinished = client.execute("SELECT * FROM regions")
            with pytest.raises(InputError, match="keeping it locked"):
                store.save_run(*examples.run())
            unfinished.close()
        assert store.save_run(*examples.run()).version == 2


@pytest.mark.parametrize("name", [":memory:", "threads.db"])
def test_threads_can_share_a_store(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(Store(name)) as store, ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda _: store.save_run(*examples.run()).version, range(4))) == [1, 2, 3, 4]


def test_a_file_is_backed_up_before_it_is_migrated(old_file, next_release):
    earlier = old_file.with_name(f"project.db.schema-{TODAY}.backup")
    earlier.write_text("an earlier backup")
    with closing(Store(old_file)) as store:
        before = store.load_run("base")
    # Rebuilding a table, as SQLite's ALTER needs, must not cascade to the rows that refer to it.
    next_release(
        "op.execute('PRAGMA legacy_alter_table = ON')",
        "with op.batch_alter_table('runs', recreate='always') as r: r.add_column(Column('extra', Text))",
    )
    with collect_notices() as notices, closing(Store(old_file)) as store:
        assert exactly(store.load_run("base")) == exactly(before)

    backup = old_file.with_name(f"project.db.schema-{TODAY}-2.backup")
    assert str(backup) in notices[0]
    assert query(old_file, "SELECT version_num, extra FROM alembic_version, runs") == [(NEXT, None)]
    assert query(backup, "SELECT version_num, name FROM alembic_version, runs") == [(TODAY, "base")]
    assert earlier.read_text() == "an earlier backup"


def test_a_migration_that_fails_changes_nothing(store, target, sql, next_release):
    store.save_run(*examples.run())
    next_release("op.drop_table('run_names')", "op.execute('DELETE FROM datasets')")
    with pytest.raises(InputError, match=r"refers to one that `datasets` lacks|foreign key"):
        Store(target)
    assert sql("SELECT version_num, (SELECT count(*) FROM run_names) FROM alembic_version") == [(TODAY, 1)]


def test_no_migration_is_made_without_its_backup(old_file, next_release):
    long_named = old_file.rename(old_file.with_name("n" * 245))  # leaves no room for the backup's suffix
    before = long_named.read_bytes()
    next_release("op.drop_table('run_notices')")
    with pytest.raises(InputError, match="cannot back up"):
        Store(long_named)
    assert long_named.read_bytes() == before
