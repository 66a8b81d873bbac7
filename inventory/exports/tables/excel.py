"""Writes sheets of rows as an Excel file, with users' text kept as text."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from textwrap import wrap
from typing import Any, TypeAlias

import pandas as pd
import xlsxwriter

from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.exports.tables import excel_rows
from inventory.notices import as_notice

EXCEL_ROWS = 1_048_576
_FIRST_ROWS = 200  # these set the widths of the columns
_WIDEST_COLUMN = 60
_NOTICE_WIDTH = 120
_WIDEST_HEADING = 16  # a longer one wraps
_LINE_HEIGHT = 15  # in points
_PAGE_WIDTH = 230  # in characters; a wider sheet prints on several pages
# The text format keeps a code's zeros, and a name like =1+1 as it is, even when it is edited.
_TEXT = {"num_format": "@", "valign": "top"}
_NUMBER = {"valign": "top", "align": "right", "indent": 1}
_FIGURE = _NUMBER | {"num_format": "[>=0.01]#,##0.0000;[=0]0;0.000E+00"}
_HEADING = _TEXT | {"bold": True, "bottom": 1, "text_wrap": True}
_STYLES: dict[str, dict[str, Any]] = {
    "text": _TEXT,
    "heading": _HEADING,
    "heading of figures": _HEADING | _NUMBER,
    "prose": _TEXT | {"text_wrap": True},
    "plain": _NUMBER,
    "beside a label": {"align": "left", "num_format": _FIGURE["num_format"]},
    "given": _NUMBER | {"font_color": "#0000C0", "bg_color": "#FFF8DC"},
    "fixed": _FIGURE | {"italic": True, "bg_color": "#E4E4E4"},
    "formula": _FIGURE,
    "total": _FIGURE | {"bold": True},
    "verdict": {"bold": True, "valign": "top"},
}


@dataclass(frozen=True, slots=True)
class Marked:
    """A value in one of the styles. With a formula, it is what a viewer that does not calculate shows."""

    value: float | str
    style: str
    formula: str = ""


Cell: TypeAlias = str | float | bool | Marked | None
Rows: TypeAlias = Iterator[Sequence[Cell]]
Sheet: TypeAlias = pd.DataFrame | Iterable[Sequence[Cell]]


class Heading(list[Cell]):
    """A row of column names."""


def write_frames(path: Path, frames: Mapping[str, pd.DataFrame], notices: Iterable[str] = ()) -> None:
    """Write each table as a sheet of that name, and then a sheet of the notices."""
    write_sheets(path, {**frames, "Notices": notice_rows(dict.fromkeys(notices, ""))})


def frame_rows(frame: pd.DataFrame) -> Rows:
    yield Heading(map(str, frame.columns))
    columns = (column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items())
    yield from zip(*columns, strict=True)


def notice_rows(notices: Mapping[str, str]) -> Rows:
    """Warnings, then caveats. `notices` maps each one to its run, which is blank if there is only one."""
    has_runs = any(notices.values())
    yield Heading(["notice", "kind", "run"] if has_runs else ["notice", "kind"])
    for notice in sorted(map(as_notice, notices), key=lambda notice: notice.is_caveat):
        yield (notice, "caveat" if notice.is_caveat else "warning", notices[notice])


def write_sheets(
    path: Path, sheets: Mapping[str, Sheet], comment: str = "", names: Mapping[str, str] | None = None
) -> None:
    """Write each table, or each series of rows, as a sheet of that name.

    A workbook of formulas gives `names`, which holds the address of each named cell.
    """
    gaps, draft = {}, io.BytesIO()
    rows: Iterator[tuple[int, Sequence[Cell]]]
    with written_whole(path) as staged:
        with xlsxwriter.Workbook(draft, {"constant_memory": True}) as book:
            book.set_properties({"comments": comment})
            styles = {name: book.add_format(own) for name, own in _STYLES.items()}
            for number, (name, sheet) in enumerate(sheets.items(), 1):
                if not isinstance(sheet, pd.DataFrame):
                    rows = enumerate(sheet)
                elif len(between := sheet.iloc[_FIRST_ROWS:-1]) and excel_rows.can_insert(between):
                    gaps[number] = (_FIRST_ROWS + 2, between)
                    ends = frame_rows(sheet.iloc[[*range(_FIRST_ROWS), -1]])
                    rows = zip([*range(_FIRST_ROWS + 1), len(sheet)], ends, strict=True)
                else:
                    rows = enumerate(frame_rows(sheet))
                _write_sheet(book.add_worksheet(name), rows, styles, has_formulas=names is not None)
            for name, address in (names or {}).items():
                book.define_name(name, f"={address}")
        excel_rows.insert_rows(draft, staged, gaps, styles["text"].xf_index or 0)


def require_room(sheet: str, rows_below_heading: int) -> None:
    if rows_below_heading >= EXCEL_ROWS:
        raise InputError(
            f"the {sheet} sheet would need {rows_below_heading + 1:,} rows, past Excel's limit of "
            f"{EXCEL_ROWS:,}; export CSV or Parquet, or choose fewer with --region or --pollutant"
        )


def _write_sheet(
    sheet: Any, rows: Iterator[tuple[int, Sequence[Cell]]], styles: Mapping[str, Any], *, has_formulas: bool
) -> None:
    """`rows` come with their numbers, from 0."""
    numbered = list(islice(rows, _FIRST_ROWS))
    first = [row for _, row in numbered]
    is_table = isinstance(first[0], Heading)
    is_prose = sheet.name == "Notices" or (has_formulas and is_table)
    widths = _lay_out(sheet, first)
    figures = {
        at for row in first if len(row) == len(widths) for at, cell in enumerate(row) if _is_figure(cell)
    }
    number = 0
    for number, row in chain(numbered, rows):
        require_room(sheet.name, number)
        style = styles["heading" if isinstance(row, Heading) else "prose" if is_prose else "text"]
        if is_prose or isinstance(row, Heading):  # LibreOffice does not fit a row to text that wraps
            texts = ((cell, width) for cell, width in zip(row, widths, strict=False) if isinstance(cell, str))
            if (
                lines := max(
                    (len(wrap(text, width - 2)) for text, width in texts if len(text) > width - 2), default=1
                )
            ) > 1:
                sheet.set_row(number, min(_LINE_HEIGHT * lines, 400))
        for column, cell in enumerate(row):
            if isinstance(row, Heading) and column in figures and has_formulas:
                _write_cell(sheet, number, column, str(cell), styles["heading of figures"])
            elif not isinstance(cell, Marked):
                _write_cell(sheet, number, column, cell, style)
            elif cell.formula:
                sheet.write_formula(number, column, cell.formula, styles[cell.style], cell.value)
            else:
                sheet.write(number, column, cell.value, styles[cell.style])
    if is_table:
        keys = 3 if has_formulas and sheet.name in ("Calculation", "Mixes") else 0
        sheet.freeze_panes(1, keys)
        sheet.repeat_rows(0)
        if keys:
            sheet.repeat_columns(0, keys - 1)
        if not has_formulas:  # sorting would move the cells that formulas refer to
            sheet.autofilter(0, 0, number, len(first[0]) - 1)


def _lay_out(sheet: Any, rows: Sequence[Sequence[Cell]]) -> list[int]:
    """Set the printed page and the widths of the columns, and return those."""
    widths = [0] * max(map(len, rows))
    for row in rows:
        # The last text of a short row runs on over the empty cells beside it.
        for column, cell in enumerate(row if len(row) == len(widths) else row[:-1]):
            length = len(_shown(cell))
            if isinstance(row, Heading):
                length = max(min(length, _WIDEST_HEADING), *map(len, str(cell).split(" ")))
            widths[column] = max(widths[column], length + 3)
    widths = [min(width, _NOTICE_WIDTH if sheet.name == "Notices" else _WIDEST_COLUMN) for width in widths]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.set_landscape()
    sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
    sheet.set_header("&L&A&R&P")
    return widths


def _is_figure(cell: Cell) -> bool:
    return isinstance(cell, Marked) and not isinstance(cell.value, str)


def _write_cell(sheet: Any, row: int, column: int, cell: str | float | None, text_style: Any) -> None:
    if isinstance(cell, str):
        if cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for markup of its own, unless it comes in pieces.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text_style)
        elif cell:
            sheet.write_string(row, column, cell, text_style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(row, column, cell)


def _shown(cell: Cell) -> str:
    if isinstance(cell, Marked):
        return cell.value if isinstance(cell.value, str) else f"{cell.value:12,.4f}"
    return f"{cell:.9g}" if isinstance(cell, float) else str(cell)
