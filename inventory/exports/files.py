"""Output files appear whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from inventory.errors import InputError


def description_of(path: Path) -> Path:
    """Where a CSV file's run and unit are recorded, by the convention of CSV on the Web."""
    return path.with_name(f"{path.name}-metadata.json")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a path to write to. It, and any side files beside it, move into place if the block succeeds."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    try:
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=path.parent))
        try:
            yield staging / path.name
            description_of(path).unlink(missing_ok=True)  # it spoke of the file that is being replaced
            # The main file goes last, so that whoever sees it finds its side files too.
            for written in sorted(staging.iterdir(), key=lambda file: file.name == path.name):
                written.replace(path.parent / written.name)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
