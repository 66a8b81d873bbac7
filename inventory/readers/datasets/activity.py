"""Tables with a row for each region: activity data, and measures."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from inventory.engine.activity.columns import STATUS_HEADING, FaultyColumn, years_in
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.engine.activity.row_ranges import is_range_heading
from inventory.errors import InputError, Problems
from inventory.model import statements
from inventory.model.accounts import Reading, Reason
from inventory.model.activity import Activity, ActivityColumn, rows_where
from inventory.model.arrays import Floats, Texts
from inventory.model.measures import EVERY_AMOUNT
from inventory.model.regions import Geography
from inventory.notices import collect_notices, notify
from inventory.readers.datasets.fields import are_years, find_year_column
from inventory.readers.datasets.region_choice import RegionLabels, region_labels
from inventory.readers.datasets.region_columns import REGION_COLUMNS, named_columns
from inventory.readers.datasets.stated import (
    FEW_VALUES,
    SAMPLE,
    describes_values,
    distinct_texts,
    mostly_numbers,
    with_captions,
)
from inventory.readers.datasets.year_columns import with_years_in_rows
from inventory.readers.tables import Table, column_key, read_table
from inventory.readers.tables.numbers import readings


def read_activity(
    path: Path,
    *,
    columns: Collection[str] | None = None,
    text_columns: Collection[str] = (),
    region_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    geography: Geography | None = None,
    **options: Any,
) -> Activity:
    """Keep `columns` as numbers and `text_columns` as text. Without `columns`, keep all as what they hold.

    Columns that bear on their meaning, such as units and ranges, are kept too. One of `columns` with unusable
    cells comes back as a FaultyColumn, which no run accepts. `options` are those of `read_table`.
    """
    # A stored run applies `where` again, so it needs those columns.
    text_columns = [*text_columns, *(options.get("where") or ())]
    expect = [*(columns or ()), *text_columns, *_key_headings(region_column, year_column)]
    if geography and not (columns or region_column):
        options.setdefault("is_data", partial(_is_data, geography=geography))
    table = read_table(path, expect=expect, checks_titles=True, **options)
    if columns and not year_column:
        table = with_years_in_rows(table, columns)
    asked = {table.require(name): name for name in [*(columns or ()), *text_columns]}
    numeric = {table.require(name) for name in columns or ()}
    textual = {table.require(name) for name in text_columns}
    dated = find_year_column(table, year_column)
    if (
        dated
        and not year_column
        and dated in map(table.find, options.get("where") or ())
        and not years_in(table.text(dated))
    ):
        dated = None  # the Census Bureau numbers its years from 1, and `where` has chosen among them
    regions = region_labels(table, region_column, {*numeric, *filter(None, [dated])}, geography)
    if geography and _starts_with_stub(table, regions, geography):
        table, regions = (
            table.without(table.rows == table.rows[0], Reason.HEADING),
            replace(regions, labels=regions.labels[1:]),
        )
    others = [name for name in table.columns if name not in (*asked, *regions.columns, dated)]
    dated = dated or _column_of_years(table, others, regions.labels)
    others = [name for name in others if name != dated]
    problems = Problems(table.origin)
    years = _years(table, dated, regions.labels, problems)
    if columns is None:
        for column in [*others, *(name for name in asked if name not in (*regions.columns, dated))]:
            distinct = list(dict.fromkeys(table.text(column)))
            if mostly_numbers(distinct):
                numeric.add(column)
            if column not in numeric or len(distinct) <= FEW_VALUES:
                textual.add(column)
        _check_repeats(table, regions.labels, years, textual - numeric, problems)
        if not numeric | textual:
            problems.add("it has regions, but no column of values")
    kept = {
        column: _input_column(table, column, texts=column in textual)
        if columns is not None and column in numeric
        else _column(table, column, problems, numbers=column in numeric, texts=column in textual, flags=True)
        for column in table.columns
        if column in numeric | textual
    }
    if columns is not None and others:
        kept |= _context(table, others, _first_repeat(regions.labels, years), asked)
    problems.raise_if_any()
    kept = with_captions(table, kept, numeric, {*regions.columns, dated})
    activity = Activity(
        table.rows, regions.labels, years, tuple(kept.values()), regions.heading, Reading(table.left_out)
    )
    # In a header of two rows, a column may have been asked for by a name that is not its first.
    renamed = (
        replace(column, name=asked[name]) if name in asked and not activity.find(asked[name]) else column
        for name, column in kept.items()
    )
    return replace(activity, columns=tuple(renamed))


def read_measure_table(
    path: Path,
    *,
    region_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    geography: Geography | None = None,
    **options: Any,
) -> Activity:
    """Every column as text, and the amounts as numbers too, unless `mass` has units in its cells."""

    def names_region(cell: str) -> bool:
        return geography is not None and bool(geography.candidates(cell) or geography.successors(cell))

    expect = [*EVERY_AMOUNT, "months", *_key_headings(region_column, year_column)]
    options.setdefault("is_entry", None if region_column else names_region)
    table = read_table(path, expect=expect, **options)
    numeric = set(filter(None, map(table.find, EVERY_AMOUNT)))
    dated = find_year_column(table, year_column)
    regions = region_labels(table, region_column, {*numeric, *filter(None, [dated])}, geography)
    if geography and not region_column and table.columns == [regions.heading]:
        _warn_of_lost_entry(regions.heading, geography, table.origin)
    if (mass := table.find("mass")) and any(map(_has_unit, table.text(mass))):
        numeric.remove(mass)
    problems = Problems(table.origin)
    years = _years(table, dated, regions.labels, problems)
    kept = {
        column: _column(table, column, problems, numbers=column in numeric, texts=True)
        for column in table.columns
        if column not in (*regions.columns, dated) or column in map(table.find, options.get("where") or ())
    }
    problems.raise_if_any()
    kept = with_captions(table, kept, numeric & {mass}, {*regions.columns, dated})
    return Activity(
        table.rows, regions.labels, years, tuple(kept.values()), regions.heading, Reading(table.left_out)
    )


def read_areas(
    path: Path,
    *,
    levels: Mapping[str, str] | None = None,
    region_column: str | Sequence[str] | None = None,
    year_column: str | None = None,
    geography: Geography | None = None,
    **options: Any,
) -> Activity:
    """Pieces of regions. Every column is kept as text, and those that hold numbers as numbers too."""
    headings = list((levels or {"area": "area"}).values())
    table = read_table(
        path, expect=[*headings, "share", *_key_headings(region_column, year_column)], **options
    )
    named = set(map(table.require, headings))
    dated = find_year_column(table, year_column)
    regions = region_labels(
        table, region_column, {*named, *filter(None, [dated, table.find("share")])}, geography
    )
    problems = Problems(table.origin)
    years = _years(table, dated, regions.labels, problems)
    others = [
        name for name in table.columns if name not in (*regions.columns, dated) and table.is_readable(name)
    ]
    numeric = {name for name in others if name not in named and mostly_numbers(distinct_texts(table, name))}
    columns = tuple(_column(table, name, problems, numbers=name in numeric, texts=True) for name in others)
    problems.raise_if_any()
    return Activity(table.rows, regions.labels, years, columns, regions.heading, Reading(table.left_out))


def _warn_of_lost_entry(heading: str, geography: Geography, origin: str) -> None:
    """Warn if the heading of a bare list looks like a misspelt region."""
    names = {name.casefold() for name in [*geography.names, *geography.aliases]}
    if column_key(heading) not in map(column_key, REGION_COLUMNS) and (
        heading.isdigit() or difflib.get_close_matches(heading.casefold(), names, 1, 0.75)
    ):
        notify(
            f"{origin}: the first line, `{heading}`, is read as a heading. If it is a region, correct it.",
            code="heading-guessed",
        )


def select_rows(
    table: Activity, where: Mapping[str, Sequence[str]] | None, year_column: str | None
) -> Activity:
    """Apply `where` and `year_column` to a table that is read already."""
    if year_column and not (table.years is not None and table.find(year_column) is None):
        column = table.column(year_column)
        if column.numbers is None or not are_years(column.numbers[~np.isnan(column.numbers)]).all():
            raise InputError(f"`year_column`: {column.name} does not hold years such as 2020")
        columns = tuple(other for other in table.columns if other is not column)
        table = replace(table, years=column.numbers, columns=columns)
    if not where:
        return table
    kept, others = rows_where({name: _written(table, name) for name in where}, where)
    columns = tuple(
        replace(
            column,
            numbers=None if column.numbers is None else column.numbers[kept],
            percent=column.percent[kept],
            texts=None if column.texts is None else column.texts[kept],
        )
        for column in table.columns
    )
    years = None if table.years is None else table.years[kept]
    reading = replace(table.reading, left_out=table.reading.left_out + others)
    return replace(
        table,
        rows=table.rows[kept],
        regions=table.regions[kept],
        years=years,
        columns=columns,
        reading=reading,
    )


def _written(table: Activity, name: str) -> Texts:
    """A stored column as text. The regions and the years count as columns."""
    if table.find(name) is None:
        if column_key(name) in ("region", column_key(table.region_heading)):
            return table.regions
        if column_key(name) == "year" and table.years is not None:
            return _as_texts(table.years)
    column = table.column(name)
    return (
        _as_texts(column.numbers)
        if column.texts is None and column.numbers is not None
        else np.asarray(column.texts)
    )


def _as_texts(numbers: Floats) -> Texts:
    return np.array(["" if np.isnan(number) else repr(number) for number in numbers.tolist()], dtype=object)


def _key_headings(region_column: str | Sequence[str] | None, year_column: str | None) -> list[str]:
    return [*(named_columns(region_column) or REGION_COLUMNS), *filter(None, [year_column])]


def _is_data(cells: list[str], geography: Geography) -> bool:
    """Whether a first row is a region and its value. `Georgia, 2020` is more likely a header."""
    numbers = [cell for cell in cells[1:] if readings(cell)]
    if not 1 <= len(numbers) <= 3 or column_key(cells[0]) in map(column_key, REGION_COLUMNS):
        return False
    found = geography.candidates(cells[0])
    return bool(found) and (not years_in(numbers) or bool(geography.is_leaf[found].any()))


def _starts_with_stub(table: Table, regions: RegionLabels, geography: Geography) -> bool:
    """Whether the first row is only a heading for the regions below it, such as `Geography`."""
    label = regions.labels[0]
    if len(table) < 2 or label in geography.position or any(map(str.isdigit, label)):
        return False
    first = table.take(table.rows == table.rows[0])
    others = (name for name in table.columns if name not in regions.columns and table.is_readable(name))
    if any(any(first.text(name)) for name in others) or geography.candidates(label):
        return False
    notify(
        f"{table.origin}: row {table.rows[0]} was left out as a heading: `{label}`",
        code="heading-row",
        caveat=True,
    )
    return True


def _column_of_years(table: Table, others: Sequence[str], regions: Texts) -> str | None:
    """The one column of years that tells a region's rows apart, whatever its heading."""
    if not (others and (repeat := _first_repeat(regions, None))):
        return None
    rows = table.take(regions == regions[repeat[0]])
    found = [
        column
        for column in filter(table.is_readable, others)
        if len(years_in(rows.text(column))) > 1
        and all(len(text) == 4 or text.endswith(".0") for text in set(table.text(column)) - {""})
        and years_in(set(table.text(column)))
    ]
    # Eurostat and others give the year twice, as a code and as a label.
    return found[0] if len({tuple(rows.text(column)) for column in found}) == 1 else None


