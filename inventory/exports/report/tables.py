"""What the page's tables are made of. All text here is plain: only the template writes markup."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

Item = TypeVar("Item")

MOST_ROWS = 300  # enough for every county of any state


@dataclass(frozen=True)
class Cell:
    text: str = ""
    aside: str = ""  # follows in lighter type, such as a region's code
    note: str = ""  # printed once, under the table
    is_gap: bool = False  # words that stand where a number is not known in full
    inferred: bool = False


@dataclass(frozen=True)
class Column:
    title: str
    kind: str = "text"  # a class of report.css: number, label, code, prose or source
    aside: str = ""


SOURCE = Column("Source", "source")
NO_SOURCE = Cell("none given", is_gap=True)


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    kind: str = ""  # a class of report.css: heading, total, error or warning


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    remark: str = ""  # under the table
    preface: str = ""  # above it

    @cached_property
    def notes(self) -> dict[str, int]:
        """Each distinct note and its number."""
        found = dict.fromkeys(cell.note for row in self.rows for cell in row.cells if cell.note)
        return {note: index for index, note in enumerate(found, 1)}

    def without_blank_columns(self) -> "Table":
        kept = sorted({at for row in self.rows for at, cell in enumerate(row.cells) if cell != Cell()})
        rows = [
            replace(row, cells=tuple(row.cells[at] for at in kept[: len(row.cells)])) for row in self.rows
        ]
        return replace(self, columns=[self.columns[at] for at in kept], rows=rows)


def row(*cells: Cell | str, kind: str = "") -> Row:
    return Row(tuple(Cell(cell) if isinstance(cell, str) else cell for cell in cells), kind)


def numbers(*titles: str) -> list[Column]:
    return [Column(title, "number") for title in titles]


def capped(rows: Sequence[Item], most: int = MOST_ROWS) -> tuple[Sequence[Item], str]:
    """The rows to print, and a remark on any that are left out."""
    remark = f"{len(rows) - most:,} more rows are in the run's workbook."
    return rows[:most], remark if len(rows) > most else ""
