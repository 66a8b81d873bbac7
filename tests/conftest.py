import csv
import io
import os
import shutil
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import inventory
from tests.web import chromium

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        """What `--format csv` printed."""
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    """No test downloads anything, or touches the user's database or cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVENTORY_OFFLINE", "1")
        patch.setenv("INVENTORY_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("INVENTORY_DATA_DIR", str(SHARED / "data" / "census"))
        patch.delenv("INVENTORY_DB", raising=False)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of publications and publishers' files, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("needs the publishers' files in ../shared")
    return SHARED


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("INVENTORY_FAIL_ON_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    from inventory.cli import main

    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Copying a database is much quicker than migrating a new one."""
    path = tmp_path_factory.mktemp("empty") / "inventory.db"
    inventory.open(path).close()
    return path


@pytest.fixture
def project(tmp_path, empty_database):
    path = tmp_path / "inventory.db"
    if not path.exists():
        shutil.copy(empty_database, path)
    with inventory.open(path) as opened:
        yield opened


@pytest.fixture(scope="session")
def session_project(isolated_environment, tmp_path_factory):
    with inventory.open(tmp_path_factory.mktemp("project") / "inventory.db") as opened:
        yield opened


@pytest.fixture(scope="session")
def georgia(session_project):
    return session_project.run("demo-georgia")


@pytest.fixture(scope="session")
def national(shared, session_project):
    return session_project.run("us-nei-2017")


# Not for the whole session: Playwright's event loop would get in the way of other tests.
@pytest.fixture(scope="module")
def browser():
    if not chromium.EXECUTABLE:
        pytest.skip("needs `chromium` on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = chromium.launch(playwright)
        yield launched
        launched.close()