def _first_repeat(regions: Texts, years: Floats | None) -> tuple[int, int] | None:
    """The places of the first two rows that have the same region and year."""
    keys = regions.tolist() if years is None else list(zip(regions, years.tolist(), strict=True))
    if len(set(keys)) < len(keys):
        first_at: dict[object, int] = {}
        for at, key in enumerate(keys):
            if first_at.setdefault(key, at) != at and _names_a_region(regions[at]):
                return first_at[key], at
    return None


def _context(
    table: Table, others: Sequence[str], repeat: tuple[int, int] | None, asked: Collection[str]
) -> dict[str, ActivityColumn]:
    """The columns that were not asked for, but that bear on the meaning of those that were.

    They hold ranges, units, labels, years or statuses, or they tell apart two rows of one region.
    """
    glance = table.take(np.isin(np.arange(len(table)), repeat or (0, len(table) - 1)))
    start = table.head(SAMPLE)
    kept = {}
    for column in filter(table.is_readable, others):
        try:
            first, last = glance.text(column)[[0, -1]]
        except InputError:  # a column of shapes
            continue
        tells_apart = repeat and first != last and _are_classes(table.text(column))
        holds_years = years_in([first]) and years_in(table.text(column))
        stem = statements.unit_heading_stem(column)
        owners = {name for name in table.columns if stem and statements.heading_key(name).startswith(stem)}
        if len(owners) > 1 and owners.isdisjoint(asked):
            continue  # the units of a column that is not read
        if is_range_heading(column) or describes_values(column, start.text(column)):
            with collect_notices():  # it may never be used
                parsed = table.numbers(column, Problems(table.origin))
            numbers = None if parsed.faults else parsed.values
            unit = table.unit(column) or ""
            kept[column] = ActivityColumn(column, unit, numbers, parsed.percent, table.text(column))
        elif tells_apart or holds_years or STATUS_HEADING.fullmatch(column):
            kept[column] = _column(table, column, Problems(table.origin), numbers=False, texts=True)
    return kept


