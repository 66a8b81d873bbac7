"""Output files appear whole or not at all."""

import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inventory.errors import InputError

_PREFIX = ".writing-"
_ABANDONED_SECONDS = 24 * 3600  # far longer than any export takes


def description_of(path: Path) -> Path:
    """Where a CSV file's run and unit are recorded, by the convention of CSV on the Web."""
    return path.with_name(f"{path.name}-metadata.json")


@contextmanager
def written_whole(path: Path, outdated: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a path to write to. It, and any side files beside it, move into place if the block succeeds.

    `outdated` are side files of the old file, such as an index, which go when it is replaced.
    If any file cannot be replaced, the old set stays as it was.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; give the name of a file")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        _remove_abandoned(path)
        # On Windows, files from a folder made by mkdtemp would keep its owner-only permissions.
        staging = path.parent / f"{_PREFIX}{secrets.token_hex(8)}"
        staging.mkdir()
        try:
            yield staging / path.name
            _move_into_place(staging, path, [description_of(path), *outdated])
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _move_into_place(staging: Path, path: Path, outdated: list[Path]) -> None:
    side_files = [file for file in staging.iterdir() if file.name != path.name]
    old = dict.fromkeys([*outdated, *(path.parent / file.name for file in side_files)])
    if folders := [file for file in old if file.is_dir()]:
        raise InputError(f"cannot write {path}: {folders[0]} is a folder")
    kept = staging / f"{staging.name}-old"
    kept.mkdir()
    moves = [
        *((file, kept / file.name) for file in old if file.exists()),
        *((file, path.parent / file.name) for file in side_files),
        # The main file goes last, so that whoever sees it finds its side files too.
        (staging / path.name, path),
    ]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise


def _remove_abandoned(path: Path) -> None:
    """Remove the staging folders of exports that were killed. A recent one may still be in use."""
    for staging in path.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            files = list(staging.iterdir())
            # The first release named them otherwise, so those are known by what they hold.
            is_ours = re.fullmatch(rf"{_PREFIX}[0-9a-f]{{16}}", staging.name) or all(
                file.name.startswith(f"{path.stem}.") for file in files
            )
            last_written = max(file.lstat().st_mtime for file in [staging, *files])
            if is_ours and time.time() - last_written > _ABANDONED_SECONDS:
                shutil.rmtree(staging)
