"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse

import numpy as np
from numpy.typing import NDArray

from inventory.errors import InputError
from inventory.readers.tables.cells import UNCALCULATED, StoredNumber, clean, shortened

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "<na>",
    "null",
    "none",
    "\\n",
    "-",
    "--",
    "–",
    "—",
    ".",
    "..",
    "...",
}
# What statistical offices print in place of a value that they lack or keep secret.
_WITHHELD = re.compile(
    r":( ?[a-z@]{1,3})?|\((?:[DXSLZNHB-]|NA|NC)\)|\[[a-z]\]|[xXcCFNSWD]|\*+|…|\.{4,}|/|n\.?[dp]\.?|N/?D"
    r"|(?i:suppressed|withheld|confidential|no data|not (?:available|applicable))"
)
# `bn` and `cr` are scales, and other letters may be units.
_FLAGGED = re.compile(
    r"(.*[\d%])(?: ?\*{1,3}| ?[†‡]| ?[eEpPr]| (?!bn|cr)[bcdefnprsu]{1,3}"
    r"| ?\([bcdefprsuEPR]{1,3}\)| ?\[[bepru]\])"
)
# Not NFKC, which would turn the footnote mark in `12²` into a digit.
_PLAIN_SIGNS = str.maketrans("０１２３４５６７８９．，％＋－−–’", "0123456789.,%+---'")


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{decimal}]?\d)(?P<whole>\d*|{grouped}{lakhs})(?:[{decimal}](?P<fraction>\d*))?"
        r"(?:[eE](?P<exponent>[-+]?\d{1,4}))? ?(?P<percent>%?)",
        re.ASCII,
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TWO_WAYS = re.compile(r"\n([-+]?[1-9]\d{0,2}[.,]\d{3})(?=\n)")
_SAMPLE = 1_000
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Numbers:
    """A column's numbers. Blank and faulty cells are NaN; a percentage is already divided by 100."""

    values: NDArray[np.float64]
    percent: NDArray[np.bool_]
    faults: tuple[tuple[int, str], ...] = ()  # row and cause


def is_blank(cell: str) -> bool:
    """Whether a cell in a column of numbers is empty, or holds a mark such as `NA` that says so."""
    return clean(cell).casefold() in _MISSING


def is_withheld(cell: str) -> bool:
    """Whether a cell holds a mark such as `(D)` or `:` in place of its value."""
    return bool(_WITHHELD.fullmatch(clean(cell)))


def without_flag(cell: str) -> str:
    """`120 e` or `120*` as `120`. Any other cell is returned as it is."""
    flagged = _FLAGGED.fullmatch(clean(cell))
    return flagged[1] if flagged and readings(flagged[1]) else cell


def without_unit(cell: str, unit: str) -> str:
    """`120 kg` as `120`, where the column's heading gives that unit. Any other cell is returned as it is."""
    if not (unit[0].isalpha() and unit in cell):
        return cell
    number = clean(cell).removesuffix(unit).strip()
    return number if readings(number) else cell


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it can be read with."""
    text = clean(cell)
    if not text.isascii():
        text = text.translate(_PLAIN_SIGNS)
    found = {mark: match for mark, spelling in _SPELLINGS.items() if (match := spelling.fullmatch(text))}
    return {mark: value for mark, match in found.items() if (value := _value(match)) is not None}


def _value(match: re.Match[str]) -> float | None:
    whole = match["whole"]
    if whole and not whole.isdigit():
        if match["exponent"]:
            return None
        whole = re.sub(r"\D", "", whole)
    # Shifting the exponent makes 59.32% exactly the float 0.5932, which dividing does not.
    exponent = int(match["exponent"] or 0) - (2 if match["percent"] else 0)
    return float(f"{match['sign']}{whole or 0}.{match['fraction'] or 0}e{exponent}")


class DecimalMark:
    """Decides, from all of a file's cells, how to read one like `1,234`."""

    def __init__(self, given: str | None, delimiter: str | None, cells: Callable[[], Iterable[str]]) -> None:
        self.given = given
        self._delimiter = delimiter
        self._cells = cells
        self._evidence: dict[str, str] | None = None

    @property
    def evidence(self) -> dict[str, str]:
        """The cells that show a decimal mark. This reads the whole file, so it waits until it is needed."""
        if self._evidence is None:
            self._evidence = _evidence_in(self._cells())
        return self._evidence

    def with_cells(self, more: Sequence[str]) -> "DecimalMark":
        """The same file's mark, with these cells as further evidence."""
        return DecimalMark(self.given, self._delimiter, lambda: chain(self._cells(), more))

    def is_assumed(self) -> bool:
        """Whether a cell needed the mark, and nothing in the file showed it."""
        return self._evidence == {}

    def for_cell(self, cell: str) -> str | None:
        """The mark for a cell that could be read two ways, or None if the file does not settle it."""
        if self.given:
            return self.given
        if self.evidence:
            return next(iter(self.evidence)) if len(self.evidence) == 1 else None
        return "." if self._delimiter == "," or (self._delimiter == "\t" and "," not in cell) else None

    def unusual(self) -> str | None:
        """The mark that has been chosen by evidence, if files with this delimiter seldom have it."""
        mark = "." if self._delimiter == ";" else ","
        return mark if self._evidence is not None and self._evidence.keys() == {mark} else None


