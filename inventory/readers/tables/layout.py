"""Where the header and the data lie among titles, empty rows and notes."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median_low

from inventory.errors import InputError
from inventory.model.statements import scale_in, statement_in
from inventory.notices import notify
from inventory.readers.tables.cells import Grid, Row, clean, shortened
from inventory.readers.tables.headers import count_expected
from inventory.readers.tables.numbers import is_blank, is_withheld, readings, without_flag

_SEARCHED_ROWS = 100
_ROWS_THAT_SHOW_THE_TABLE = 5
_YEAR = re.compile(r"(19|20)\d\d")
_LABELLED_NOTE = re.compile(
    r"((data )?sources?|(foot)?notes?|notas?|fuentes?|fontes?|quellen?|hinweis)( ?\d+)? ?:"
    r"|(sources|(foot)?notes|notas|hinweise|anmerkungen)$|# |```",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"([*†‡©#]+|[(\[]\w[)\]]|\w[)/] |[¹²³]) ?\S+ \S")
_LEGEND = re.compile(
    r"(?i)(legends?|legenda|leyenda|l[ée]gende|key|symbols?|special values?|(available |observation )?flags?"
    r"|zeichenerklärung|signos convencionales):?"
)
_UNIT_WORD = re.compile(r"(?i)per ?cent|%|\b(units?|tonnes|tons|kg|lbs?)\b")


def has_values(cells: Iterable[str]) -> bool:
    """Whether any cell is a number. A year is not one here, since headings and notes hold years too."""
    return any(not _YEAR.fullmatch(cell) and readings(without_flag(cell)) for cell in cells)


@dataclass(frozen=True)
class _Line:
    """A row that is not empty, with only its filled cells."""

    index: int
    cells: list[str]
    width: int  # up to its last filled cell

    @cached_property
    def has_values(self) -> bool:
        return has_values(self.cells)

    @property
    def tells_unit(self) -> bool:
        return bool(_UNIT_WORD.search(self.text) or scale_in(self.text))

    @property
    def text(self) -> str:
        return ", ".join(self.cells)


def _lines(grid: Grid, indexes: Iterable[int]) -> Iterator[_Line]:
    for index in indexes:
        if cells := [text for cell in grid.rows[index] if cell and (text := clean(cell))]:
            yield _Line(index, cells, max(at for at, cell in enumerate(grid.rows[index], 1) if cell))


def find_header(grid: Grid, expected: frozenset[str]) -> int | None:
    """The index of the header row, or None if the grid is empty."""
    lines = _opening_lines(grid)
    wide = [line for line in lines if len(line.cells) > 1]
    if not wide or (len(lines[0].cells) == 1 and all(line.has_values for line in lines[1:])):
        wide = lines
    if not wide:
        return None
    return (_by_names(wide, expected) or _by_shape(wide)).index


def find_bare_list(grid: Grid, expected: frozenset[str], is_entry: Callable[[str], bool]) -> int | None:
    """The index of the first row of a list without a header, or None if the grid has a header."""
    lines = _opening_lines(grid)
    first = next((line for line in lines if is_entry(line.cells[0])), None)
    if first is None or count_expected(first.cells[:1], expected):
        return None
    # What stands above must be plainly a title. A short line may be a heading, or a misspelt entry.
    above = lines[: lines.index(first)]
    are_titles = all(
        len(line.cells) == 1 and (line.text.count(" ") > 2 or ":" in line.text) for line in above
    ) or (len(above) > 1 and len(first.cells) == 1 and not count_expected(above[-1].cells, expected))
    return first.index if are_titles else None


def find_bare_rows(grid: Grid, is_data: Callable[[list[str]], bool]) -> int | None:
    """The index of the first row below any titles, if that is a row of data and not a header."""
    lines = _opening_lines(grid)
    first = next((line for line in lines if len(line.cells) > 1), next(iter(lines), None))
    return first.index if first and is_data(first.cells) else None


def _opening_lines(grid: Grid) -> list[_Line]:
    """The first rows, as far as needed to be well inside the data."""
    lines: list[_Line] = []
    run = 0.0
    for line in islice(_lines(grid, range(len(grid.rows))), _SEARCHED_ROWS):
        lines.append(line)
        # A row of two cells may be a setting above the table, such as `year, 2020`, so it counts for less.
        run = run + (1 if len(line.cells) > 2 else 0.25) if line.has_values else 0
        if run >= _ROWS_THAT_SHOW_THE_TABLE:
            break
    return lines


def _by_names(lines: list[_Line], expected: frozenset[str]) -> _Line | None:
    best, best_rank, widest = None, (0, False, 0), 0
    usual = median_low(len(line.cells) for line in lines)
    for line in lines:
        names = count_expected(line.cells, expected)
        # One name alone may be a data cell, or a setting such as `year, 2020` above the table.
        is_narrow = (line.width if len(line.cells) > 1 else 1) < usual - 1
        stray = names == 1 and ((line.has_values and len(line.cells) <= widest) or is_narrow)
        rank = (names, not line.has_values, len(line.cells))
        if names and not stray and rank > best_rank:
            best, best_rank = line, rank
        widest = max(widest, len(line.cells))
    return best


def _by_shape(lines: list[_Line]) -> _Line:
    """The fullest row of words above the first row of data."""
    lines = [line for line in lines if not line.cells[0].endswith(":")] or lines
    usual = median_low(len(line.cells) for line in lines)
    full = [line for line in lines if len(line.cells) >= usual]
    first_data = next((line for line in full if line.has_values), None)
    if first_data is None:
        return full[0]
    # Among equally full rows, take the first of the last block. Index less position numbers the blocks.
    above = [
        ((len(line.cells), line.index - position, -position), line)
        for position, line in enumerate(lines)
        if line.index < first_data.index and not line.has_values
    ]
    return max(above, key=lambda ranked: ranked[0])[1] if above else lines[0]


def read_titles(grid: Grid, header: int, origin: str, *, are_checked: bool) -> list[str]:
    """The lines above the header. With `are_checked`, the caller holds a unit in them against the recipe."""
    above = list(_lines(grid, range(header)))
    width = max(sum(map(bool, grid.rows[header])), 3)
    labelled = [line for line in above if len(line.cells) > 1 and not line.cells[0].endswith(":")]
    like_data = next((line for line in labelled if line.has_values or len(line.cells) >= width), None)
    if like_data:
        _report(origin, grid, like_data, f"with all else above the header in row {grid.row_numbers[header]}")
    for line in above:
        is_checked = are_checked and statement_in(line.text, is_heading=False).tells_unit
        if line is not like_data and line.tells_unit and not is_checked:
            _report(origin, grid, line, "as a title")
    return [line.text for line in above]


def find_body(grid: Grid, span: range, origin: str) -> list[int]:
    """The indexes of the data rows. A notice tells of anything left out that could matter."""
    header = span[-1]
    body = _without_legend(grid, _without_fillers(grid, header), origin)
    notes = {line.index: line for line in _notes(grid, body)}
    under_heading = False
    for line in notes.values():
        under_heading = under_heading or bool(_LABELLED_NOTE.fullmatch(line.text))
        if not (under_heading or _LABELLED_NOTE.match(line.text)) or line.tells_unit:
            _report(origin, grid, line, "as a note")
    if notes:
        body = [index for index in body if index not in notes]
    if not body:
        names = shortened(", ".join(filter(None, grid.rows[header])))
        raise InputError(
            f"there are no rows of data below the header in row {grid.row_numbers[header]} (`{names}`)"
        )
    return body


def _report(origin: str, grid: Grid, line: _Line, why: str) -> None:
    notify(
        f"{origin}: row {grid.row_numbers[line.index]} was left out {why}: `{shortened(line.text, 100)}`",
        code="row-left-out",
    )


def _without_fillers(grid: Grid, header: int) -> list[int]:
    """The rows below the header, less empty rows, comments and repeats of the header."""
    names = grid.rows[header]
    lead = next(position for position, name in enumerate(names) if clean(name))
    lead_names = {names[lead], clean(names[lead])}
    filled_names = [text for name in names if (text := clean(name))]

    def is_filler(row: Row) -> bool:
        cells = [text for cell in row if cell and (text := clean(cell))]
        if len(cells) == 1 and cells[0].startswith("# "):
            return True
        return not cells or cells == filled_names

    # Nearly every row starts with a letter or a digit, and needs no closer look.
    return [
        index
        for index, row in enumerate(grid.rows[header + 1 :], header + 1)
        if (len(row) > lead and "0" <= row[lead] < "\x7f" and row[lead] not in lead_names)
        or not is_filler(row)
    ]


def _without_legend(grid: Grid, body: list[int], origin: str) -> list[int]:
    """A legend of symbols ends the table, along with the notes that lead up to it."""
    tail: list[_Line] = []
    for line in islice(_lines(grid, reversed(body[1:])), _SEARCHED_ROWS):
        if has_values(line.cells[1:]):
            break
        tail.insert(0, line)

    follows_values = any(has_values(grid.rows[index][1:]) for index in body[: len(body) - len(tail)][-1:])

    def is_legend(line: _Line) -> bool:
        is_title = len(line.cells) == 1 and _LEGEND.fullmatch(line.text)
        return bool(is_title or (follows_values and _explains_symbol(line.cells)))

    start = next((line for line in tail if is_legend(line) or _LABELLED_NOTE.match(line.text)), None)
    if start is None or not any(map(is_legend, tail)):
        return body
    notify(
        f"{origin}: the rows from {grid.row_numbers[start.index]} on were left out as notes and a legend.",
        code="footnote-rows",
        caveat=True,
    )
    for line in tail[tail.index(start) :]:
        if scale_in(line.text):
            _report(origin, grid, line, "as a note")
    return body[: body.index(start.index)]


def _explains_symbol(cells: list[str]) -> bool:
    """Whether a row is like `(D), Withheld` or `e = estimated`. A bare letter could be a region's code."""
    if len(cells) == 1:
        return bool(re.match(r"\S{1,4} ?= ?[^\W\d]{3}", cells[0]))
    symbol, meaning = cells[:2]
    is_symbol = not symbol.isalpha() and (is_blank(symbol) or is_withheld(symbol))
    return is_symbol and bool(re.search(r"[^\W\d]{3}", meaning))


