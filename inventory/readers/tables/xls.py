"""Excel 97-2003 workbooks, read with xlrd because it reports cell formats and errors."""

import io

import xlrd

from inventory.readers.tables.cells import Row, is_percent_format, stored_cell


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

    def rows(self, sheet: str) -> list[Row]:
        return [tuple(map(self._text, row)) for row in self._book.sheet_by_name(sheet).get_rows()]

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
        return stored_cell(cell.value, percent=cell.xf_index in self._percent_styles)
