"""Finds the columns that give each row of a table its own range or standard deviation."""

import re

from inventory.model.activity import Activity, ActivityColumn

_PARTS = {
    "low": ("low", "lower", "min", "minimum"),
    "high": ("high", "upper", "max", "maximum"),
    "sd": ("sd", "se", "stdev", "stddev"),
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words}
_FILLERS = ("of", "bound", "limit", "estimate", "ci")


def is_range_heading(heading: str) -> bool:
    """Whether a heading such as `low`, `share_high` or `sd of share` may hold another column's range."""
    return _split(heading) is not None


def range_columns(table: Activity, column: ActivityColumn, *, is_sole: bool) -> dict[str, ActivityColumn]:
    """The `low`, `high` and `sd` of a column.

    A heading that names no column belongs to the nearest numbers on its left, or to this column if it
    `is_sole`: the only one that is read from the table.
    """
    values = [
        other
        for other in table.columns
        if other is column or (other.numbers is not None and not is_range_heading(other.name))
    ]
    named, plain = {}, {}
    owner = values[0]
    for other in table.columns:
        if other in values:
            owner = other
        elif split := _split(other.name):
            part, rest = split
            if rest == _words(column.name):
                named[part] = other
            elif not rest and (is_sole or owner is column):
                plain[part] = other
    return named or plain


def names_its_column(heading: str) -> bool:
    return len(_words(heading)) > 1


def _split(heading: str) -> tuple[str, list[str]] | None:
    """The part of a range that a heading names, and its other words."""
    words = _words(heading)
    if words and words[-1] in _PART_OF:
        return _PART_OF[words[-1]], words[:-1]
    return (_PART_OF[words[0]], words[1:]) if words and words[0] in _PART_OF else None


def _words(heading: str) -> list[str]:
    plain = re.sub(r"(standard|std)\.?[ _](deviation|dev|error|err)\b", "sd", heading.casefold())
    return [word for word in re.findall(r"[^\W_]+", plain) if word not in _FILLERS]
