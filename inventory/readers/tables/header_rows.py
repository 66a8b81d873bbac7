"""Headers of several rows: units or labels below the names, and merged headings above them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from inventory.errors import InputError
from inventory.model.statements import scale_in
from inventory.readers.tables.cells import Row, clean
from inventory.readers.tables.headers import Header, column_key, read_headers, split_unit
from inventory.readers.tables.layout import has_values
from inventory.readers.tables.numbers import is_blank, is_withheld, readings, without_flag
from inventory.units import parse_unit

_MOST_ROWS = 4


def header_span(rows: Sequence[Row], found: int) -> range:
    """The header row, with the rows above and below it that its merged cells reach into."""
    first = last = found
    while last - first + 1 < _MOST_ROWS and last + 2 < len(rows):
        if not _continues(rows[first : last + 1], rows[last + 1]):
            break
        last += 1
    while last - first + 1 < _MOST_ROWS and first and _groups(rows[first - 1], rows[first : last + 1]):
        first -= 1
    return range(first, last + 1)


def _continues(header: Sequence[Row], row: Row) -> bool:
    """Whether the row is a further row of the header, which names the columns under a merged heading."""
    above, cells = _lowest(header), [clean(cell) for cell in row]
    lead = next(at for at, name in enumerate(above) if name)
    if has_values(cells) or cells[lead : lead + 1] not in ([""], [above[lead]]) or any(cells[:lead]):
        return False
    pairs = list(zip_longest(above, cells, fillvalue=""))
    return any(
        cell and cell != pairs[at - 1][1] and name in ("", pairs[at - 1][0])
        for at, (name, cell) in enumerate(pairs)
        if at > lead and cell != name
    )


def _groups(row: Row, header: Sequence[Row]) -> bool:
    """Whether the row above the header belongs to it.

    It does if it names a column that has no name, tells two columns of one name apart, or gives a scale.
    """
    cells = [clean(cell) for cell in row]
    if has_values(cells) or not any(cells[1:]) or next(filter(None, cells)).endswith(":"):
        return False
    names = _lowest(header)
    fills_gap = any(cell and not name for cell, name in zip(cells, names, strict=False))
    named = list(filter(None, _whole_names(header)))
    return fills_gap or len(set(named)) < len(named) or (not cells[0] and any(map(scale_in, cells)))


def _lowest(header: Sequence[Row]) -> list[str]:
    return [parts[-1] if parts else "" for parts in _parts(header)]


def _whole_names(header: Sequence[Row]) -> list[str]:
    return [" ".join(parts) for parts in _parts(header)]


def _parts(header: Sequence[Row]) -> list[list[str]]:
    """Each column's headings from the top down. A merged cell has its text only in its first column."""
    columns = [list(map(clean, cells)) for cells in zip_longest(*header, fillvalue="")]
    for left, column in () if _is_stacked(columns) else pairwise(columns):
        for depth in range(len(column) - 1):
            if column[depth] or not (any(column[depth + 1 :]) and any(left[depth + 1 :])):
                break
            column[depth] = left[depth]
    return [list(dict.fromkeys(filter(None, column))) for column in columns]


def _is_stacked(columns: Sequence[Sequence[str]]) -> bool:
    """Whether each heading is broken over the rows, as in a printed table, so that no cell is merged.

    Such headings all stand on the last row, and even that of the first column is broken.
    """
    named = [column for column in columns if any(column)]
    return (
        len(set(named[0]) - {""}) > 1
        and len(set(map(tuple, named))) == len(named)
        and all(list(map(bool, column)) == sorted(map(bool, column)) for column in named)
        and not any(_unit_in(part) or scale_in(part) for column in named for part in column[:-1])
    )


def merged_headers(header: Sequence[Row]) -> list[Header]:
    """A column is known by all of its headings together, or by its lowest if no other has that."""
    if len(header) == 1:
        return read_headers(header[0])
    parts, lowest = _parts(header), _lowest(header)
    headers = []
    for own in read_headers(lowest):
        *upper, _ = parts[own.position]
        whole = " ".join(parts[own.position])
        stems = " ".join(split_unit(part)[0] for part in parts[own.position])
        unit = own.unit or next(filter(None, map(_unit_in, reversed(upper))), None)
        name = own.name if lowest.count(own.whole) == 1 else whole
        headers.append(
            replace(own, name=name, whole=whole, unit=unit, other_names=(own.whole, stems, *upper))
        )
    return [_with_scale(own, own.whole) for own in headers]


def _unit_in(heading: str) -> str | None:
    return split_unit(heading)[1]


def _with_scale(header: Header, text: str) -> Header:
    """A scale in another row of the header counts as part of the column's unit."""
    if not scale_in(text) or scale_in(f"{header.name} ({header.unit})"):
        return header
    return replace(header, unit=" ".join(filter(None, [text, header.unit])))


def with_second_row(headers: list[Header], first: Row, second: Row) -> list[Header] | None:
    """The headers with what the first row of the body adds, or None if that row is data."""
    cells = [clean(cell) for cell in first]
    cells += [""] * (headers[-1].position + 1 - len(cells))
    below = [*second, *[""] * (len(cells) - len(second))]
    if _numbers_the_columns(headers, cells, below):
        return headers
    if _is_row_of_labels(headers, cells, below):
        labelled = [replace(own, other_names=(*own.other_names, cells[own.position])) for own in headers]
        return [_with_scale(own, cells[own.position]) for own in labelled]
    return None if cells[0] else _with_units(headers, cells, below)


def _numbers_the_columns(headers: list[Header], cells: list[str], below: Row) -> bool:
    """Printed tables count their columns 1, 2, 3 under the header. A short row of data could do so too."""
    counts = all(cells[own.position].strip("()") == str(number) for number, own in enumerate(headers, 1))
    return counts and (len(headers) > 5 or (len(headers) > 2 and not readings(below[headers[0].position])))


def _is_row_of_labels(headers: list[Header], cells: list[str], below: Row) -> bool:
    """Whether the row labels the columns in words, as in the files of data.census.gov."""
    pairs = [(cells[own.position], clean(below[own.position])) for own in headers]
    if all(cell.startswith("#") for cell, _ in pairs if cell):  # the tags of humanitarian data
        return sum(cell[1:2].isalpha() and cell.islower() for cell, _ in pairs) > 1
    is_word = [
        bool(re.search(r"[^\W\d]{3}", cell)) and not is_withheld(cell) and not readings(without_flag(cell))
        for cell, _ in pairs
    ]
    has_codes = any(re.search(r"\d{4}", under) and not re.search(r"\d", cell) for cell, under in pairs[:1])
    return all(is_word) and has_codes and any(readings(under) for _, under in pairs[1:])


def _with_units(headers: list[Header], cells: list[str], below: Row) -> list[Header] | None:
    names = [""] * len(cells)
    for own in headers:
        names[own.position] = own.whole
    merged = []
    for name, cell, under in zip(names, cells, below, strict=False):
        unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell
        if is_blank(unit) or (unit and unit == split_unit(name)[1]):
            merged.append(name)
        elif _is_unit(unit) and name and not split_unit(name)[1] and (readings(under) or is_blank(under)):
            merged.append(f"{name} ({unit})")
        else:
            return None
    pairs = zip(headers, read_headers(merged), strict=True)
    return [
        new if column_key(old.name) == column_key(old.whole) else replace(old, unit=new.unit or old.unit)
        for old, new in pairs
    ]


def _is_unit(text: str) -> bool:
    if readings(text):
        return False
    try:
        parse_unit(text)
    except InputError:
        return bool(scale_in(text))
    return True
