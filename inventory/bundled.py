"""The installed package: its version, and where its files other than code are."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries both folders inside the package. A checkout keeps them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
MIGRATIONS = _ROOT / "migrations"
# The explorer serves these, and a map in one HTML file is built from some of them.
BROWSER_FILES = _PACKAGE / "web" / "static"


@cache
def software_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("open-burning-inventory")
    except PackageNotFoundError:  # run from a checkout that is not installed
        return "unknown"
