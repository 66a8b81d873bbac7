"""Opening a workbook of any kind, and choosing the sheet that holds the table."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from inventory.errors import InputError, listing, located, unknown
from inventory.notices import notify
from inventory.readers.tables.cells import Grid, check_unpacked_size
from inventory.readers.tables.headers import column_key, count_expected
from inventory.readers.tables.layout import find_header

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


class Workbook(Protocol):
    visible: dict[str, bool]
    """Every sheet's name, and whether a user sees it."""

    def grid(self, sheet: str) -> Grid:
        """The sheet's rows from the first, empty ones too."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheet_names(data: bytes) -> list[str]:
    """The names of a workbook's sheets. Other files have none."""
    if not is_workbook(data):
        return []
    with _refusing_damage():
        return list(_open(data).visible)


def read_sheet(data: bytes, origin: str, sheet: str | None, expected: frozenset[str]) -> tuple[str, Grid]:
    """The named sheet, or else the only one that holds the expected columns."""
    with _refusing_damage():
        book = _open(data)
    if sheet is not None:
        alike = [name for name in book.visible if column_key(name) == column_key(sheet)]
        if sheet not in book.visible and len(alike) != 1:
            raise InputError(unknown("sheet", sheet, book.visible))
        name = sheet if sheet in book.visible else alike[0]
        return name, _grid(book, name)
    grids = {name: _grid(book, name) for name, visible in book.visible.items() if visible}
    matches = {
        name: count_expected(grid.rows[header], expected)
        for name, grid in grids.items()
        if (header := find_header(grid, expected)) is not None
    }
    if not matches:
        raise InputError("the workbook is empty, or its table is on a hidden sheet")
    best, *rivals = sorted(matches, key=lambda name: -matches[name])
    if rivals and matches[rivals[0]] == matches[best]:
        names = listing(f"`{name}`" for name in matches)
        raise InputError(f'the workbook has the sheets {names}; choose one, as in `sheet = "{best}"`')
    if others := [f"`{name}`" for name in rivals if matches[name]]:
        notify(
            f"{origin}: the sheet `{best}` was read, and not {listing(others)}; set `sheet` to choose",
            code="sheet-guessed",
        )
    return best, grids[best]


def _open(data: bytes) -> Workbook:
    if data.startswith(_COMPOUND_FILE):
        from inventory.readers.tables.xls import Xls

        return Xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    # This also proves that no member is larger than it declares.
    if archive.testzip() is not None:
        raise zipfile.BadZipFile
    if "xl/workbook.xml" in archive.namelist():
        from inventory.readers.tables.xlsx import Xlsx

        return Xlsx(data, archive)
    if "content.xml" in archive.namelist():
        from inventory.readers.tables.ods import Ods

        return Ods(archive)
    raise InputError("this is a zip archive or a document, not an xlsx or ods workbook; unpack or convert it")


def _grid(book: Workbook, name: str) -> Grid:
    with located(f"sheet {name}"), _refusing_damage():
        return book.grid(name)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # The parsers meet damage with errors of every kind, and a Rust panic is not even an Exception.
    except BaseException as error:
        raise InputError(
            "this is not a readable workbook: it is cut off, damaged or locked with a password; "
            "download or save it again"
        ) from error
