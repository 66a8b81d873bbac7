"""Opens a published inventory as a table, even if it has FF10's `#` lines or every sector of the nation."""

import re
from collections.abc import Collection, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from inventory import limits
from inventory.errors import InputError, located
from inventory.model import months
from inventory.readers.tables import Frame, Table, TableSource, column_key, read_table, read_text
from inventory.readers.tables.delimited import read_delimited
from inventory.readers.tables.headers import count_expected, read_headers
from inventory.readers.tables.numbers import DecimalMark
from inventory.readers.tables.ragged import check_fields

# Past this size only the lines that mention one of the run's SCCs are kept in memory.
SIFTED_BYTES = 20 * 2**20
_START_BYTES = 20_000
_LONGEST_LINE = 2**20
_FORMAT_LINE = re.compile(r"^\W*#\s*FORMAT\s*[= ]\s*(\w+)", re.IGNORECASE | re.MULTILINE)
_YEAR_LINE = re.compile(rb"^\W*#\s*YEAR[\s=]+(\d{4})\b", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r'\s*"?#')
# SMOKE goes by position, so an FF10 file need not name its columns.
_FF10_COLUMNS = (
    *("country_cd", "region_cd", "tribal_code", "", "", "scc", "", "poll", "ann_value", *[""] * 11),
    *(f"{name[:3].lower()}_value" for name in months.NAMES),
)


def read_published_table(path: TableSource, names: Sequence[str], sccs: Collection[str]) -> tuple[Table, int]:
    """The table, and how many rows of other SCCs were passed over before it was made."""
    if isinstance(path, Frame):
        return read_table(path), 0
    start, size = _start(path)
    is_plain = b"\0" not in start
    declared = _FORMAT_LINE.search(start.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore"))
    if declared and declared[1].upper() != "FF10_NONPOINT":
        raise InputError(f"{path}: its format is {declared[1]}, and only FF10_NONPOINT can be compared")
    if is_plain and size > SIFTED_BYTES and b"\n" in start:
        lines, passed_over = _sifted(path, sccs)
    elif declared:
        lines, passed_over = dict(enumerate(read_text(path).split("\n"), 1)), 0
    else:
        return read_table(path, expect=names), 0
    return _table(lines, str(path), frozenset(map(column_key, names)), is_ff10=bool(declared)), passed_over


def declared_year(path: TableSource) -> int | None:
    """That of an FF10 file's `#YEAR` line."""
    found = _YEAR_LINE.search(_start(path)[0].replace(b"\0", b"").replace(b"\r", b"\n"))
    return int(found[1]) if found else None


def _start(path: TableSource) -> tuple[bytes, int]:
    """The first bytes and the size. The table reader explains a file that cannot be read."""
    try:
        if isinstance(path, Path) and path.is_file():
            with path.open("rb") as file:
                return file.read(_START_BYTES), path.stat().st_size
    except OSError:
        pass
    return b"", 0


def _sifted(path: Path, sccs: Collection[str]) -> tuple[dict[int, str], int]:
    """By line number: the opening lines, which hold the header, and those that mention one of the SCCs."""
    mentions = re.compile("|".join(map(re.escape, sccs)).encode())
    lines, passed_over, kept_bytes = {}, 0, 0
    with path.open("rb") as file:
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), 1):
            if kept_bytes < _START_BYTES or mentions.search(line):
                # Only codes and numbers are used, so the encoding of names does not matter.
                lines[number] = line.decode("utf-8-sig" if number == 1 else "utf-8", "replace").rstrip("\r\n")
                kept_bytes += len(line)
                if kept_bytes > limits.FILE_BYTES:
                    raise InputError(f"{path}: the run's SCCs fill over {limits.FILE_BYTES:,} bytes of it")
            elif not line.isspace() and not line.startswith(b"#"):
                passed_over += 1
    return lines, passed_over


def _table(lines: dict[int, str], origin: str, expected: frozenset[str], *, is_ff10: bool) -> Table:
    data = {
        number: line for number, line in lines.items() if line.strip(",; \t") and not _COMMENT.match(line)
    }
    line_numbers = list(data)
    with located(origin):
        grid = read_delimited("\n".join([*data.values(), ""]), expected)
        named = next(
            (at for at, row in enumerate(grid.rows[:100]) if count_expected(row, expected) > 1), None
        )
        if named is None and not is_ff10:
            raise InputError("no row near its top names the columns of an NEI table or an FF10 file")
        header, first = (_FF10_COLUMNS, 0) if named is None else (grid.rows[named], named + 1)
        body = [at for at in range(first, len(grid.rows)) if grid.rows[at] and grid.rows[at] != header]
        if not body:
            raise InputError("it has no rows of data")
    rows = [grid.rows[at] for at in body]
    numbers = [line_numbers[grid.row_numbers[at] - 1] for at in body]
    delimiter = grid.delimiter or ","
    if not is_ff10:  # FF10 rows may stop after the annual value
        check_fields(header, rows, numbers, delimiter=delimiter, origin=origin, open_end=False)
    elif len(rows[-1]) < len(_FF10_COLUMNS) <= min(map(len, rows[:-1]), default=0):
        raise InputError(f"{origin}: row {numbers[-1]} is shorter than the rest, so the file seems cut off")

    def cells_at(position: int) -> list[str]:
        return [row[position] if position < len(row) else "" for row in rows]

    mark = DecimalMark(None, delimiter, lambda: chain.from_iterable(rows))
    return Table(origin, read_headers(header), np.array(numbers, dtype=np.int64), cells_at, mark)
