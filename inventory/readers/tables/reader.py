"""From a path to a table. The content tells the format, whatever the suffix says."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from inventory import limits
from inventory.errors import InputError, located
from inventory.readers.tables.cells import Grid
from inventory.readers.tables.decoding import decode, read_bytes
from inventory.readers.tables.delimited import read_delimited
from inventory.readers.tables.headers import column_key, read_headers
from inventory.readers.tables.layout import find_body, find_header
from inventory.readers.tables.numbers import DecimalMark
from inventory.readers.tables.parquet import is_parquet, read_parquet
from inventory.readers.tables.ragged import check_fields
from inventory.readers.tables.table import Table
from inventory.readers.tables.unit_rows import with_units
from inventory.readers.tables.workbooks import is_workbook, read_sheet

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


def read_table(
    path: Path,
    *,
    expect: Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read the table in a file. `expect` names columns that help to find the header and the sheet."""
    origin = str(path)
    expected = frozenset(map(column_key, expect))
    with located(origin):
        if decimal not in (None, ".", ","):
            raise InputError(f'`decimal` must be "." or ",", not `{decimal}`')
        data = read_bytes(path, limits.FILE_BYTES)
        if is_parquet(data):
            return read_parquet(data, origin, decimal)
        if is_workbook(data):
            name, grid = read_sheet(data, origin, sheet, expected)
            origin = f"{origin}, sheet {name}"
        else:
            grid = read_delimited(decode(data, origin, encoding), expected)
    return _table_in(grid, origin, expected, decimal)


def _table_in(grid: Grid, origin: str, expected: frozenset[str], decimal: str | None) -> Table:
    with located(origin):
        header = find_header(grid, expected)
        if header is None:
            raise InputError("it is empty")
        body = find_body(grid, header, origin)
    rows = [grid.rows[index] for index in body]
    numbers = [grid.row_numbers[index] for index in body]
    if grid.delimiter:
        open_end = grid.ends_mid_line and body[-1] == len(grid.rows) - 1
        check_fields(
            grid.rows[header], rows, numbers, delimiter=grid.delimiter, origin=origin, open_end=open_end
        )

    names = grid.rows[header]
    if len(rows) > 1 and (merged := with_units(names, rows[0], rows[1])):
        names, rows, numbers = merged, rows[1:], numbers[1:]

    def cells_at(position: int) -> list[str]:
        try:
            return [row[position] for row in rows]
        except IndexError:
            return [row[position] if position < len(row) else "" for row in rows]

    mark = DecimalMark(decimal, grid.delimiter, lambda: chain.from_iterable(rows))
    return Table(origin, read_headers(names), np.array(numbers, dtype=np.int64), cells_at, mark)
