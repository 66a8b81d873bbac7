"""Sheets whose cells refer to each other.

Each formula is stored with its result, for viewers that do not calculate.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from inventory import units
from inventory.errors import InputError
from inventory.exports.tables.excel import Cell, Heading, Marked
from inventory.units import Quantity

COPIES = "Exported"  # the sheet with a copy of the cells that no formula reads
_LONGEST_FORMULA = 8192  # Excel's limit
_STALE = "MAY BE OUT OF DATE"
_SUM, _PRODUCT, _ATOM = range(3)


@dataclass(frozen=True, slots=True)
class Term:
    """A part of a formula, and its value."""

    text: str
    value: float
    binding: int = _ATOM
    shown: str = ""  # the text that it gives in place of its value, if it gives any

    def __add__(self, other: "Term") -> "Term":
        return self._with("+", other, self.value + other.value, _SUM)

    def __sub__(self, other: "Term") -> "Term":
        return self._with("-", other, self.value - other.value, _SUM)

    def __mul__(self, other: "Term") -> "Term":
        if self is ONE or other is ONE:
            return other if self is ONE else self
        return self._with("*", other, self.value * other.value, _PRODUCT)

    def __truediv__(self, other: "Term") -> "Term":
        if not other.value:
            raise InputError("a step divides by zero, which a spreadsheet cannot; export without --formulas")
        return self._with("/", other, self.value / other.value, _PRODUCT)

    def _with(self, sign: str, other: "Term", value: float, binding: int) -> "Term":
        left = self.text if self.binding >= binding else f"({self.text})"
        right = other.text if other.binding > binding else f"({other.text})"
        return Term(f"{left}{sign}{right}", value, binding)

    def unless_zero(self, words: str) -> "Term":
        """Show the words in place of a zero that really means "unknown". SUM ignores text."""
        return Term(f'IF({self.text}=0,"{words}",{self.text})', self.value, shown="" if self.value else words)


ONE = Term("1", 1.0)


def number(value: float) -> Term:
    return Term(repr(value).removesuffix(".0").upper(), value)


def total(terms: Sequence[Term]) -> Term:
    return Term(f"SUM({','.join(term.text for term in terms)})", sum(term.value for term in terms))


def span(cells: Sequence[Term]) -> Term:
    """Cells that lie one below the other, as a range. Its value is their sum."""
    return Term(f"{cells[0].text}:{cells[-1].text.partition('!')[2]}", sum(cell.value for cell in cells))


def given(value: float) -> Marked:
    """A number that the reviewer may change."""
    return Marked(value, "given")


def fixed(value: float) -> Marked:
    """A number that the engine worked out."""
    return Marked(value, "fixed")


class Row:
    """A new row of a sheet. Its cells are named by their columns' keys, and can be filled in any order."""

    def __init__(self, sheet: "Page") -> None:
        self._sheet = sheet
        self.cells: list[Cell] = [None] * len(sheet.columns)
        sheet.rows.append(self.cells)
        self.number = len(sheet.rows)

    def write(self, **texts: Cell) -> "Row":
        for key, text in texts.items():
            self.cells[self._sheet.columns[key]] = text
        return self

    def put(self, key: str, content: Term | Marked | str, style: str = "formula") -> Term:
        """Fill a cell with a formula, a number or a word, and return the reference to it."""
        column, name = self._sheet.columns[key], self._sheet.name
        if not isinstance(content, Term):
            self.cells[column], value = content, 0.0 if isinstance(content, str) else content.value
        elif len(content.text) >= _LONGEST_FORMULA:
            raise InputError(
                f"a formula on the {name} sheet would pass Excel's limit of {_LONGEST_FORMULA:,} characters; "
                "split it into named steps, or export without --formulas"
            )
        else:
            value = content.value
            self.cells[column] = Marked(content.shown or value, style, content.text.replace(f"{name}!", ""))
        return Term(f"{name}!{xl_col_to_name(column)}{self.number}", float(value))


class Page:
    """A sheet with one table. `headings` gives the heading of each column whose key is not its heading."""

    def __init__(
        self,
        name: str,
        keys: Sequence[str],
        headings: dict[str, str] | None = None,
        above: Sequence[Sequence[Cell]] = (),
    ) -> None:
        self.name = name
        self.columns = {key: column for column, key in enumerate(keys)}
        heading = Heading((headings or {}).get(key, key.replace("_", " ")) for key in keys)
        self.rows: list[Sequence[Cell]] = [*above, heading]

    def add(self, **texts: Cell) -> Row:
        return Row(self).write(**texts)

    def column(self, key: str) -> str:
        """The range of a column's cells, below the first row."""
        return _range(self.name, self.columns[key], 2, len(self.rows))

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return iter(self.rows)


