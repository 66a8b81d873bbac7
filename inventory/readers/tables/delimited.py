"""Delimited text as a grid of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from inventory.errors import InputError
from inventory.readers.tables.cells import Grid, Row
from inventory.readers.tables.headers import count_expected

# A tie goes to the earlier one, since commas also turn up in numbers and names.
_DELIMITERS = "\t;|,"
_SAMPLE_CHARACTERS = 20_000
_SAMPLE_ROWS = 60
_SEP_LINE = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_UNSPLIT_NUMBER = re.compile(r"[\t;|]-?\d")
# Eurostat's tab-separated files pack several columns into the first, as in `unit,geo\TIME_PERIOD`.
_PACKED_KEYS = re.compile(r"(\w+,)+\w+\\\w+ ?\t")
_END = "\uffff"
_NOT_TABLES = {
    r"<(!doctype html|html|head|body|table|meta|div|!--)": "a web page",
    r"<\?xml": "an XML document",
    r'\{\s*"|\[\s*[{\[]': "JSON",
    r"version https://git-lfs": "a Git LFS pointer",
}


def read_delimited(text: str, expected: frozenset[str]) -> Grid:
    start = text[:_SAMPLE_CHARACTERS].lstrip()
    for pattern, kind in _NOT_TABLES.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"this is {kind}, not a table; download it again, or save it as CSV or xlsx")
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(start, expected)
    ends_mid_line = not text.endswith("\n")
    if ends_mid_line:
        text += "\n"
    if _PACKED_KEYS.match(text):
        delimiter, text = "\t", text.replace(",", "\t")
    rows = _split(text, delimiter)
    if len(rows) == text.count("\n"):
        return Grid(rows, range(1, len(rows) + 1), delimiter, ends_mid_line)
    return Grid(rows, list(_first_lines(rows, text, delimiter)), delimiter, ends_mid_line)


def _find_delimiter(start: str, expected: frozenset[str]) -> str:
    present = [delimiter for delimiter in _DELIMITERS if delimiter in start]
    if len(present) < 2:
        return present[0] if present else ","

    def fit(delimiter: str) -> tuple[int, int]:
        rows = islice(
            csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True), _SAMPLE_ROWS
        )
        split = [row for row in rows if len(row) > 1]
        names = max((count_expected(row, expected) for row in split), default=0)
        return names, sum(not _UNSPLIT_NUMBER.search(" ".join(row)) for row in split)

    return max(present, key=fit)


def _split(text: str, delimiter: str) -> list[Row]:
    # An open quote swallows the extra last line, which is how it shows.
    reader = csv.reader(chain(io.StringIO(text), [_END]), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    try:
        # Tuples, because the garbage collector would keep revisiting a list per row.
        rows.extend(map(tuple, reader))
        if rows.pop() == (_END,):
            return rows
        cause = "a quote opens here and is never closed; close it, or check whether the file is cut off"
    except csv.Error:
        cause = "a quote opens here and is never closed, or a cell is far too long"
    raise InputError(f"row {1 + sum(map(_line_count, rows))}: {cause}")


def _line_count(row: Row) -> int:
    return 1 + "".join(row).count("\n")


def _first_lines(rows: list[Row], text: str, delimiter: str) -> Iterator[int]:
    """The line on which each row starts, where some quoted cells hold line breaks."""
    lines = text.split("\n")
    first = 1
    for row in rows:
        count = _line_count(row)
        if count > 1 and _swallows_rows(row, lines[first - 1 : first - 1 + count], delimiter):
            raise InputError(
                f"row {first}: a quote opens here and does not close until row {first + count - 1}, "
                "which hides the rows between; close it, or take the line breaks out of the cell"
            )
        yield first
        first += count


def _swallows_rows(row: Row, lines: list[str], delimiter: str) -> bool:
    """Whether two stray quotes have paired up, so that whole rows became one cell."""
    try:
        list(csv.reader(map(str.strip, lines), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    # Prose has a space after each comma; rows do not.
    spaced = f"{delimiter} " in lines[0].partition('"')[0]
    between_cells = re.compile(re.escape(delimiter) + ("" if spaced else "(?! )"))
    counts = [len(between_cells.findall(line)) for line in lines if line.strip()]
    return min(counts) >= max(len(row) - 1, 1)
