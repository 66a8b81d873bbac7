"""A DataFrame that is given in place of a file."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from inventory.errors import InputError
from inventory.readers.tables.cells import stored_cell
from inventory.readers.tables.header_rows import merged_headers
from inventory.readers.tables.numbers import DecimalMark
from inventory.readers.tables.table import Table

FRAME_MARK = " (DataFrame)"  # ends its name, as a suffix ends a file's
_NO_HEADING = re.compile(r"Unnamed: \d+(_level_\d+)?")  # what pandas calls a column whose heading is blank


@dataclass(frozen=True, eq=False)
class Frame:
    """A DataFrame, with the name by which messages and the database know it."""

    data: pd.DataFrame
    role: str

    @property
    def name(self) -> str:
        return self.role + FRAME_MARK

    def __str__(self) -> str:
        return self.name

    @property
    def has_shapes(self) -> bool:
        return getattr(self.data, "active_geometry_name", None) in self.data.columns.tolist()

    @property
    def index_names(self) -> list[str]:
        return [str(name) for name in self.data.index.names if name is not None]

    def columns(self) -> list[tuple[tuple[str, ...], Any]]:
        """Each column's headings and values, without shapes. An index that holds data comes first."""
        data, depth = self.data, self.data.columns.nlevels
        own = [
            (tuple(map(_heading, name if depth > 1 and isinstance(name, tuple) else [name])), values)
            for name, values in data.items()
            if values.dtype.name != "geometry"
        ]
        levels = map(data.index.get_level_values, range(data.index.nlevels))
        index = [
            ((_heading(level.name), *[""] * (depth - 1)), level)
            for level in levels
            # Unnamed whole numbers only count the rows. `set_index(drop=False)` gives a column twice.
            if (level.name is not None or not pd.api.types.is_integer_dtype(level))
            and not any(name == level.name and level.equals(pd.Index(v)) for name, v in data.items())
        ]
        return index + own


TableSource: TypeAlias = Path | Frame


def table_source(given: object, role: str) -> TableSource:
    """What a caller gave for a table. `role` names a DataFrame in messages."""
    if isinstance(given, pd.DataFrame | pd.Series):
        return Frame(given if isinstance(given, pd.DataFrame) else given.to_frame(given.name or role), role)
    if isinstance(given, str | os.PathLike):
        return Path(given)
    raise InputError(f"{role}: expected a path or a pandas DataFrame, not {type(given).__name__}")


def read_frame(frame: Frame, decimal: str | None) -> Table:
    """Rows are counted from 1. Empty ones are passed over, as in a file."""
    columns = frame.columns()
    filled = np.zeros(len(frame.data), bool)
    for _, values in columns:
        filled |= np.asarray(values.notna())
    if not filled.any():
        raise InputError("there are no rows of data")

    @lru_cache(maxsize=4)
    def cells_at(position: int) -> list[str]:
        headings, values = columns[position]
        try:
            codes, distinct = pd.factorize(values[filled])
        except (TypeError, NotImplementedError):
            raise InputError(f"{frame}: the column `{headings[-1]}` holds neither text nor numbers") from None
        if distinct.dtype.name.lower().startswith(("float32", "float16", "float[")):
            # Through text, so that 0.24 does not become 0.23999999.
            distinct = pd.Index(distinct.to_numpy(np.float32).astype(str).astype(float))
        cells = np.array([*map(_cell, distinct.tolist()), ""], dtype=object)
        return list(cells[codes])

    def text_cells() -> Iterator[str]:
        for _, values in columns:
            if not pd.api.types.is_numeric_dtype(values):
                yield from (value for value in values.tolist() if isinstance(value, str))

    headers = merged_headers(list(zip(*(headings for headings, _ in columns), strict=True)))
    # Text in a DataFrame is read as in a tab-separated file.
    mark = DecimalMark(decimal, "\t", text_cells)
    return Table(frame.name, headers, np.flatnonzero(filled) + 1, cells_at, mark)


def _cell(value: object) -> str:
    return stored_cell(value.item() if isinstance(value, np.number | np.bool_) else value)


def _heading(name: object) -> str:
    return "" if _NO_HEADING.fullmatch(text := str(_cell(name))) else text
