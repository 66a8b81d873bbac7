"""Tables with a row for each region: activity data, and measures."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from inventory.engine.activity.columns import FaultyColumn
from inventory.engine.activity.matching import TOTALS_LABEL
from inventory.errors import Problems
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Texts
from inventory.model.measures import AMOUNTS
from inventory.readers.datasets.region_columns import REGION_COLUMNS, region_labels
from inventory.readers.tables import Table, read_table
from inventory.readers.tables.numbers import readings

_AMOUNTS = tuple(dict.fromkeys(name for amounts in AMOUNTS.values() for name in amounts))
_FEW_VALUES = 30  # numbers this few may be classes, which a recipe's `map` needs as text
_SAMPLE = 1_000


def read_activity(
    path: Path,
    *,
    columns: Collection[str] | None = None,
    text_columns: Collection[str] = (),
    region_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Activity:
    """Keep `columns` as numbers and `text_columns` as text. Without `columns`, keep all as what they hold.

    One of `columns` with unusable cells comes back as a FaultyColumn, which no run accepts.
    """
    expect = [*(columns or ()), *text_columns, *([region_column] if region_column else REGION_COLUMNS)]
    table = read_table(path, expect=expect, sheet=sheet, encoding=encoding, decimal=decimal)
    numeric = {table.require(name) for name in columns or ()}
    textual = {table.require(name) for name in text_columns}
    regions, keys = region_labels(table, region_column, numeric)
    problems = Problems(table.origin)
    years = _years(table, regions, problems)
    if columns is None:
        _check_repeats(table, regions, years, problems)
        for column in _value_columns(table, keys):
            distinct = list(dict.fromkeys(table.text(column)))
            if column not in textual and _mostly_numbers(distinct):
                numeric.add(column)
            if column not in numeric or len(distinct) <= _FEW_VALUES:
                textual.add(column)
        if not numeric | textual:
            problems.add("it has regions, but no column of values")
    kept = tuple(
        _input_column(table, column, texts=column in textual)
        if columns is not None and column in numeric
        else _column(table, column, problems, numbers=column in numeric, texts=column in textual)
        for column in table.columns
        if column in numeric | textual
    )
    problems.raise_if_any()
    return Activity(table.rows, regions, years, kept)


def read_measure_table(
    path: Path,
    *,
    region_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Activity:
    """Every column as text, and the amounts as numbers too, unless `mass` has units in its cells."""
    expect = [*_AMOUNTS, "months", *([region_column] if region_column else REGION_COLUMNS)]
    table = read_table(path, expect=expect, sheet=sheet, encoding=encoding, decimal=decimal)
    numeric = set(filter(None, map(table.find, _AMOUNTS)))
    regions, keys = region_labels(table, region_column, numeric)
    if (mass := table.find("mass")) and any(map(_has_unit, table.text(mass))):
        numeric.remove(mass)
    problems = Problems(table.origin)
    years = _years(table, regions, problems)
    kept = tuple(
        _column(table, column, problems, numbers=column in numeric, texts=True)
        for column in _value_columns(table, keys)
    )
    problems.raise_if_any()
    return Activity(table.rows, regions, years, kept)


def _value_columns(table: Table, keys: Collection[str]) -> list[str]:
    year = table.find("year")
    return [column for column in table.columns if column not in keys and column != year]


def _column(table: Table, column: str, problems: Problems, *, numbers: bool, texts: bool) -> ActivityColumn:
    parsed = table.numbers(column, problems) if numbers else None
    return ActivityColumn(
        name=column,
        unit=table.unit(column) or "",
        numbers=parsed.values if parsed else None,
        percent=parsed.percent if parsed else np.zeros(len(table), bool),
        texts=table.text(column) if texts else None,
    )


def _input_column(table: Table, column: str, *, texts: bool) -> ActivityColumn:
    parsed = table.numbers(column, Problems(table.origin))
    unit, written = table.unit(column) or "", table.text(column) if texts else None
    faults = list(parsed.faults)
    for at in np.flatnonzero(parsed.values < 0):
        value = f"{parsed.values[at] * 100:g}%" if parsed.percent[at] else f"{parsed.values[at]:g}"
        faults.append((int(table.rows[at]), f"{column} is negative ({value})"))
    if not faults:
        return ActivityColumn(column, unit, parsed.values, parsed.percent, written)
    usable = np.where(np.isin(table.rows, [row for row, _ in faults]), 0.0, parsed.values)
    return FaultyColumn(column, unit, usable, parsed.percent, written, tuple(faults))


def _has_unit(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and any(map(str.isalpha, cell)) and not readings(cell)


def _mostly_numbers(distinct: list[str]) -> bool:
    """Then a cell that is not a number is a fault, and does not turn the column into text."""
    sample = [cell for cell in distinct[:_SAMPLE] if cell]
    return sum(bool(readings(cell)) for cell in sample) * 2 >= len(sample)


def _names_a_region(label: str) -> bool:
    return bool(label) and not TOTALS_LABEL.fullmatch(label)


def _years(table: Table, regions: Texts, problems: Problems) -> Floats | None:
    if not (column := table.find("year")):
        return None
    years = table.numbers(column, Problems(table.origin)).values
    faulty = np.flatnonzero(~((years >= 1000) & (years <= 9999) & (years % 1 == 0)))
    written = table.text(column) if len(faulty) else regions
    for at in faulty:
        if _names_a_region(regions[at]):
            fault = f"`{written[at]}` is not a year such as 2020" if written[at] else "the year is blank"
            problems.add(f"{column}: {fault}", row=table.rows[at])
    return years


def _check_repeats(table: Table, regions: Texts, years: Floats | None, problems: Problems) -> None:
    """A run finds these too, but a table that is imported is stored before any run reads it."""
    keys = regions.tolist() if years is None else list(zip(regions, years.tolist(), strict=True))
    if len(set(keys)) == len(keys):
        return
    first_row: dict[object, int] = {}
    for key, region, row in zip(keys, regions, table.rows.tolist(), strict=True):
        if first_row.setdefault(key, row) != row and _names_a_region(region):
            problems.add(f"`{region}` is also in row {first_row[key]}", row=row)
