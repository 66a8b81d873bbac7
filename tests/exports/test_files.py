import os
import stat
import time
from pathlib import Path

import pytest

from inventory import InputError
from inventory.exports.files import written_whole

OLD = {"out.csv": "old", "out.csv-metadata.json": "old", "out.qix": "old"}


@pytest.fixture
def folder(tmp_path):
    for name, text in OLD.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def write_set(folder):
    with written_whole(folder / "out.csv", outdated=[folder / "out.qix"]) as staged:
        for name in ("out.csv", "out.csv-metadata.json", "out.prj"):
            staged.with_name(name).write_text("new")


def test_a_new_set_replaces_the_old_one_and_its_outdated_files(folder):
    write_set(folder)
    assert contents(folder) == {"out.csv": "new", "out.csv-metadata.json": "new", "out.prj": "new"}


def test_a_failed_write_leaves_the_old_files(folder):
    def write_half():
        with written_whole(folder / "out.csv") as staged:
            staged.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        write_half()
    assert contents(folder) == OLD


@pytest.mark.parametrize("locked", list(OLD))
def test_a_file_that_another_program_holds_open_leaves_the_old_set_whole(folder, monkeypatch, locked):
    move = Path.replace

    def as_on_windows(source, target):
        if folder / locked in (source, target):
            raise PermissionError(13, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match="Permission denied"):
        write_set(folder)
    assert contents(folder) == OLD


def test_a_folder_that_cannot_be_entered_is_an_input_error(folder, monkeypatch):
    # Permissions do not bind root, so the refusal is simulated.
    def closed(path):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "is_dir", closed)
        with pytest.raises(InputError, match=r"cannot write .*out\.csv: Permission denied"):
            write_set(folder)


def test_the_staging_folder_has_ordinary_permissions(tmp_path):
    """On Windows a file keeps those of the folder in which it was made."""
    (tmp_path / "ordinary").mkdir()
    with written_whole(tmp_path / "out.csv") as staged:
        staged.touch()
        modes = [stat.S_IMODE(each.stat().st_mode) for each in (staged.parent, tmp_path / "ordinary")]
    assert modes[0] == modes[1]


@pytest.mark.parametrize(
    ("name", "holds", "hours", "is_kept"),
    [
        (".writing-0123456789abcdef", "other.nc", 25, False),
        (".writing-k3x_9qzt", "out.csv", 25, False),
        (".writing-0123456789abcdef", "out.csv", 0, True),
        (".writing-chapters", "one.md", 25, True),
    ],
)
def test_only_the_folders_of_killed_exports_are_removed(folder, name, holds, hours, is_kept):
    (folder / name).mkdir()
    (folder / name / holds).touch()
    for each in (folder / name / holds, folder / name):
        os.utime(each, (time.time() - 3600 * hours,) * 2)
    write_set(folder)
    assert (folder / name).exists() == is_kept
