"""Local data over defaults: the regions in an `override` table take its values and ranges."""

from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.activity.allocation import allocate, inherit
from inventory.engine.activity.row_ranges import is_range_heading
from inventory.engine.activity.table_values import TableColumn
from inventory.errors import InputError, listing
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Mask
from inventory.model.datasets import Dataset
from inventory.model.recipes import ColumnSpec
from inventory.model.regions import Geography
from inventory.model.runs import Input, RegionalValues
from inventory.notices import notify


def read_override(
    item: Input,
    spec: ColumnSpec,
    table: Dataset[Activity],
    year: int,
    geography: Geography,
    scope: Mask,
    *,
    is_total: bool,
) -> Input:
    """The table's values as an input of their own, NaN where it has none. `scope` is the run's leaves."""
    found = _column(table, spec, item)
    if not (spec.unit or spec.map):
        spec = spec.model_copy(update={"unit": _assumed_unit(table, found, item)})
    column = TableColumn(table, found, spec, year, rescaled=False)
    nearby = geography.with_ancestors(scope)
    read = column.by_region(item, geography, nearby, is_total=is_total, is_override=True)
    column.problems.raise_if_any()

    regional = _shared_out(item, read.given, geography, scope) if is_total else inherit(geography, read.given)
    has_value = ~np.isnan(regional.values)
    if (blank := scope & geography.with_descendants(np.flatnonzero(read.row_of)) & ~has_value).any():
        notify(
            f"{column.label} is blank for {geography.summarise(blank)}, so `{item.name}` is not overridden "
            "there.",
            regions=geography.codes[blank],
        )
    if not (scope & has_value).any():
        notify(f"{table.name} has no value for a region of this run, so `{item.name}` is not overridden.")
    return replace(
        item,
        estimates=read.ranges,
        regional=regional,
        override=column.label,
        override_citation=spec.source or table.citation,
        overridden=tuple(np.flatnonzero(~np.isnan(read.given)).tolist()),
    )


def overlaid(item: Input, local: Input) -> Input:
    """The input with the local values on top. Every other region keeps its value and its range."""
    below, above = item.regional, local.regional
    assert below
    assert above
    is_local = np.isin(above.origins, local.overridden) & ~np.isnan(above.values)
    replaced = set(local.overridden)
    kept = {origin: estimate for origin, estimate in item.estimates.items() if origin not in replaced}
    return replace(
        local,
        estimates=kept | dict(local.estimates),
        ranged_rows=tuple(origin for origin in item.ranged_rows if origin in kept),
        regional=RegionalValues(
            np.where(is_local, above.values, below.values),
            np.where(is_local, above.origins, below.origins),
            np.where(is_local, above.weights, below.weights),
        ),
    )


def _shared_out(item: Input, given: Floats, geography: Geography, scope: Mask) -> RegionalValues:
    """A total for a larger region is shared in proportion to the values that it replaces."""
    assert item.regional
    nowhere = np.zeros(len(geography), bool)
    return allocate(geography, given, item.regional.values, scope=scope, default_over=nowhere, gaps=False)


def _column(table: Dataset[Activity], spec: ColumnSpec, item: Input) -> ActivityColumn:
    """The column that is named, or has the input's name, or is called `value`, or is the only one."""
    content = table.content
    if spec.column:
        return content.column(spec.column)
    if found := content.find(item.name) or content.find("value"):
        return found
    values = [c for c in content.columns if c.numbers is not None and not is_range_heading(c.name)]
    if len(values) == 1:
        notify(f"`{item.name}` is overridden by the column `{values[0].name}` of {table.name}.", caveat=True)
        return values[0]
    raise InputError(
        f"{table.name} has no column `{item.name}` or `value`; choose from "
        f"{listing(column.name for column in content.columns)} with "
        f'{{ from = "{table.name}", column = "..." }}'
    )


def _assumed_unit(table: Dataset[Activity], column: ActivityColumn, item: Input) -> str | None:
    """The unit for a column that states none: the input's, except that 0.3 for a share is 30 %."""
    if column.unit or column.percent.any() or column.numbers is None or table.content.find("unit"):
        return None
    one = units.parse_unit(item.unit)
    if units.describe(one) == "percent" and np.nan_to_num(column.numbers).max() <= 1:
        notify(
            f"`{column.name}` in {table.name} has no unit and is nowhere above 1, so it is read as "
            'fractions. To confirm that, give the override unit = "1".'
        )
        return "1"
    if "[mass]" in one.dimensionality or one.magnitude != 1:
        notify(
            f"`{column.name}` in {table.name} has no unit, so it is read in {item.unit}, as `{item.name}` "
            "is. To confirm that, put the unit in its heading."
        )
    return item.unit
