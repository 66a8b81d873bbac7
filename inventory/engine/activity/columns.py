"""Gives an activity column its numbers and its unit."""

import math
from dataclasses import dataclass

import numpy as np

from inventory import units
from inventory.engine.activity.header_units import agreed_unit
from inventory.errors import InputError, Problems, listing
from inventory.model.activity import ActivityColumn
from inventory.model.arrays import Floats, Indices
from inventory.model.recipes import InputSpec
from inventory.notices import notify


@dataclass(frozen=True, eq=False)
class FaultyColumn(ActivityColumn):
    """A column with cells that cannot be used, which hold 0.

    Matching refuses its table, so that one message lists these faults along with those of the regions.
    """

    faults: tuple[tuple[int, str], ...]  # row and cause


def column_values(
    column: ActivityColumn, rows: Indices, spec: InputSpec, row_numbers: Indices, problems: Problems
) -> tuple[Floats, str]:
    if spec.map:
        return _mapped(column, rows, spec.map, row_numbers, problems), spec.unit or "1"
    if column.numbers is None:
        raise InputError(f"the column {column.name} holds text; turn it into numbers with `map`")
    values, percent = column.numbers[rows], column.percent[rows]
    all_percent = bool(percent.any() and not (np.nan_to_num(values) != 0)[~percent].any())
    unit = agreed_unit(column, spec.unit) or ("%" if all_percent else "")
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
            'If they are fractions, set unit = "1".'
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
