"""From a path to a table. The content tells the format, whatever the suffix says."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from operator import itemgetter

import numpy as np

from inventory import limits
from inventory.errors import InputError, counted, listing, located
from inventory.model.activity import Caption, Place
from inventory.notices import notify
from inventory.readers.gis.attributes import is_gis_file, read_attributes
from inventory.readers.tables.cells import Grid, PackedCells, clean, shortened, stored_cell
from inventory.readers.tables.decoding import decode, read_bytes
from inventory.readers.tables.delimited import read_delimited
from inventory.readers.tables.frames import Frame, TableSource, read_frame
from inventory.readers.tables.header_rows import header_span, merged_headers, with_second_row
from inventory.readers.tables.headers import column_key, read_headers
from inventory.readers.tables.layout import (
    find_bare_list,
    find_bare_rows,
    find_body,
    find_header,
    read_titles,
)
from inventory.readers.tables.numbers import DecimalMark
from inventory.readers.tables.parquet import is_parquet, read_parquet
from inventory.readers.tables.ragged import check_fields
from inventory.readers.tables.table import Table
from inventory.readers.tables.workbooks import is_workbook, read_sheet

_MOST_WITNESSES = 20_000
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


def read_table(
    path: TableSource,
    *,
    expect: Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
    where: Mapping[str, Sequence[str]] | None = None,
    is_entry: Callable[[str], bool] | None = None,
    checks_titles: bool = False,
    is_long: bool = False,
    is_data: Callable[[list[str]], bool] | None = None,
    choose_rows: Callable[[Table], Table] = lambda table: table,
) -> Table:
    """Read the table in a file, or only its rows that have the values in `where`.

    `expect` names columns that help to find the header and the sheet. `checks_titles` says that the caller
    holds a unit in a title against the recipe, so it needs no warning here. `is_long` says that the file may
    have very many rows. `choose_rows` sees the table before any cell is checked, and may leave rows out.

    Two tests let a file do without a header. `is_entry` tells whether a cell is an entry of a bare list, and
    `is_data` whether the cells of the first row are data.
    """
    origin, name = str(path), ""
    expected = frozenset(map(column_key, [*expect, *(where or ())]))
    table: Table | Grid
    with located(origin):
        if decimal not in (None, ".", ","):
            raise InputError(f'`decimal` must be "." or ",", not `{decimal}`')
        if isinstance(path, Frame):
            if for_files := "sheet" if sheet else "encoding" if encoding else "layer" if layer else "":
                raise InputError(f"`{for_files}` is for a file, and this is a DataFrame")
            table = read_frame(path, decimal)
        elif is_gis_file(path):
            table = _attribute_table(read_attributes(path, layer), origin, decimal)
        elif layer:
            raise InputError("`layer` is for a GIS file; a workbook takes `sheet`")
        elif is_parquet(data := read_bytes(path, limits.FILE_BYTES)):
            table = read_parquet(data, origin, decimal)
        elif is_workbook(data):
            name, table = read_sheet(data, origin, sheet, expected)
            origin = f"{origin}, sheet {name}"
        else:
            text = decode(data, origin, encoding)
            del data
            if is_long:
                from inventory.readers.tables.bulk import read_long
            table = (is_long and read_long(text, expected, path.name)) or read_delimited(text, expected)
    if isinstance(table, Table):
        return choose_rows(table.where(where) if where else table)
    with located(origin):
        grid, span = _with_header_found(table, expected, is_entry, is_data, origin)
    titles = read_titles(grid, span[0], origin, are_checked=checks_titles)
    table = _table_in(grid, span, origin, decimal)
    table.titles = (*(Caption(Place.TITLE, title) for title in titles), Caption(Place.SHEET, name))
    table.has_formats = bool(name)
    table = choose_rows(table.where(where) if where else table)
    _warn_of_marked_rows(table, grid)
    return table


def _with_header_found(
    grid: Grid,
    expected: frozenset[str],
    is_entry: Callable[[str], bool] | None,
    is_data: Callable[[list[str]], bool] | None,
    origin: str,
) -> tuple[Grid, range]:
    """The grid, and the rows of its header. A file without a header is given one."""
    if is_entry and (first := find_bare_list(grid, expected, is_entry)) is not None:
        grid, header = _with_header(grid, first, is_entry, origin), 0
    elif is_data and (first := find_bare_rows(grid, is_data)) is not None:
        grid, header = _with_header(grid, first, lambda _: False, origin), 0
    elif (found := find_header(grid, expected)) is not None:
        header = found
    else:
        raise InputError("it is empty")
    return grid, header_span(grid.rows, header)


def _warn_of_marked_rows(table: Table, grid: Grid) -> None:
    """Whoever hid a row or struck it through may think that it no longer counts."""
    for marked, how, code in (
        (grid.hidden, "hidden", "hidden-rows"),
        (grid.struck, "struck-through", "struck-rows"),
    ):
        if marked and (rows := [row for row in dict.fromkeys(table.rows.tolist()) if row in marked]):
            notify(
                f"{table.origin} has {counted(len(rows), f'{how} row')} (row {listing(rows, 5)}). Such rows "
                "count like any other. To leave them out, delete them or choose rows with `where`.",
                code=code,
            )


def _attribute_table(attributes: Mapping[str, list[object]], origin: str, decimal: str | None) -> Table:
    """A GIS file's attributes, with a row for each feature."""
    columns = [[stored_cell(value) for value in values] for values in attributes.values()]
    if not columns or not columns[0]:
        raise InputError("it has no features with attributes")
    rows = np.arange(1, len(columns[0]) + 1, dtype=np.int64)
    mark = DecimalMark(decimal, "\t", lambda: chain.from_iterable(columns))
    return Table(origin, read_headers(list(attributes)), rows, columns.__getitem__, mark)


