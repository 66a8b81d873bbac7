"""Excel 97-2003 workbooks, read with xlrd because it reports cell formats and errors."""

import io
from itertools import pairwise

import xlrd

from inventory.readers.tables.cells import (
    Grid,
    is_percent_format,
    joined_runs,
    label_in_format,
    labelled,
    stored_cell,
)


class Xls:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        formats = {key: found.format_str or "" for key, found in self._book.format_map.items()}
        self._percent_styles = {
            index
            for index, style in enumerate(self._book.xf_list)
            if is_percent_format(formats.get(style.format_key, ""))
        }
        self._labels = [label_in_format(formats.get(style.format_key, "")) for style in self._book.xf_list]

    def grid(self, sheet: str) -> Grid:
        found, fonts = self._book.sheet_by_name(sheet), self._book.font_list
        cells = list(found.get_rows())
        rows = [list(map(self._text, row)) for row in cells]
        for (row, column), runs in found.rich_text_runlist_map.items():
            text, starts = rows[row][column], [(0, 0), *runs, (None, 0)]
            rows[row][column] = joined_runs(
                (text[start:end], fonts[font].escapement == 1) for (start, font), (end, _) in pairwise(starts)
            )
        styles = {at for at, style in enumerate(self._book.xf_list) if fonts[style.font_index].struck_out}
        hidden = {row + 1 for row, about in found.rowinfo_map.items() if about.hidden}
        struck = {
            number
            for number, row in enumerate(cells, 1)
            if any(cell.xf_index in styles and cell.value != "" for cell in row)
        }
        return Grid(rows, range(1, len(rows) + 1), hidden=hidden, struck=struck)

    def _text(self, cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return stored_cell(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return stored_cell(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
            except OverflowError:
                return stored_cell(cell.value)
        text = stored_cell(cell.value, percent=cell.xf_index in self._percent_styles)
        return labelled(text, self._labels[cell.xf_index])
