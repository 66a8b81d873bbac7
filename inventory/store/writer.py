"""Inserts whole columns at once, through the driver: an ORM or a dict per row would be many times slower."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import repeat
from typing import Any

import numpy as np
from sqlalchemy import Column, Connection, Table, select

from inventory.store.schema.lookups import citations

_ROWS_PER_BATCH = 20_000  # bounds the Python objects that are alive at once
_PARAMETERS_PER_STATEMENT = 990  # below the limit of any build of SQLite


class Writer:
    """Writes within one transaction, which must hold the write lock."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._citation_ids: dict[str, int] | None = None
        self._entered: dict[str, set[str]] = defaultdict(set)

    def next_id(self, table: Table) -> int:
        highest = self.connection.exec_driver_sql(f"SELECT max(id) FROM {table.name}").scalar()
        return int(highest or 0) + 1

    def records(self, table: Table, records: Sequence[object], /, **given: Any) -> None:
        """One row per record. A column that is not given takes the records' field of the same key."""
        columns = {"position": range(len(records))} if "position" in table.c else {}
        fields = {
            column.key: [getattr(record, column.key) for record in records]
            for column in table.c
            if column.key not in given and column.key not in columns
        }
        self.columns(table, len(records), **(columns | fields | given))

    def columns(self, table: Table, count: int, /, **given: Any) -> None:
        """Each value is a sequence of `count` cells, or one cell for every row. NaN is stored as NULL."""
        if count:
            self._insert(
                table,
                count,
                {table.c[key]: self._encoded(table.c[key], cells) for key, cells in given.items()},
            )

    def _encoded(self, column: Column[Any], cells: Any) -> Any:
        if "citation" in column.info:
            ids = self._enter_citations(cells)
            return [ids.get(text) for text in cells]
        if "lookup" in column.info:
            self._enter_terms(column.info["lookup"], cells)
            return [text or None for text in cells]
        return cells

    def _enter_citations(self, texts: Sequence[str]) -> dict[str, int]:
        if self._citation_ids is None:
            rows = self.connection.execute(select(citations.c.citation, citations.c.id))
            self._citation_ids = {row.citation: row.id for row in rows}
        ids = self._citation_ids
        if new := [text for text in dict.fromkeys(texts) if text and text not in ids]:
            first = self.next_id(citations)
            self.columns(citations, len(new), id=range(first, first + len(new)), citation=new)
            ids.update({text: first + offset for offset, text in enumerate(new)})
        return ids

    def _enter_terms(self, lookup: Column[str], terms: Sequence[str]) -> None:
        entered = self._entered[lookup.table.name]
        if not entered:
            entered.update(self.connection.scalars(select(lookup)), [""])
        new = sorted(set(terms) - entered)
        self.columns(lookup.table, len(new), **{lookup.key: new})
        entered.update(new)

    def _insert(self, table: Table, count: int, columns: dict[Column[Any], Any]) -> None:
        quote = self.connection.dialect.identifier_preparer.quote
        target = f"{table.name} ({', '.join(quote(column.name) for column in columns)})"
        batches = _batches(list(columns.values()), count)
        with closing(self.connection.connection.cursor()) as cursor:
            if self.connection.dialect.name == "sqlite":
                for batch in batches:
                    _insert_values(cursor, target, batch)
                return
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for batch in batches:
                    for row in zip(*batch, strict=True):
                        copy.write_row(row)
            if count > _ROWS_PER_BATCH:
                # Or the foreign key checks that follow may keep to a plan made for a small table.
                cursor.execute(f"ANALYZE {table.name}")


def _batches(columns: list[Any], count: int) -> Iterator[list[list[Any]]]:
    for start in range(0, count, _ROWS_PER_BATCH):
        rows = slice(start, min(start + _ROWS_PER_BATCH, count))
        yield [_cells(column, rows) for column in columns]


def _cells(column: Any, rows: slice) -> list[Any]:
    if isinstance(column, np.ndarray):
        part = column[rows]
        if part.dtype.kind == "f" and (blank := np.isnan(part)).any():
            part = np.where(blank, np.array(None), part)
        return list(part.tolist())
    if isinstance(column, range):
        return list(column[rows])
    if isinstance(column, list | tuple):
        # SQLite would store a NumPy integer as its bytes.
        return [cell.item() if isinstance(cell, np.generic) else cell for cell in column[rows]]
    return list(repeat(column, rows.stop - rows.start))


def _insert_values(cursor: Any, target: str, columns: list[list[Any]]) -> None:
    """Many rows to a statement, which is about twice as fast as one."""
    width = len(columns)
    cells: list[Any] = [None] * (width * len(columns[0]))
    for offset, column in enumerate(columns):
        cells[offset::width] = column
    row = f"({','.join('?' * width)})"
    rows_at_once = min(_PARAMETERS_PER_STATEMENT // width, 50)
    step = rows_at_once * width
    whole = len(cells) - len(cells) % step
    # OR FAIL spares a journal per statement. The whole transaction is rolled back on any error.
    insert = f"INSERT OR FAIL INTO {target} VALUES "
    if whole:
        cursor.executemany(
            insert + ",".join([row] * rows_at_once), (cells[at : at + step] for at in range(0, whole, step))
        )
    if whole < len(cells):
        cursor.executemany(insert + row, (cells[at : at + width] for at in range(whole, len(cells), width)))
