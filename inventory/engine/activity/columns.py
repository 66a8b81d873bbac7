"""Gives an activity column its numbers and its unit, in the light of the columns beside it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from inventory import units
from inventory.engine.activity.stated import StatedColumn, note_stated_year
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Indices
from inventory.model.recipes import ColumnSpec
from inventory.notices import notify

STATUS_HEADING = re.compile(r"(?i)(.*[ _])?(status|flags?|estatus|statut)")
ORDINARY_STATUS = {"", "a", "active", "final", "normal", "normal value", "official", "ok"}
_YEAR = r"(?:19[5-9]|20\d)\d"
_DATED = re.compile(
    rf"(?:[A-Z]{{2}} ?|\d\d?[-/.]\d\d?[-/.]|[^\W\d]{{3,9}}\.? )?({_YEAR})"
    r"(?:\.0|[-/–]\d[\d:T/ -]*|[ -]?[QMS]\d\d?)?"
)


@dataclass(frozen=True, eq=False)
class FaultyColumn(ActivityColumn):
    """A column in which some cells cannot be used. Those cells hold 0.

    Its table is refused later, when regions are matched. One message can then list both kinds of fault."""

    faults: tuple[tuple[int, str], ...]  # row and cause


def years_in(texts: Iterable[str]) -> set[int]:
    """The years of a column that holds only years, periods or dates, or else none."""
    years = set()
    for text in filter(None, texts):
        if not (dated := _DATED.fullmatch(text)):
            return set()
        years.add(int(dated[1]))
    return years


def warn_of_unused_columns(
    table: Activity, column: ActivityColumn, rows: Indices, year: int, origin: str, spec: ColumnSpec
) -> None:
    """Warn if the file is for another year, or has a status column that may rule out some rows."""
    settled = [column, *map(table.find, spec.where or ())]
    has_years = table.years is not None or any(
        years_in(other.texts[rows])
        for other in table.columns
        if other.texts is not None and other not in settled
    )
    if not (has_years or spec.year):
        note_stated_year(column, year, origin)
    for other in table.columns:
        if other.texts is None or other in settled or other.unit:
            continue
        texts = other.texts[rows]
        if table.years is None and (years := years_in(texts)) - {year}:
            notify(
                f"The column `{other.name}` of {origin} holds {listing(sorted(years))}, and every row is "
                f"used for {year}. To choose rows by it, set `year_column`; to accept its year, set `year`.",
                code="year-column-unread",
            )
        elif STATUS_HEADING.fullmatch(other.name) and (
            unusual := sorted({text for text in texts if text.casefold() not in ORDINARY_STATUS})
        ):
            notify(
                f"Every row of {origin} counts, whatever its `{other.name}` ({listing(unusual, 5)}). "
                "To choose rows by it, use `where`.",
                code="status-column-unread",
            )


def column_in_unit(
    table: Activity,
    column: ActivityColumn,
    rows: Indices,
    spec: ColumnSpec,
    problems: Problems,
    *,
    rescaled: bool = False,
) -> tuple[Floats, str]:
    """The rows' values and their unit. `rescaled` says that a formula may apply the heading's scale."""
    if spec.map:
        return _mapped(column, rows, spec.map, table.rows, problems), spec.unit or "1"
    if column.numbers is None:
        raise InputError(f"the column {column.name} holds text; turn it into numbers with `map`")
    values, percent = column.numbers[rows], column.percent[rows]
    all_percent = bool(percent.any() and not (np.nan_to_num(values) != 0)[~percent].any())
    unit = spec.unit or ("%" if all_percent and not column.unit else "")
    if all_percent:  # the cells say what they are, whatever stands beside them
        table, spec = replace(table, columns=(column,)), spec.model_copy(update={"unit_column": None})
    values, unit = StatedColumn(table, column, rows, spec).in_unit(values, unit, problems, rescaled=rescaled)
    if not unit:
        raise InputError(
            f'the column {column.name} has no unit; add one such as unit = "person", or unit = "1" '
            "for a plain number"
        )
    if percent.any():
        if not units.parse_unit(unit).dimensionless:
            raise InputError(f"the column {column.name} holds percentages, but its unit is {unit}")
        return np.where(percent, units.magnitude_in(units.quantity(values, "1"), unit), values), unit
    if units.describe(units.parse_unit(unit)) == "percent" and 0 < np.nan_to_num(values).max() <= 1:
        notify(
            f"{column.name} in {problems.origin} is read as percentages, yet none is above 1 %. "
            'If they are fractions, set unit = "1".',
            code="percent-below-one",
        )
    return values, unit


def _mapped(
    column: ActivityColumn, rows: Indices, mapping: dict[str, float], row_numbers: Indices, problems: Problems
) -> Floats:
    numbers = {text.casefold(): number for text, number in mapping.items()}
    if not all(map(math.isfinite, numbers.values())):
        raise InputError("`map` must give finite numbers")
    if column.texts is None:
        raise InputError(f"the column {column.name} was stored as numbers, so `map` has no text to read")
    values = np.array([numbers.get(text.casefold(), np.nan) for text in column.texts[rows]])
    for row in rows[np.isnan(values) & (column.texts[rows] != "")]:
        message = f"`{column.texts[row]}` in {column.name} is not in `map`, which has {listing(mapping)}"
        problems.add(message, row=row_numbers[row])
    # A cell that has just been refused is not also reported as blank.
    return np.where(np.isnan(values) & (column.texts[rows] != ""), 0.0, values)