def _are_classes(texts: Texts) -> bool:
    distinct = list(dict.fromkeys(texts))
    return len(distinct) * 2 <= len(texts) or not mostly_numbers(distinct)


def _column(
    table: Table, column: str, problems: Problems, *, numbers: bool, texts: bool, flags: bool = False
) -> ActivityColumn:
    parsed = table.numbers(column, problems, statistics=flags) if numbers else None
    return ActivityColumn(
        name=column,
        unit=table.unit(column) or "",
        numbers=parsed.values if parsed else None,
        percent=parsed.percent if parsed else np.zeros(len(table), bool),
        texts=table.text(column) if texts else None,
    )


def _input_column(table: Table, column: str, *, texts: bool) -> ActivityColumn:
    parsed = table.numbers(column, Problems(table.origin), statistics=True)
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


def _names_a_region(label: str) -> bool:
    return bool(label) and not TOTALS_LABEL.fullmatch(label)


def _years(table: Table, column: str | None, regions: Texts, problems: Problems) -> Floats | None:
    if not column:
        return None
    years = table.numbers(column, Problems(table.origin)).values
    faulty = np.flatnonzero(~are_years(years))
    written = table.text(column) if len(faulty) else regions
    for at in faulty:
        if _names_a_region(regions[at]):
            fault = f"`{written[at]}` is not a year such as 2020" if written[at] else "the year is blank"
            cure = f"; for a financial year, write {written[at][:4]}, in which it starts"
            is_span = re.fullmatch(r"\d{4}[/-]\d{2,4}", written[at])
            problems.add(f"{column}: {fault}{cure if is_span else ''}", row=table.rows[at])
    return years


def _check_repeats(
    table: Table, regions: Texts, years: Floats | None, classes: Collection[str], problems: Problems
) -> None:
    """Refuse repeated regions now, since an imported table is stored before any run reads it.

    Rows that differ in one of `classes` are not repeats, as `where` can choose among them.
    """
    if not _first_repeat(regions, years):
        return
    columns = [regions, *([] if years is None else [years.tolist()]), *map(table.text, classes)]
    first_row: dict[object, int] = {}
    for key, row in zip(zip(*columns, strict=True), table.rows.tolist(), strict=True):
        if first_row.setdefault(key, row) != row and _names_a_region(key[0]):
            problems.add(f"`{key[0]}` is also in row {first_row[key]}", row=row)
