import os
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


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
