"""The installed package: its version, and where its `data/` and `migrations/` folders are."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries both folders inside the package. A checkout keeps them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
MIGRATIONS = _ROOT / "migrations"


@cache
def software_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("open-burning-inventory")
    except PackageNotFoundError:  # run from a checkout that is not installed
        return "unknown"