class Conversions:
    """The Units sheet: a named cell for each conversion that a formula uses."""

    def __init__(self) -> None:
        self.page = Page("Units", ["name", "multiplier", "from", "to"])
        self.names: dict[str, str] = {}  # the address of each named cell
        self._terms: dict[tuple[str, str], Term] = {}

    def between(self, unit: Quantity, wanted: Quantity) -> Term:
        return self.named(_in_words(unit), _in_words(wanted), float((unit / wanted).m_as("")))

    def named(self, old: str, new: str, multiplier: float) -> Term:
        if abs(multiplier - 1) < 1e-14:
            return ONE
        if (old, new) not in self._terms:
            words = f"{old} to {new}".replace("/", " per ").replace("%", "percent")
            name = re.sub(r"^(?=\d)", "_", "_".join(re.findall(r"[A-Za-z0-9]+", words)))[:240]
            if name.casefold() in map(str.casefold, self.names):  # as for mg and Mg
                name += f"_{len(self.names)}"
            row = self.page.add(name=name, to=new, **{"from": old})
            row.put("multiplier", Marked(multiplier, "plain"))
            self.names[name] = f"Units!$B${row.number}"
            self._terms[old, new] = Term(name, multiplier)
        return self._terms[old, new]


def _in_words(one: Quantity) -> str:
    words = units.describe(one)
    return (f"{one.magnitude:g} " if one.magnitude != 1 else "") + ("fraction" if words == "1" else words)


class FixedValues:
    """The Fixed sheet: each value that the engine worked out, and whether what it rests on has changed."""

    def __init__(self) -> None:
        self.page = Page("Fixed", ["value", "sheet", "origin", "does_not_follow", "state"])
        self.copies: list[Sequence[Cell]] = []  # the rows of the Exported sheet
        self._listed: set[tuple[str, str]] = set()

    def note(self, value: str, sheet: str, origin: str, rests_on: str, cells: Sequence[Term] = ()) -> None:
        """List a fixed value. If `cells` are given, which lie in one column, a change to them is flagged."""
        if (key := (value + rests_on, span(cells).text if cells else "")) in self._listed:
            return
        self._listed.add(key)
        row = self.page.add(value=value, sheet=sheet, origin=origin, does_not_follow=rests_on)
        if not cells:
            row.write(state="not checked")
            return
        # Weighted by row, so that an amount which moves from one row to another is noticed.
        first = int(re.findall(r"\d+", cells[0].text)[-1])
        then = sum(at * cell.value for at, cell in enumerate(cells, first))
        now = f"SUMPRODUCT({key[1]},ROW({key[1]}))"
        row.put("state", _state(f"ABS({now}-{number(then).text})<={abs(then) * 1e-12:.0E}"), "verdict")

    def watch(
        self, sheet: str, rows: Iterable[Sequence[Cell]], what: str, headings: Collection[str] = ()
    ) -> None:
        """Flag an edit to columns that no formula reads, by comparing them with a copy.

        Without `headings`, all of the sheet's columns are watched.
        """
        head, *body = rows
        if not body:
            return
        columns = [at for at, heading in enumerate(head) if heading in headings or not headings]
        self.copies.append(Heading(f"{sheet}: {head[at]}" for at in columns))
        first = len(self.copies) + 1
        # Both ranges end with a blank row, so that a row which is added below the table is noticed.
        self.copies += [*([cells[at] for at in columns] for cells in body), ()]
        edits = "+".join(  # as text, since LibreOffice's EXACT finds equal numbers in two ranges unequal
            f'SUMPRODUCT(1-EXACT({_range(sheet, column, 2, len(body) + 2)}&"",'
            f'{_range(COPIES, copy, first, len(self.copies))}&""))'
            for copy, column in enumerate(columns)
        )
        origin = f"The recipe. The {COPIES} sheet has a copy, with which the cells are compared."
        row = self.page.add(value=what, sheet=sheet, origin=origin, does_not_follow="an edit to these cells")
        # A row that is inserted or deleted makes the comparison fail.
        row.put("state", _state(f"IFERROR({edits},1)=0"), "verdict")

    @property
    def stale_count(self) -> str:
        """A formula for how many fixed values rest on a cell that was changed."""
        return f'COUNTIF({self.page.column("state")},"{_STALE}")'

    def verdict(self) -> Marked:
        calm = "The Fixed sheet lists the values that do not follow a change."
        alarm = f"The totals {_STALE}: they do not follow a cell that was changed. See the Fixed sheet."
        return Marked(calm, "verdict", f'IF({self.stale_count},"{alarm}","{calm}")')


def _state(is_unchanged: str) -> Term:
    return Term(f'IF({is_unchanged},"current","{_STALE}")', 0, shown="current")


def _range(sheet: str, column: int, first_row: int, last_row: int) -> str:
    letter = xl_col_to_name(column)
    return f"{sheet}!{letter}{first_row}:{letter}{last_row}"
