"""Excel workbooks. Calamine reads the values; a pass over the XML finds what it does not report."""

import io
import posixpath
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from inventory.progress import track
from inventory.readers.tables.cells import (
    UNCALCULATED,
    Grid,
    check_extent,
    is_percent_format,
    joined_runs,
    label_in_format,
    labelled,
    stored_cell,
)

_BLOCK_BYTES = 2**20
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


class Xlsx:
    def __init__(self, data: bytes, archive: ZipFile) -> None:
        self._archive = archive
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        workbook = self._xml("xl/workbook.xml")
        links = list(self._xml("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): _member(link.attrib["Target"]) for link in links}
        self.visible: dict[str, bool] = {}
        self._members: dict[str, str] = {}
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            member = targets.get(next(value for key, value in sheet.items() if key.endswith("}id")), "")
            if member and "chartsheets/" not in member:
                self._members[sheet.attrib["name"]] = member
                self.visible[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        styles = [targets[link.get("Id")] for link in links if link.attrib["Type"].endswith("/styles")]
        style_sheet = self._xml(styles[0]) if styles else ElementTree.Element("styleSheet")
        self._formats = _formats(style_sheet)
        self._struck_styles = _struck_styles(style_sheet)
        self._strings = [
            targets[link.get("Id")] for link in links if link.attrib["Type"].endswith("/sharedStrings")
        ]
        self._awaits_calculation = any(
            found.get("fullCalcOnLoad") in ("1", "true") for found in workbook.iterfind("{*}calcPr")
        )

    def grid(self, sheet: str) -> Grid:
        survey = _Survey(self._formats, self._struck_styles)
        with self._archive.open(self._members[sheet]) as stream:
            size = self._archive.getinfo(self._members[sheet]).file_size
            for _ in track(range(size // _BLOCK_BYTES), f"Reading the sheet {sheet}"):
                survey.parser.Parse(stream.read(_BLOCK_BYTES))
            survey.parser.Parse(stream.read(), True)
        # Calamine allocates the whole rectangle, and ends the process if it cannot.
        check_extent(survey.height, survey.width)
        values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [list(map(stored_cell, row)) for row in values]
        for row, column, (percent, label) in survey.formatted:
            if row < len(values) and column < len(values[row]):
                rows[row][column] = labelled(stored_cell(values[row][column], percent=percent), label)
        faults = survey.errors | dict.fromkeys(survey.uncalculated(self._awaits_calculation), UNCALCULATED)
        for (row, column), fault in faults.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = fault
        if raised := self._raised_texts(sheet, survey.has_runs):
            rows = [[raised.get(cell, cell) if type(cell) is str else cell for cell in row] for row in rows]
        numbers = range(1, len(rows) + 1)
        return Grid(list(map(tuple, rows)), numbers, hidden=survey.hidden, struck=survey.struck)

    def _raised_texts(self, sheet: str, has_runs: bool) -> dict[str, str]:
        """Texts with a raised part, as calamine runs them together and as they are shown."""
        members = [*self._strings, *([self._members[sheet]] if has_runs else [])]
        raised = {}
        for member in filter(self._archive.namelist().__contains__, members):
            if b"superscript" in (xml := self._archive.read(member)):
                for text in ElementTree.fromstring(xml).iterfind(".//{*}r/.."):
                    runs = [
                        (run.findtext("{*}t", ""), run.find(".//*[@val='superscript']") is not None)
                        for run in text.iterfind("{*}r")
                    ]
                    raised["".join(piece for piece, _ in runs)] = joined_runs(runs)
        return raised

    def _xml(self, member: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(member))


def _member(target: str) -> str:
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _formats(styles: ElementTree.Element) -> dict[str, tuple[bool, str]]:
    """The styles that show a number as a percentage or with a label, and which they do."""
    formats = _BUILT_IN_FORMATS | {
        found.attrib["numFmtId"]: found.get("formatCode", "")
        for found in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    codes = (formats.get(style.get("numFmtId", "0"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    shown = ((is_percent_format(code), label_in_format(code)) for code in codes)
    return {str(index): how for index, how in enumerate(shown) if any(how)}


def _struck_styles(styles: ElementTree.Element) -> set[str]:
    fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, style in cell_styles if style.get("fontId") in fonts}


@cache
def _column_index(letters: str) -> int:
    return (
        sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
        - 1
    )


class _Survey:
    """A sheet's true extent, and where its percentages, errors, formulas and marked rows are."""

    def __init__(self, formats: dict[str, tuple[bool, str]], struck_styles: set[str]) -> None:
        self.hidden: set[int] = set()
        self.struck: set[int] = set()
        self.has_runs = False
        self._struck_styles = struck_styles
        self.height = self.width = 0
        self.formatted: list[tuple[int, int, tuple[bool, str]]] = []
        self.errors: dict[tuple[int, int], str] = {}
        self._results: dict[tuple[int, int], str] = {}
        self._formats = formats
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start

    def uncalculated(self, awaits_calculation: bool) -> list[tuple[int, int]]:
        """Programs that write formulas leave the result empty, or put 0 in every one."""
        if awaits_calculation and set(self._results.values()) <= {"", "0"}:
            return list(self._results)
        return [place for place, result in self._results.items() if not result]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        if tag == "c":
            self._start_cell(attributes)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.add(self._row + 1)
        elif tag == "r":
            self.has_runs = True
        elif tag in ("v", "is", "f") and self._column >= 0:
            self._start_content(tag)
        elif tag == "extLst":
            self._column = -1

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._cell = attributes
        self.parser.CharacterDataHandler = None
        if reference := attributes.get("r"):
            letters = reference.rstrip("0123456789")
            self._row, self._column = int(reference[len(letters) :]) - 1, _column_index(letters)
        else:
            self._column += 1

    def _start_content(self, tag: str) -> None:
        place = (self._row, self._column)
        if self._row >= self.height:
            self.height = self._row + 1
        if self._column >= self.width:
            self.width = self._column + 1
        if self._cell.get("s", "0") in self._struck_styles:
            self.struck.add(self._row + 1)
        if tag == "f":
            # A formula that gives text may rightly give none.
            if self._cell.get("t") != "str":
                self._results[place] = ""
        elif self._cell.get("t") == "e":
            self._results.pop(place, None)
            self._capture(self.errors, place)
        else:
            if place in self._results:
                self._capture(self._results, place)
            if how := self._formats.get(self._cell.get("s", "0")):
                self.formatted.append((*place, how))

    def _capture(self, found: dict[tuple[int, int], str], place: tuple[int, int]) -> None:
        def keep(text: str) -> None:
            found[place] = found.get(place, "") + text.strip()

        self.parser.CharacterDataHandler = keep