def _evidence_in(cells: Iterable[str]) -> dict[str, str]:
    """For each decimal mark, a cell that can be read only with it."""
    marked = _with_marks(cells)
    witnesses = {mark: next(_witnesses(mark, marked), None) for mark in _MARK_NAMES}
    return {mark: clean(cell) for mark, cell in witnesses.items() if cell}


def _with_marks(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber)]


def _witnesses(mark: str, cells: Iterable[str]) -> Iterator[str]:
    other = "," if mark == "." else "."
    for cell in filterfalse(_SPELLINGS[other].fullmatch, cells):
        # A mark at the end is punctuation, as in the `1.` of a numbered list.
        if readings(without_flag(cell)).keys() == {mark} and not cell.rstrip().endswith(mark):
            yield cell


def plain_numbers(cells: Sequence[str], decimal: DecimalMark) -> NDArray[np.float64] | None:
    """The values of a column of blanks and ungrouped numbers with one decimal mark, or else None."""
    joined = "\n".join(["", *cells, ""])
    mark = "," if "," in joined else "."
    if not joined.isascii() or joined.encode().translate(None, f"0123456789eE+-\n{mark}".encode()):
        return None
    if mark in joined:
        two_ways = _TWO_WAYS.search(joined)
        if decimal.given not in (None, mark) or (two_ways and decimal.for_cell(two_ways[1]) != mark):
            return None
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        values = np.array([float(cell) if cell else math.nan for cell in cells], dtype=np.float64)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def parse_number(cell: str, decimal: DecimalMark) -> tuple[float, bool]:
    """A cell's value, NaN if it is blank, and whether it was a percentage."""
    values = readings(cell)
    if not values:
        if is_blank(cell):
            return math.nan, False
        raise InputError(_why_not_a_number(shortened(cell)))
    mark = "." if isinstance(cell, StoredNumber) else decimal.given
    if mark is None:
        mark = decimal.for_cell(cell) if len(set(values.values())) > 1 else next(iter(values))
    if mark is None:
        raise InputError(_why_two_ways(shortened(cell), values, decimal.evidence))
    if mark not in values:
        raise InputError(f'`{shortened(cell)}` is not a number when `decimal = "{mark}"`')
    if math.isinf(values[mark]):
        raise InputError(f"`{shortened(cell)}` is too large")
    return values[mark], "%" in cell or "％" in cell


def doubt_about(cells: Sequence[str], decimal: DecimalMark) -> str | None:
    """A warning where an unusual decimal mark rests on few cells, which may be slips, lists or labels."""
    if (mark := decimal.unusual()) is None:
        return None
    sample = {cell: readings(cell) for cell in _with_marks(cells)[:_SAMPLE]}
    unsure = [cell for cell, values in sample.items() if len(set(values.values())) > 1]
    if len(unsure) * 2 <= len(sample):
        return None
    return (
        f"`{clean(unsure[0])}` was read as {sample[unsure[0]][mark]:g}, because `{decimal.evidence[mark]}` "
        f"has a decimal {_MARK_NAMES[mark]}; if that is wrong, set `decimal`"
    )


def doubt_about_points(cells: Sequence[str], decimal: DecimalMark) -> str | None:
    """A warning where every point has three digits after it, as if it grouped thousands."""
    if not decimal.is_assumed():
        return None
    for cell in _with_marks(cells):
        values = readings(cell)
        if "." in cell and "%" not in cell and len(set(values.values())) > 1:
            return (
                f"`{clean(cell)}` was read as {values['.']:g}, but may mean {values[',']:g}, as nothing in "
                'the file shows its decimal mark; set `decimal = "."` or `decimal = ","`'
            )
    return None


def _why_two_ways(text: str, values: dict[str, float], evidence: dict[str, str]) -> str:
    mixed = f", as the file has both `{evidence['.']}` and `{evidence[',']}`" if evidence else ""
    return (
        f"`{text}` could be {values['.']:g} or {values[',']:g}{mixed}; "
        'set `decimal = "."` or `decimal = ","` (on the command line, --decimal)'
    )


def _why_not_a_number(text: str) -> str:
    if text == UNCALCULATED:
        return "the formula has no saved result; open the workbook in a spreadsheet, recalculate and save it"
    if re.fullmatch(r"#[^\W\d][\w/¡ ]*[!?]?|#¡.*!|Err:\d+", text):
        return f"`{text}` is a spreadsheet error, not a number"
    if re.match(r"\d{4}-\d\d-\d\d", text):
        return f"`{text}` is a date, not a number"
    if re.search(r"\d ?[⁰¹²³⁴-⁹ᵃ-ᶠ]+$", text):
        return f"`{text}` is not a number; if the raised mark is a footnote's, delete it"
    return f"`{text}` is not a number"
