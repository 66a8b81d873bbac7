"""OpenDocument spreadsheets. Finding formats and errors takes a full pass, which reads the values too."""

import datetime
import re
from collections.abc import Container, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from inventory.errors import InputError
from inventory.readers.tables.cells import (
    UNCALCULATED,
    Grid,
    Row,
    check_extent,
    joined_runs,
    labelled,
    stored_cell,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_COLUMNS = 16_384  # of a sheet
_SPACES = {f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"}


class _Rows(NamedTuple):
    """A row, and how often it is repeated."""

    cells: Row
    repeats: int
    is_hidden: bool
    is_struck: bool


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        self.visible: dict[str, bool] = {}
        self._sheets: dict[str, list[_Rows]] = {}
        self._hidden_styles: set[str | None] = set()
        self._struck_styles: set[str | None] = set()
        self._raised_styles: set[str | None] = set()
        self._column_styles: list[str | None] = []
        runs: list[_Rows] = []
        cells = 0
        with archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == f"{_TABLE}table-row":
                    runs.append(self._rows(element))
                    cells += len(runs[-1].cells)
                    check_extent(len(runs), cells // len(runs))
                    element.clear()
                elif element.tag == f"{_TABLE}table-column":
                    count = min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), _MOST_COLUMNS)
                    self._column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * count
                    del self._column_styles[_MOST_COLUMNS:]
                elif element.tag == f"{_TABLE}table":
                    name = element.get(f"{_TABLE}name", "")
                    self.visible[name] = element.get(f"{_TABLE}style-name") not in self._hidden_styles
                    self._sheets[name], runs, self._column_styles = runs, [], []
                elif element.tag == f"{_STYLE}style":
                    self._note_style(element)
                elif element.tag == f"{_OFFICE}text":
                    raise InputError("this is a text document, not a spreadsheet")

    def grid(self, sheet: str) -> Grid:
        runs = self._sheets[sheet]
        # A sheet is often padded to a million rows with one repeated empty row.
        while runs and not runs[-1].cells:
            runs.pop()
        check_extent(sum(run.repeats for run in runs), max((len(run.cells) for run in runs), default=0))
        rows = [run for run in runs for _ in range(run.repeats)]
        return Grid(
            [row.cells for row in rows],
            range(1, len(rows) + 1),
            hidden={number for number, row in enumerate(rows, 1) if row.is_hidden},
            struck={number for number, row in enumerate(rows, 1) if row.is_struck},
        )

    def _note_style(self, style: Element) -> None:
        name = style.get(f"{_STYLE}name")
        for properties in style:
            if properties.get(f"{_TABLE}display") == "false":
                self._hidden_styles.add(name)
            if properties.get(f"{_STYLE}text-line-through-style", "none") != "none":
                self._struck_styles.add(name)
            if re.match(r"super|[1-9]", properties.get(f"{_STYLE}text-position", "")):
                self._raised_styles.add(name)

    def _rows(self, element: Element) -> _Rows:
        cells: list[str] = []
        position, is_struck = 0, False
        for cell in element:
            count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if text := _cell(cell, self._raised_styles):
                check_extent(1, position + count)
                cells += [""] * (position - len(cells)) + [text] * count
                of_column = self._column_styles[position] if position < len(self._column_styles) else None
                is_struck |= cell.get(f"{_TABLE}style-name", of_column) in self._struck_styles
            position += count
        repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
        return _Rows(
            tuple(cells), repeats, element.get(f"{_TABLE}visibility", "visible") != "visible", is_struck
        )


def _cell(cell: Element, raised: Container[str | None]) -> str:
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
            text = stored_cell(float(value), percent=kind == "percentage")
            return labelled(text, _label(_shown(cell), float(value))) if kind == "float" else text
    if kind == "date":
        return stored_cell(datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].lower()
    if len(cell) == 0 and cell.get(f"{_TABLE}formula") and kind != "string":
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or _shown(cell, raised)


def _label(shown: str, value: float) -> str:
    """The words after a number, unless its format shows it in thousands."""
    found = re.fullmatch(r"([\d\s.,']+)([^\W\dE].*|%)", shown)
    is_whole = found and len(re.sub(r"\D", "", found[1])) >= len(f"{value:.0f}")
    return found[2] if found and is_whole else ""


def _shown(cell: Element, raised: Container[str | None] = ()) -> str:
    # Only the cell's own paragraphs: a comment on it has some too.
    return " ".join(joined_runs(_pieces(paragraph, raised)) for paragraph in cell.iterfind(f"{_TEXT}p"))


def _pieces(element: Element, raised: Container[str | None]) -> Iterator[tuple[str, bool]]:
    is_raised = element.get(f"{_TEXT}style-name") in raised
    yield " " if element.tag in _SPACES else element.text or "", is_raised
    for child in element:
        yield from _pieces(child, raised)
        yield child.tail or "", is_raised
