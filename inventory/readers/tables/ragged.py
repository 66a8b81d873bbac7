"""Rows of delimited text with more or fewer fields than the header, where values may have shifted."""

import re
from collections.abc import Sequence

from inventory.errors import Problems, listing
from inventory.notices import notify
from inventory.readers.tables.cells import Row, clean, shortened

_SPLIT_NUMBER = re.compile(r"(?:^|,)-?[\d.]*\d,\d+(?:\.\d+)?%?(?:,|$)")
_SPLIT_THOUSANDS = re.compile(r"(?:^|,)-?[1-9]\d{0,2},\d{3}(?:\.\d+)?(?:,|$)")


def check_fields(
    header: Row, rows: Sequence[Row], numbers: Sequence[int], *, delimiter: str, origin: str, open_end: bool
) -> None:
    """`open_end` says that the file stops in the last of these rows, without a line end."""
    lengths = set(map(len, rows))
    named = max(position for position, name in enumerate(header, 1) if clean(name))
    if lengths == {named}:
        return
    problems = Problems(origin)
    usual = max(len(header), min(lengths))
    for number, row in zip(numbers, rows, strict=True):
        if len(row) > named and _has_shifted(row, named, len(header), usual, delimiter):
            problems.add(
                f"`{shortened(delimiter.join(row))}` has {len(row)} fields, but the header names {named}; "
                f"put quotes around a number or a name that holds a {_name_of(delimiter)}",
                row=number,
            )
    short = [number for number, row in zip(numbers, rows, strict=True) if len(row) < named]
    if open_end and short == [numbers[-1]]:
        problems.add(
            f"the file ends after {len(rows[-1])} of this row's {named} fields, so it seems to be cut off",
            row=numbers[-1],
        )
    problems.raise_if_any()
    if short:
        notify(
            f"{origin}: {'rows' if len(short) > 1 else 'row'} {listing(short)}: fewer fields than the "
            "header has; the last columns were read as blank",
            code="short-rows",
        )
    if min(lengths) > len(header) and all(_SPLIT_THOUSANDS.search(_joined(row, delimiter)) for row in rows):
        notify(
            f"{origin}: every row has more fields than the header; if numbers are written like 1,234, "
            "they were split in two and need quotes",
            code="long-rows",
        )


def _has_shifted(row: Row, named: int, header_length: int, usual: int, delimiter: str) -> bool:
    if any(clean(cell) for cell in row[header_length:]):
        return True
    # A split number may push only a blank off the end, or land in a column without a name.
    if len(row) > usual:
        spilled = any(clean(cell) for cell in row[named:])
        return (
            spilled
            or _could_be_split(row[1:], delimiter)
            or bool(_SPLIT_THOUSANDS.match(_joined(row, delimiter)))
        )
    return _could_be_split(row[named - 1 : named + 1], delimiter)


def _could_be_split(cells: Row, delimiter: str) -> bool:
    return delimiter == "," and bool(_SPLIT_NUMBER.search(_joined(cells, delimiter)))


def _joined(cells: Row, delimiter: str) -> str:
    """The row with commas only where it was split at one: a comma inside a cell was quoted."""
    return delimiter.join(cell.replace(",", " ") for cell in cells)


def _name_of(delimiter: str) -> str:
    return {",": "comma", ";": "semicolon", "\t": "tab"}.get(delimiter, f"`{delimiter}`")
