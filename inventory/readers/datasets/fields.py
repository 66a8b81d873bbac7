"""What the readers of several kinds of table share: optional columns, years, shares and totals rows."""

import difflib
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from inventory.errors import Problems
from inventory.model.accounts import Reason
from inventory.model.arrays import Floats, Mask
from inventory.model.factors import material_key
from inventory.notices import notify
from inventory.readers.tables import Table, column_key

_PERCENT_IN_NAME = ("%", "percent", "pct")


def find_columns(
    table: Table, spellings: Mapping[str, Sequence[str]], *, required: Iterable[str]
) -> dict[str, str]:
    """Each field's column, by the field's own name or another. A near miss gets a notice."""
    for field in required:
        table.require(field, *spellings[field])
    found = {field: column for field, names in spellings.items() if (column := table.find(field, *names))}
    absent = [field for field in spellings if field not in found]
    for column in table.columns:
        close = difflib.get_close_matches(column_key(column), absent, n=1, cutoff=0.75)
        if close and column not in found.values():
            notify(
                f"{table.origin}: the column `{column}` is not read; if it means `{close[0]}`, rename it.",
                code="column-unread",
            )
    return found


def every_spelling(spellings: Mapping[str, Sequence[str]]) -> list[str]:
    return [name for field, others in spellings.items() for name in (field, *others)]


def texts(table: Table, column: str | None) -> list[str]:
    """A column's text, or blanks if there is no such column."""
    return table.text(column).tolist() if column else [""] * len(table)


def flags(table: Table, column: str | None, problems: Problems, *, default: bool) -> list[bool]:
    """A column of yes and no, with `default` for a blank or if there is no such column."""
    return table.flags(column, problems, default=default).tolist() if column else [default] * len(table)


def plain_material(name: str) -> str:
    """A material's key, without the slips of typing it again: a final full stop, or full-width letters."""
    return material_key(unicodedata.normalize("NFKC", name).rstrip(".,;:"))


def find_year_column(table: Table, named: str | None) -> str | None:
    return table.require(named) if named else table.find("year")


def are_years(numbers: Floats) -> Mask:
    return np.asarray((numbers >= 1000) & (numbers <= 9999) & (numbers % 1 == 0))


def without_totals(table: Table, is_total: Mask, entry: str) -> Table:
    """Leave out totals rows, with a warning for each. `entry` is what the other rows are, as `material`."""
    for row in table.rows[is_total]:
        notify(
            f"Row {row} of {table.origin} is a totals row, and is not counted as a {entry}.",
            code="totals-row",
        )
    return table.without(is_total, Reason.TOTALS)


def is_percent_column(table: Table, column: str) -> bool:
    header = column_key(column + (table.unit(column) or ""))
    return any(word in header for word in _PERCENT_IN_NAME)


def fractions(table: Table, column: str, problems: Problems) -> Floats:
    """A column as fractions, whether the percent sign is in its cells or in its header."""
    numbers = table.numbers(column, problems)
    return np.where(
        is_percent_column(table, column) & ~numbers.percent, from_percent(numbers.values), numbers.values
    )


def from_percent(values: Floats) -> Floats:
    # Rounding makes 33.3 % the same float as 0.333.
    return np.round(values / 100, 14)


def shares(table: Table, column: str | None, problems: Problems, *, at_most: float = 1) -> list[float | None]:
    """An optional column of shares, with None for a blank."""
    if not column:
        return [None] * len(table)
    values = fractions(table, column, problems)
    for at in np.flatnonzero((values < 0) | (values > at_most)):
        fix = "; if it is a percentage, write it with %" if values[at] > 0 else ""
        problems.add(f"{column}: {values[at]:g} is not between 0 and {at_most:g}{fix}", row=table.rows[at])
    return [None if math.isnan(value) else value for value in values.tolist()]
