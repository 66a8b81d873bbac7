"""Reads tables back as model records or as whole columns."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray
from sqlalchemy import Column, Connection, Select, Table, select

from inventory.store.schema.lookups import citations

Record = TypeVar("Record")

_ROWS_PER_BATCH = 500  # few enough to stay clear of the garbage collector


class Reader:
    """Rows come in order of the primary key, and keyword arguments say which rows."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def rows(self, table: Table, /, **where: Any) -> list[dict[str, Any]]:
        """By column key, with citations as text and NULL terms as blanks."""
        found = self.connection.execute(_query(table, list(table.c), where))
        keys = table.c.keys()
        rows = [dict(zip(keys, row, strict=True)) for row in found]
        for column in table.c:
            for row in rows if column.info else ():
                cell = row[column.key]
                row[column.key] = self._citations[cell] if cell and "citation" in column.info else cell or ""
        return rows

    def records(self, kind: type[Record], table: Table, /, **where: Any) -> tuple[Record, ...]:
        return tuple(build(kind, row) for row in self.rows(table, **where))

    def grouped(self, table: Table, by: str, /, **where: Any) -> dict[Any, list[dict[str, Any]]]:
        groups = defaultdict(list)
        for row in self.rows(table, **where):
            groups[row[by]].append(row)
        return groups

    def arrays(self, table: Table, types: Mapping[str, DTypeLike], /, **where: Any) -> list[NDArray[Any]]:
        """One array for each column key in `types`. NULL is NaN in an array of floats."""
        columns: list[list[Any]] = [[] for _ in types]
        with self.connection.execute(_query(table, [table.c[key] for key in types], where)) as found:
            while batch := found.cursor.fetchmany(_ROWS_PER_BATCH):
                for column, cells in zip(columns, zip(*batch, strict=True), strict=True):
                    column.extend(cells)
        return [np.array(column, dtype) for column, dtype in zip(columns, types.values(), strict=True)]

    @cached_property
    def _citations(self) -> dict[int, str]:
        return {row.id: row.citation for row in self.connection.execute(select(citations))}


def build(kind: type[Record], row: Mapping[str, Any], /, **given: Any) -> Record:
    """Every field must be given or have a column, so that none falls back on its default unnoticed."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: given[name] if name in given else row[name] for name in names})


def _query(table: Table, columns: list[Column[Any]], where: Mapping[str, Any]) -> Select[Any]:
    conditions = (table.c[key] == value for key, value in where.items())
    return select(*columns).where(*conditions).order_by(*table.primary_key)
