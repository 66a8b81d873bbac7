import os
import secrets
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from inventory import bundled
from inventory.store import Store, migration


def postgresql_programs():
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: float(folder.parent.name))
    initdb = shutil.which("initdb", path=os.pathsep.join([*map(str, folders[::-1]), *os.get_exec_path()]))
    if not initdb:
        pytest.skip("needs PostgreSQL's server programs (the Debian package postgresql)")
    return Path(initdb).parent


@pytest.fixture(scope="session")
def cluster():
    """The address of a throwaway PostgreSQL server on loopback, without a database name."""
    pytest.importorskip("psycopg", reason="needs the extra `postgres`")
    programs, password = postgresql_programs(), secrets.token_hex(8)
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]

    # Not pytest's folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="inventory-postgresql-") as folder:

        def call(program, *arguments):
            command = [programs / program, "--pgdata=data", *arguments]
            done = subprocess.run(command, cwd=folder, user=user, capture_output=True, text=True, check=False)
            assert done.returncode == 0, done.stderr

        Path(folder, "password").write_text(password)
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "password"), user)
        call("initdb", "-Uanalyst", "--pwfile=password", "--auth=md5", "-EUTF8", "--no-locale", "--no-sync")
        settings = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        call("pg_ctl", "start", "--wait", "--log=log", "-o", settings)
        try:
            yield f"postgresql://analyst:{password}@127.0.0.1:{port}"
        finally:
            call("pg_ctl", "stop", "--mode=immediate")


def connect(target):
    """A plain client of either database, in autocommit mode."""
    if str(target).startswith("postgresql:"):
        import psycopg

        return psycopg.connect(target, autocommit=True)
    connection = sqlite3.connect(target, isolation_level=None)
    connection.execute("PRAGMA foreign_keys = ON")
    return connection


@pytest.fixture
def server_database(cluster):
    name = f"test_{secrets.token_hex(4)}"
    with connect(f"{cluster}/postgres") as server:
        server.execute(f"CREATE DATABASE {name}")
        yield f"{cluster}/{name}"
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def target(request, tmp_path):
    """What `--db` takes, for a database that has never been opened."""
    if request.param == "sqlite":
        return str(tmp_path / "test.db")
    return request.getfixturevalue("server_database")


@pytest.fixture
def store(target):
    with closing(Store(target)) as opened:
        yield opened


@pytest.fixture
def sql(target):
    """Runs a statement as any database client would, and gives its rows."""
    with closing(connect(target)) as client:

        def run(statement):
            cursor = client.execute(statement)
            return cursor.fetchall() if cursor.description else []

        yield run


@pytest.fixture
def next_release(tmp_path_factory, monkeypatch):
    """Adds a migration made of these lines to a copy of the real ones."""

    def add(*lines):
        revisions = migration.known_revisions()
        folder = shutil.copytree(bundled.MIGRATIONS, tmp_path_factory.mktemp("release") / "migrations")
        revision = f"{len(revisions) + 1:04}"
        (folder / "versions" / f"{revision}_next.py").write_text(
            "from alembic import op\nfrom sqlalchemy import Column, Text\n"
            f"revision, down_revision = {revision!r}, {revisions[-1]!r}\n"
            "def upgrade():\n" + "".join(f"    {line}\n" for line in lines)
        )
        monkeypatch.setattr(bundled, "MIGRATIONS", folder)

    return add
