"""Parquet files, whose columns already have names and types."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import InputError
from inventory.readers.tables.cells import check_extent, check_unpacked_size, stored_cell
from inventory.readers.tables.headers import read_headers
from inventory.readers.tables.numbers import DecimalMark
from inventory.readers.tables.table import Table


def is_parquet(data: bytes) -> bool:
    # A text file may begin with the same four letters, but never has a page header after them.
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def read_parquet(data: bytes, origin: str, decimal: str | None) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        metadata = file.metadata
        check_extent(metadata.num_rows, metadata.num_columns)
        check_unpacked_size(
            sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
        )
        content = file.read(use_threads=False)
        content.validate(full=True)
        names = content.column_names
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        raise InputError("this Parquet file is cut off or damaged; download or save it again") from None
    if not content.num_rows:
        raise InputError("there are no rows of data")

    def cells_at(position: int) -> list[str]:
        column = content.column(position)
        try:
            if pa.types.is_float32(column.type):
                # Through text, so that 0.24 does not become 0.23999999.
                column = column.cast(pa.string()).cast(pa.float64())
            elif pa.types.is_binary(column.type):
                column = column.cast(pa.string())
            return [stored_cell(value) for value in column.to_pylist()]
        except (pa.ArrowException, ValueError, OverflowError):
            raise InputError(
                f"{origin}: the column `{names[position]}` holds neither text nor numbers"
            ) from None

    def text_cells() -> Iterator[str]:
        for position, kind in enumerate(content.schema.types):
            if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_dictionary(kind):
                yield from cells_at(position)

    headers = read_headers(["" if name.startswith("__index_level_") else name for name in names])
    rows = np.arange(1, content.num_rows + 1, dtype=np.int64)
    # Programs write Parquet, so text in it is read as in a tab-separated file.
    return Table(origin, headers, rows, cells_at, DecimalMark(decimal, "\t", text_cells))
