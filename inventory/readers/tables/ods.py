"""OpenDocument spreadsheets. Finding formats and errors takes a full pass, which reads the values too."""

import datetime
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from inventory.errors import InputError
from inventory.readers.tables.cells import UNCALCULATED, Row, check_extent, stored_cell

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"}


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        self.visible: dict[str, bool] = {}
        self._sheets: dict[str, list[tuple[Row, int]]] = {}
        hidden_styles = set()
        runs: list[tuple[Row, int]] = []
        cells = 0
        with archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == f"{_TABLE}table-row":
                    runs.append((_row(element), int(element.get(f"{_TABLE}number-rows-repeated", 1))))
                    cells += len(runs[-1][0])
                    check_extent(len(runs), cells // len(runs))
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    name = element.get(f"{_TABLE}name", "")
                    self.visible[name] = element.get(f"{_TABLE}style-name") not in hidden_styles
                    self._sheets[name], runs = runs, []
                elif (
                    element.tag == f"{_STYLE}style"
                    and element.find(f"*[@{_TABLE}display='false']") is not None
                ):
                    hidden_styles.add(element.get(f"{_STYLE}name"))
                elif element.tag == f"{_OFFICE}text":
                    raise InputError("this is a text document, not a spreadsheet")

    def rows(self, sheet: str) -> list[Row]:
        runs = self._sheets[sheet]
        # A sheet is often padded to a million rows with one repeated empty row.
        while runs and not runs[-1][0]:
            runs.pop()
        check_extent(sum(count for _, count in runs), max((len(row) for row, _ in runs), default=0))
        return [row for row, count in runs for _ in range(count)]


def _row(element: Element) -> Row:
    cells: list[str] = []
    position = 0
    for cell in element:
        count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if text := _cell(cell):
            check_extent(1, position + count)
            cells += [""] * (position - len(cells)) + [text] * count
        position += count
    return tuple(cells)


def _cell(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_CALC_TYPE) == "error":
        return _shown(cell) or "#ERROR!"
    if kind in ("float", "currency", "percentage"):
        # Some programs store a failed formula as 0, and only show the error.
        if (
            cell.get(f"{_TABLE}formula")
            and (shown := _shown(cell)).startswith(("#", "Err:"))
            and shown.strip("#")
        ):
            return shown
        if (value := cell.get(f"{_OFFICE}value")) is not None:
            percent = kind == "percentage"
            return stored_cell(float(value), percent=percent)
    if kind == "date":
        return stored_cell(datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].lower()
    if len(cell) == 0 and cell.get(f"{_TABLE}formula") and kind != "string":
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or _shown(cell)


def _shown(cell: Element) -> str:
    # Only the cell's own paragraphs: a comment on it has some too.
    return " ".join("".join(_pieces(paragraph)) for paragraph in cell.iterfind(f"{_TEXT}p"))


def _pieces(element: Element) -> Iterator[str]:
    yield " " if element.tag in _SPACES else element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