def _notes(grid: Grid, body: list[int]) -> Iterator[_Line]:
    """The notes below the last value. A row that may be a region or a material with blanks is not one."""
    tail: list[_Line] = []
    for line in islice(_lines(grid, reversed(body)), _SEARCHED_ROWS):
        if line.has_values and (len(line.cells) > 1 or not tail):
            break
        tail.insert(0, line)
    if not tail:
        return
    data = body[: len(body) - len(tail)]
    coded = bool(data) and all(re.search(r"\d", line.cells[0]) for line in _lines(grid, data[-20:]))
    previous, after_note = (data[-1] if data else tail[0].index - 1), False
    for line in tail:
        after_note = _is_note(line, coded=coded, after_gap=line.index > previous + 1, after_note=after_note)
        if after_note:
            yield line
        previous = line.index


def _is_note(line: _Line, *, coded: bool, after_gap: bool, after_note: bool) -> bool:
    first, lone = line.cells[0], len(line.cells) == 1
    if _LABELLED_NOTE.match(first if ":" in first else line.text):
        return True
    words = first.split()
    # Names of places are capitalised, however long they are.
    prose = len(words) > 2 and sum(not word[0].isupper() for word in words[1:]) * 2 > len(words) - 1
    sentence = line.text.endswith(".") or ": " in first
    if not lone:
        # Commas split a note that was typed into a CSV file.
        apart = after_gap or after_note or coded
        return prose and apart and (bool(_FOOTNOTE.match(first)) or (sentence and len(words) > 3))
    if _FOOTNOTE.match(first) or (after_note and len(words) > 1):
        return True
    return (prose and (coded or after_gap or sentence)) or (": " in first and (coded or after_gap))
