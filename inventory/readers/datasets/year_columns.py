"""An activity table that has a column for each year, turned into one with a row for each year."""

import re
from collections.abc import Collection

from inventory.readers.datasets.region_columns import usual_columns
from inventory.readers.datasets.stated import value_columns
from inventory.readers.tables import Table, column_key
from inventory.readers.tables.headers import split_unit

# The year in `2025`, `pop_2025`, `Waste (t) 2025` or `Waste (2025)`.
_YEAR = re.compile(r"[ _,]*(?:\((19[5-9]\d|20\d\d)\)|(?<!\d)(19[5-9]\d|20\d\d)(?!\d))")


def with_years_in_rows(table: Table, asked: Collection[str]) -> Table:
    """`pop_2025` and `pop_2030` become the columns `pop` and `year`, if `pop` is asked for.

    Headings that are bare years serve for any one name, if the table has no other values. A table that has a
    column that is asked for, or a column `year`, is returned as it is.
    """
    if any(map(table.is_readable, ["year", *asked])) or any(map(_YEAR.search, asked)):
        return table
    series = _series(table)
    dated = {column for own in series.values() for column in own.values()}
    wanted = set(map(column_key, asked))
    found = [heading for heading in series if _keys(heading) & wanted]
    bare = [heading for heading in series if not heading or re.fullmatch(r"[(\[].*[)\]]", heading)]
    is_sole = len(bare) == len(wanted) == 1
    if not found and is_sole and not value_columns(table, {*dated, *usual_columns(table)}):
        found = [f"{next(iter(asked))} {bare[0]}".strip()]
        series[found[0]] = series.pop(bare[0])
    years = sorted({year for heading in found for year in series[heading]})
    if len(years) < 2:
        return table
    # Other series, such as `low_2025` and `low_2030`, may hold the ranges of the values.
    cells = {heading: [own.get(year) for year in years] for heading, own in series.items() if heading}
    kept = [name for name in [*table.unnamed, *table.readable_columns()] if name not in dated]
    return table.stacked(kept, {"year": years}, cells)


def _series(table: Table) -> dict[str, dict[str, str]]:
    """The columns whose heading has one year, grouped by the rest of the heading and then by that year."""
    series: dict[str, dict[str, str]] = {}
    for column in filter(table.is_readable, table.columns):
        heading = table.heading(column)
        if len(years := _YEAR.findall(heading)) == 1:
            series.setdefault(_YEAR.sub("", heading).strip(" _"), {})["".join(years[0])] = column
    return series


def _keys(heading: str) -> set[str]:
    """The names by which a column with this heading can be asked for."""
    return {column_key(heading), column_key(split_unit(heading)[0])}
