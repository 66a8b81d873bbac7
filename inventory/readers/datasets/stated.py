"""Gathers what a file states about a column of numbers, for the engine to hold against the recipe."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial

import numpy as np

from inventory.engine.activity.columns import years_in
from inventory.engine.activity.row_ranges import is_range_heading
from inventory.errors import InputError, Problems
from inventory.model import statements
from inventory.model.activity import Activity, ActivityColumn, Place
from inventory.model.arrays import Indices, Texts
from inventory.readers.tables import Table
from inventory.readers.tables.numbers import is_withheld, readings, without_flag

FEW_VALUES = 30  # numbers this few may be classes, which a recipe's `map` needs as text
SAMPLE = 1_000
_ANY_VALUE = re.compile(r"(?i)(obs_?)?val(ue|or|eur)|wert|amount|quantity|estimate|\D{0,3}\d{4}(\W.*)?")
_NO_VALUES = re.compile(r"(?i)(\b|_)(code|id|fips|year|no)\b|(?-i:Code|ID)|fips|unit_?mult")


def with_captions(
    table: Table, kept: dict[str, ActivityColumn], numeric: Collection[str], keys: Collection[str | None]
) -> dict[str, ActivityColumn]:
    """Each column of numbers, with the texts around it that state a unit, scale, period or year."""

    values = cache(partial(value_columns, table, keys))

    def captioned(name: str, column: ActivityColumn) -> ActivityColumn:
        said = {
            each: statements.statement_in(each.text, is_heading=each.place == Place.HEADING)
            for each in table.captions(name)
        }
        captions = tuple(
            each
            for each, own in said.items()
            if own.tells_unit or own.years or (each.place == Place.FORMAT and statements.unit_in(each.text))
        )
        may_share = has_labels or any(own.tells_unit for own in said.values())
        is_one_of_several = may_share and not _ANY_VALUE.fullmatch(name) and bool({*values()} - {name})
        return replace(column, captions=captions, is_one_of_several=is_one_of_several)

    has_labels = any(
        describes_values(name, column.texts)
        for name, column in kept.items()
        if column.numbers is None and column.texts is not None
    )
    return {name: captioned(name, column) if name in numeric else column for name, column in kept.items()}


def value_columns(table: Table, keys: Collection[str | None]) -> list[str]:
    """The columns of numbers, other than `keys` and those that hold codes, years or ranges."""
    first = table.head(FEW_VALUES)
    named = [name for name in filter(table.is_readable, table.columns) if name not in keys]
    cells = {name: distinct_texts(first, name) for name in named if not _NO_VALUES.search(name)}
    return [
        name
        for name, own in cells.items()
        if own and mostly_numbers(own) and not (is_range_heading(name) or years_in(own))
    ]


def describes_values(heading: str, texts: Texts) -> bool:
    """Whether a column holds the units, multipliers or labels of the values beside it."""
    if statements.unit_heading_stem(heading) is not None or statements.is_multiplier_heading(heading):
        return True
    cells = list(filter(None, dict.fromkeys(texts)))
    return len(cells) <= FEW_VALUES and bool(
        statements.holds_units(heading, cells) or statements.labels_in(heading, cells, len(texts))
    )


def log_column(
    table: Table, column: str, unit_column: str | None, problems: Problems
) -> tuple[Activity, Indices]:
    """A log's column of numbers, with the columns and texts that state its unit.

    Rows that are alike in these columns appear once. The second result gives each log row's place among them.
    """
    start = table.head(SAMPLE)
    beside = [
        name
        for name in filter(table.is_readable, table.columns)
        if name not in (column, unit_column) and _states_units(name, distinct_texts(start, name), len(start))
    ]
    beside += filter(None, [unit_column])
    parsed = table.numbers(column, problems, statistics=True)
    kinds, kind_of = table.distinct([column, *beside])
    firsts = np.isin(table.rows, kinds.rows, kind="table")
    # A cell that has just been refused is not also reported as blank.
    values = np.where(np.isin(kinds.rows, [row for row, _ in parsed.faults]), 1.0, parsed.values[firsts])
    kept = {column: ActivityColumn(column, table.unit(column) or "", values, parsed.percent[firsts], None)}
    for name in beside:
        no_percent = np.zeros(len(kinds), bool)
        kept[name] = ActivityColumn(name, table.unit(name) or "", None, no_percent, kinds.text(name))
    columns = tuple(with_captions(table, kept, {column}, ()).values())
    return Activity(kinds.rows, np.full(len(kinds), "", object), None, columns), kind_of


def _states_units(heading: str, cells: list[str], rows: int) -> bool:
    """In a log, `Unit` is as often a fire station or a truck, so the cells must show it."""
    return len(cells) <= FEW_VALUES and bool(
        statements.holds_units(heading, cells)
        or statements.labels_in(heading, cells, rows)
        or statements.is_multiplier_heading(heading)
        or (statements.unit_heading_stem(heading) is not None and any(map(statements.unit_in, cells)))
    )


def distinct_texts(table: Table, column: str) -> list[str]:
    try:
        return list(filter(None, dict.fromkeys(table.text(column))))
    except InputError:  # a column of shapes
        return []


def mostly_numbers(distinct: list[str]) -> bool:
    """Whether these cells make a column of numbers, in which any other cell is a fault."""
    sample = [cell for cell in distinct[:SAMPLE] if cell]
    numbers = sum(bool(readings(without_flag(cell))) for cell in sample)
    marks = sum(map(is_withheld, sample)) if numbers else 0
    return numbers * 2 >= len(sample) - marks
