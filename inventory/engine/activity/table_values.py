"""One column of a table as a value for each region, with the range that each row gives."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.columns import column_in_unit, warn_of_unused_columns
from inventory.engine.activity.labels import TOTALS_LABEL
from inventory.engine.activity.matching import rows_of_year, values_by_region
from inventory.engine.activity.recipe_values import above_one, ceiling
from inventory.engine.activity.row_ranges import is_range_heading, names_its_column, range_columns
from inventory.engine.activity.stated import StatedColumn
from inventory.errors import InputError, Problems, listing, located
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import ColumnSpec
from inventory.model.regions import Geography
from inventory.model.runs import Input
from inventory.notices import collect_notices, notify


@dataclass(frozen=True, eq=False)
class TableValues:
    given: Floats  # a cell for each region, NaN for none, and a last one for the default
    row_of: Indices  # each region's row number, or 0
    ranges: dict[int, Estimate]  # for the regions whose rows give one

    def towards(self, later: "TableValues", part: float) -> "TableValues":
        """Interpolate the values and ranges, `part` of the way to those of a later year.

        A region needs a value in both years."""

        def between(start: Any, end: Any) -> Any:
            return start + part * (end - start)

        given, ranges = between(self.given, later.given), {}
        for region in (r for r in self.ranges.keys() | later.ranges.keys() if not np.isnan(given[r])):
            a, b = (own.ranges.get(region) or Estimate(float(own.given[region])) for own in (self, later))
            if a.low is None and b.low is None:
                ranges[region] = Estimate(float(given[region]), sd=between(a.sd or 0, b.sd or 0))
            elif a.sd or b.sd:
                raise InputError(
                    "a region's range cannot be an `sd` in one year, and `low` and `high` in the next"
                )
            else:
                lows, highs = zip(
                    *((e.value, e.value) if e.low is None else (e.low, e.high) for e in (a, b)), strict=True
                )
                ranges[region] = Estimate(float(given[region]), between(*lows), between(*highs))
        row_of = np.where(
            np.isnan(later.given[:-1]) & (later.row_of > 0) | (self.row_of == 0), later.row_of, self.row_of
        )
        return TableValues(given, row_of, dict(sorted(ranges.items())))

    def filled_from(self, other: "TableValues", regions: list[int]) -> "TableValues":
        given, row_of = self.given.copy(), self.row_of.copy()
        given[regions], row_of[regions] = other.given[regions], other.row_of[regions]
        return TableValues(
            given, row_of, self.ranges | {r: other.ranges[r] for r in regions if r in other.ranges}
        )


def value_column(table: Dataset[Activity], spec: ColumnSpec, name: str) -> ActivityColumn:
    """The column that is named, or is called `name` or `value`, or is the only one."""
    content = table.content
    if spec.column:
        return content.column(spec.column)
    if found := content.find(name) or content.find("value"):
        return found
    values = [c for c in content.columns if c.numbers is not None and not is_range_heading(c.name)]
    if len(values) == 1:
        notify(
            f"`{name}` is taken from the column `{values[0].name}` of {table.name}.",
            code="column-guessed",
            caveat=True,
        )
        return values[0]
    raise InputError(
        f"{table.name} has no column `{name}` or `value`; choose from "
        f"{listing(column.name for column in content.columns)} with "
        f'{{ from = "{table.name}", column = "..." }}'
    )


class TableColumn:
    """The rows of one year, first in the column's own `unit`, and then `by_region` in an input's."""

    def __init__(
        self,
        table: Dataset[Activity],
        column: ActivityColumn,
        spec: ColumnSpec,
        year: int,
        *,
        rescaled: bool,
        base_year: int | None = None,
    ) -> None:
        """`base_year` is the year that a table without years is taken to be for, if that is not `year`."""
        self.label = f"{table.name}, column {column.name}"
        self.problems = Problems(table.name)
        self._rescaled = rescaled
        self._name, self._table, self._column, self._spec = table.name, table.content, column, spec
        with located(table.name):
            self._rows = rows_of_year(table.content, year)
            warn_of_unused_columns(table.content, column, self._rows, base_year or year, table.name, spec)
            self.values, self.unit = column_in_unit(
                table.content, column, self._rows, spec, self.problems, rescaled=rescaled
            )
        self._numbers = table.content.rows[self._rows]

    def by_region(
        self,
        item: Input,
        geography: Geography,
        scope: Mask,
        ledger: Ledger,
        *,
        is_total: bool,
        is_override: bool,
    ) -> TableValues:
        """Faults go to `problems`. `scope` is the run's regions and their ancestors."""

        def placed(
            values: Floats, problems: Problems, ledger: Ledger | None = None
        ) -> tuple[Floats, Indices]:
            given, row_of = values_by_region(
                self._table,
                self._rows,
                values,
                geography,
                problems,
                scope=scope,
                is_total=is_total,
                outside=self._spec.outside,
                ledger=ledger,
            )
            return given * scale, row_of

        with located(self.label):
            scale = units.magnitude_in(units.parse_unit(self.unit), item.unit) if is_override else 1.0
        most = ceiling(item) / scale
        self._check_bounds(most)
        ledger.column, ledger.unit, ledger.adds_up = self._column.name, self.unit, is_total
        given, row_of = placed(self.values, self.problems, ledger)
        parts = self._row_ranges(most, is_override)
        with collect_notices():  # matching has said all that it has to say
            spread = {part: placed(values, Problems(self._name))[0] for part, values in parts.items()}
        ranges = {}
        for region in np.flatnonzero(~np.isnan(given)).tolist() if spread else ():
            low, high, sd = (float(spread[part][region]) for part in ("low", "high", "sd"))
            if low < high:
                ranges[region] = Estimate(float(given[region]), low, high)
            elif sd > 0:
                ranges[region] = Estimate(float(given[region]), sd=sd)
        return TableValues(given, row_of, ranges)

    def _check_bounds(self, most: float) -> None:
        name = self._column.name
        for at in np.flatnonzero(self.values < 0):
            self.problems.add(f"{name} is negative ({self.values[at]:g})", row=self._numbers[at])
        for at in np.flatnonzero(self.values > most):
            if not TOTALS_LABEL.fullmatch(self._table.regions[self._rows[at]]):
                self.problems.add(f"{name}: {above_one(self.values[at], self.unit)}", row=self._numbers[at])

    def _row_ranges(self, most: float, is_override: bool) -> dict[str, Floats]:
        """The rows' ranges. In an override, one that does not fit its value is an error.

        In any other table it may belong to another column."""
        columns = {} if self._spec.map else range_columns(self._table, self._column, is_sole=is_override)
        if not columns:
            return {}
        name = self._column.name
        try:
            parts = self._checked_ranges(columns, most)
        except InputError as error:
            if is_override:
                raise
            headings = listing(f"`{column.name}`" for column in columns.values())
            reason = " ".join(str(error).split("\n")[:2])
            notify(
                f"`{name}` has no range, as {headings} cannot be read as one: {reason}.", code="range-unread"
            )
            return {}
        if (sd := columns.get("sd")) and not (is_override or names_its_column(sd.name)):
            notify(
                f"`{sd.name}` in {self._name} is read as the standard deviation of `{name}`. To confirm "
                f"that, head it `{name}_sd`.",
                code="sd-column-guessed",
            )
        return parts

    def _checked_ranges(self, columns: dict[str, ActivityColumn], most: float) -> dict[str, Floats]:
        """Each row's low, high and sd. A blank is a range of no width."""
        problems = Problems(self._name)
        parts = {part: np.full(len(self.values), np.nan) for part in ("low", "high", "sd")}
        with located(self._name):
            parts |= {part: self._range_values(part, column, problems) for part, column in columns.items()}
        stated = ~np.isnan(self.values) & ~np.isnan(list(parts.values())).all(axis=0)
        for at in np.flatnonzero(stated):
            with problems.catching(self._column.name, row=self._numbers[at]):
                low, high, sd = (None if np.isnan(part[at]) else float(part[at]) for part in parts.values())
                if (Estimate(float(self.values[at]), low, high, sd).high or 0) > most:
                    raise InputError(above_one(high or 0, self.unit))
        problems.raise_if_any()
        blanks = {"low": self.values, "high": self.values, "sd": 0 * self.values}
        return {part: np.where(stated & ~np.isnan(own), own, blanks[part]) for part, own in parts.items()}

    def _range_values(self, part: str, column: ActivityColumn, problems: Problems) -> Floats:
        column = replace(column, captions=(), is_one_of_several=self._column.is_one_of_several)
        if column.numbers is None:
            raise InputError(f"the column {column.name} holds text")
        # A range is in its value's unit, row by row.
        beside = StatedColumn(self._table, self._column, self._rows, self._spec).unit_column
        spec = self._spec.model_copy(update={"unit": self.unit, "unit_column": beside and beside.name})
        if part != "sd" or units.parse_unit(self.unit).dimensionless:
            return column_in_unit(self._table, column, self._rows, spec, problems, rescaled=self._rescaled)[0]
        # As in a recipe, a standard deviation in % is a percentage of the value.
        if column.unit == "%":
            return np.where(column.percent, column.numbers, column.numbers / 100)[self._rows] * self.values
        plain = replace(column, percent=np.zeros_like(column.percent))
        values = column_in_unit(self._table, plain, self._rows, spec, problems, rescaled=self._rescaled)[0]
        return np.where(column.percent[self._rows], column.numbers[self._rows] * self.values, values)