def _with_header(grid: Grid, first: int, is_entry: Callable[[str], bool], origin: str) -> Grid:
    """Give a bare list a header: its last title if it has one column, or else `column 1` and so on."""
    titles = [text for row in grid.rows[:first] if (text := clean(" ".join(row)))]
    if len(titles) > 1:
        notify(
            f"{origin}: the rows above row {grid.row_numbers[first]} are titles: `{shortened(titles[-1])}`",
            code="title-rows",
        )
    rows, numbers = grid.rows[first:], grid.row_numbers[first:]
    lines = [[text for cell in row if (text := clean(cell))] for row in rows]
    # A line may hold several regions, unless they are one region and its parent.
    if all(map(is_entry, chain.from_iterable(lines))):
        entries = [next(([both] for both in _pairings(line) if is_entry(both)), line) for line in lines]
        rows = [[entry] for line in entries for entry in line]
        numbers = [number for number, line in zip(numbers, entries, strict=True) for _ in line]
    width = max(at for row in rows for at, cell in enumerate(row, 1) if clean(cell))
    header = titles[-1:] if titles and width == 1 else [f"column {at + 1}" for at in range(width)]
    return replace(grid, rows=[header, *rows], row_numbers=[0, *numbers])


def _pairings(line: list[str]) -> list[str]:
    return [", ".join(line), ", ".join(reversed(line))] if len(line) == 2 else []


def _like_numbers(cells: PackedCells) -> Sequence[str]:
    """The first distinct cells that could show a decimal mark."""
    marked = cells.matching(r"^[^\pL]*[.,]\d[^\pL]*(?:[eE].{1,5}| ?\(?[a-z]{1,3}\)?)?$")
    return cells.taken(np.flatnonzero(marked)).coded()[0][:_MOST_WITNESSES]


def _table_in(grid: Grid, span: range, origin: str, decimal: str | None) -> Table:
    with located(origin):
        body = find_body(grid, span, origin)
    rows = [grid.rows[index] for index in body]
    numbers = [grid.row_numbers[index] for index in body]
    headers = merged_headers([grid.rows[index] for index in span])
    if grid.delimiter:
        names = [""] * max(len(grid.rows[index]) for index in span)
        for named in headers:
            names[named.position] = named.whole
        open_end = grid.ends_mid_line and body[-1] == len(grid.rows) - 1
        check_fields(names, rows, numbers, delimiter=grid.delimiter, origin=origin, open_end=open_end)
    if len(rows) > 1 and (fuller := with_second_row(headers, rows[0], rows[1])):
        headers, rows, numbers = fuller, rows[1:], numbers[1:]

    @lru_cache(maxsize=4)
    def cells_at(position: int) -> list[str]:
        try:
            return list(map(itemgetter(position), rows))
        except IndexError:
            return [row[position] if position < len(row) else "" for row in rows]

    if grid.middle:
        split = bisect(numbers, grid.middle_from)
        ends = map(cells_at, range(len(grid.middle)))
        columns = [own.between(end[:split], end[split:]) for own, end in zip(grid.middle, ends, strict=True)]
        row_numbers = np.r_[
            numbers[:split], grid.middle_from + np.arange(len(grid.middle[0])), numbers[split:]
        ]
        mark = DecimalMark(decimal, grid.delimiter, lambda: chain.from_iterable(map(_like_numbers, columns)))
        return Table(origin, headers, row_numbers, columns.__getitem__, mark)
    mark = DecimalMark(decimal, grid.delimiter, lambda: chain.from_iterable(rows))
    return Table(origin, headers, np.array(numbers, dtype=np.int64), cells_at, mark)
