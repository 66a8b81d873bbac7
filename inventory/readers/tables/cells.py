"""Cells as every format hands them over, and how their text is cleaned."""

import datetime
import re
import unicodedata
from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import numpy as np

from inventory import limits
from inventory.errors import InputError
from inventory.model.arrays import Indices, Mask

Row: TypeAlias = Sequence[str]

UNCALCULATED = "#UNCALCULATED!"

_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# Two ways to stop a spreadsheet from stripping leading zeros.
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'(\d+)""")
_RAISED = str.maketrans("0123456789+-−abcdef", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻ᵃᵇᶜᵈᵉᶠ")


class StoredNumber(str):
    """The text of a cell that its file stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class LabelledNumber(StoredNumber):
    """A number that its format shows with words, as `150,000 kg`."""

    label: str


class PackedCells(Sequence[str]):
    """A long column that is held outside Python, so that its cells need not be visited one by one."""

    @abstractmethod
    def taken(self, places: Indices) -> "PackedCells": ...

    @abstractmethod
    def coded(self) -> tuple["PackedCells", Indices]:
        """The distinct cells as they first appear, and which of them each cell is."""

    @abstractmethod
    def matching(self, pattern: str) -> Mask: ...

    @abstractmethod
    def replaced(self, pattern: str, replacement: str) -> "PackedCells": ...

    @abstractmethod
    def between(self, before: Sequence[str], after: Sequence[str]) -> "PackedCells": ...


@dataclass(frozen=True)
class Grid:
    """Everything in a text file or a sheet, before the header is known."""

    rows: Sequence[Row]
    row_numbers: Sequence[int]
    delimiter: str | None = None
    ends_mid_line: bool = False
    hidden: Collection[int] = ()  # the numbers of the rows that a sheet hides or filters out
    struck: Collection[int] = ()  # and of those in which a cell is struck through
    middle: Sequence[PackedCells] = ()  # in a long file, the columns of the rows that `rows` skips
    middle_from: int = 0  # the number of the first of those rows


def stored_cell(value: object, *, percent: bool = False) -> str:
    """A workbook's or Parquet file's typed value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float | int | Decimal):
        if value != value:
            return ""
        if percent:
            return StoredNumber(f"{Decimal(str(value)).scaleb(2).normalize():f}%")
        if isinstance(value, Decimal):
            return StoredNumber(f"{value.normalize():f}")
        return StoredNumber(str(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return (value.date() if value.time() == datetime.time() else value).isoformat()
    return "" if value is None else str(value)


def labelled(cell: str, label: str) -> str:
    if not (isinstance(cell, StoredNumber) and (label := " ".join(label.split()))):
        return cell
    shown = LabelledNumber(cell)
    shown.label = label
    return shown


def joined_runs(runs: Iterable[tuple[str, bool]]) -> str:
    """Join a cell's formatted pieces. A raised piece stays raised, so that 1250¹ does not become 12501."""
    text = ""
    for piece, is_raised in runs:
        is_mark = is_raised and re.search(r"\d ?$", text) and re.fullmatch(r"[-−+\d,. ]+|[a-f]", piece)
        text += piece.translate(_RAISED) if is_mark else piece
    return text


def clean(cell: str) -> str:
    """The text that a reader sees: single spaces, composed accents and nothing invisible."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    if cell.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return (kept[1] or kept[2] or "").strip()
    return cell


def clean_all(cells: Sequence[str]) -> list[str]:
    """`clean` for a column, skipping the work where a look at the whole shows that there is none."""
    joined = "|".join(["", *cells, ""])
    untidy = ("| ", " |", "  ", "|=", "|'")
    if joined.isascii() and joined.isprintable() and not any(mark in joined for mark in untidy):
        return list(map(str, cells))
    cleaned = {cell: clean(cell) for cell in set(cells)}
    return [cleaned[cell] for cell in cells]


def cells_taken(cells: Sequence[str], places: Indices) -> Sequence[str]:
    if isinstance(cells, PackedCells):
        return cells.taken(places)
    return list(map(cells.__getitem__, places.tolist()))


def cell_codes(cells: Sequence[str]) -> Indices:
    """Number the distinct cells from 0 as they first appear, and give each cell its number."""
    if isinstance(cells, PackedCells):
        return cells.coded()[1]
    seen: dict[str, int] = {}
    return np.fromiter((seen.setdefault(cell, len(seen)) for cell in cells), np.int64, len(cells))


def renumbered(codes: Indices) -> Indices:
    """Replace the codes by 0, 1, 2 and so on, in the order in which they first appear."""
    import pandas as pd

    return np.asarray(pd.factorize(codes)[0], np.int64)


def shortened(text: str, length: int = 60) -> str:
    """Text from a file, fit for a message."""
    text = clean(text)
    return text if len(text) <= length else f"{text[:length]}..."


def is_percent_format(code: str) -> bool:
    """Whether an Excel number format shows 0.24 as 24%. A quoted or escaped sign is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def label_in_format(code: str) -> str:
    """The words of an Excel number format.

    A format that shows the number in thousands gives none, since its words are not about the stored value.
    """
    positive = re.match(r'(?:"[^"]*"|\\.|[^;])*', code)
    assert positive
    if re.search(r"[0#],+(?![0#,])", positive[0]):
        return ""
    return "".join(
        quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', positive[0])
    ).strip()


def check_extent(rows: int, columns: int) -> None:
    """Refuse a range that would not fit in memory, which a very small file can describe."""
    most = limits.UNPACKED_BYTES // 100
    if rows * columns > most:
        raise InputError(
            f"its cells span {rows:,} rows by {columns:,} columns, past the limit of {most:,} cells; "
            "delete stray cells far from the table, or the columns that are not needed"
        )


def check_unpacked_size(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to {size / 2**20:,.0f} MiB, past the limit of {limits.UNPACKED_BYTES / 2**20:,.0f} "
            "MiB; save only the table that is needed"
        )
