"""Long delimited files. pyarrow splits the plain rows in the middle, and the two ends are read as usual."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from inventory.errors import InputError
from inventory.model.arrays import Indices, Mask
from inventory.progress import track
from inventory.readers.tables.cells import Grid, PackedCells, Row, clean
from inventory.readers.tables.delimited import read_delimited
from inventory.readers.tables.layout import find_header

_END_LINES = 300  # more than the search for titles and notes looks at
_FEWEST_LINES = 5_000
_BLOCK_BYTES = 4 * 2**20


class _ArrowCells(PackedCells):
    def __init__(self, array: pa.ChunkedArray) -> None:
        self._array = array

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        return self._array[index].to_pylist() if isinstance(index, slice) else self._array[index].as_py()

    def __iter__(self) -> Iterator[str]:
        yield from self._array.to_pylist()

    def taken(self, places: Indices) -> PackedCells:
        return self if len(places) == len(self) else _ArrowCells(self._array.take(places))

    def coded(self) -> tuple[PackedCells, Indices]:
        coded = self._array.dictionary_encode().combine_chunks()
        return _ArrowCells(pa.chunked_array([coded.dictionary])), coded.indices.to_numpy().astype(np.int64)

    def matching(self, pattern: str) -> Mask:
        return np.asarray(pc.match_substring_regex(self._array, pattern).to_numpy(), bool)

    def replaced(self, pattern: str, replacement: str) -> PackedCells:
        return _ArrowCells(pc.replace_substring_regex(self._array, pattern, replacement))

    def between(self, before: Sequence[str], after: Sequence[str]) -> PackedCells:
        ends = pa.array(before, pa.string()), pa.array(after, pa.string())
        return _ArrowCells(pa.chunked_array([ends[0], *self._array.chunks, ends[1]]))


def read_long(text: str, expected: frozenset[str], name: str) -> Grid | None:
    """The file's grid. None if it is short, or if a row in its middle needs the ordinary reader."""
    lines = text.count("\n")
    if lines < _FEWEST_LINES:
        return None
    start, stop = 0, len(text)
    for _ in range(_END_LINES):
        start, stop = text.index("\n", start) + 1, text.rindex("\n", 0, stop)
    head, tail = text[:start], text[stop + 1 :]
    count = lines - 2 * _END_LINES + 1
    if head.count('"') % 2 or tail.count('"') % 2:
        return None
    try:
        ends = read_delimited(head + tail, expected)
    except InputError:  # its row numbers would be wrong
        return None
    if (header := find_header(ends, expected)) is None or not clean(ends.rows[header][-1]):
        return None
    names, delimiter = ends.rows[header], ends.delimiter or ","
    if len(names) < 2 or f'{delimiter} "' in text:
        return None
    middle = _split(text[start : stop + 1].encode(), delimiter, len(names), name)
    if middle is None or middle.num_rows != count or _has_fillers(middle, names):
        return None
    numbers = [number + count * (number > _END_LINES) for number in ends.row_numbers]
    columns = [_ArrowCells(column) for column in middle.columns]
    return replace(ends, row_numbers=numbers, middle=columns, middle_from=_END_LINES + 1)


def _split(data: bytes, delimiter: str, width: int, name: str) -> pa.Table | None:
    names = [str(position) for position in range(width)]
    options = {
        "read_options": csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
        "parse_options": csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
        "convert_options": csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    }
    try:
        reader = csv.open_csv(pa.BufferReader(data), **options)
        blocks = track(range(len(data) // _BLOCK_BYTES), f"Reading {name}")
        return pa.Table.from_batches([*(batch for _, batch in zip(blocks, reader, strict=False)), *reader])
    except (pa.ArrowException, ValueError):  # such as a row with too few fields
        return None


def _has_fillers(middle: pa.Table, header: Row) -> bool:
    """Whether it holds an empty row, a comment or the header again."""
    lead = next(position for position, name in enumerate(header) if clean(name))
    cells = pc.utf8_trim_whitespace(middle.column(lead))
    if pc.any(pc.or_(pc.equal(cells, header[lead].strip()), pc.starts_with(cells, "# "))).as_py():
        return True
    blank = middle.filter(pc.equal(cells, ""))
    for position in range(len(header)):
        blank = blank.filter(pc.equal(pc.utf8_trim_whitespace(blank.column(position)), ""))
    return bool(blank.num_rows)
