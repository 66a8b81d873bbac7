"""Turns a recipe's inputs into values for every region, with their units and kinds checked."""

from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.activity.allocation import ROUNDING, allocate, inherit
from inventory.engine.activity.columns import column_values
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.matching import TOTALS_LABEL, rows_of_year, values_by_region
from inventory.engine.activity.recipe_values import (
    above_one,
    ceiling,
    check_keys,
    read_estimate,
    with_unit,
    written_unit,
)
from inventory.errors import InputError, Problems, located
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import InputSpec
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.notices import notify

_LARGEST_MULTIPLIER = 100


class InputResolver:
    """Resolves inputs over the whole geography, since a total may be shared beyond the run's regions."""

    def __init__(self, geography: Geography, scope: Mask, year: int) -> None:
        self.geography = geography
        self.scope = scope  # the run's leaves
        self.year = year
        self.inputs: dict[str, Input] = {}
        self.regional_totals: set[str] = set()
        self.constant_totals: set[str] = set()
        self.possible_counts: set[str] = set()  # plain numbers that may be totals or rates
        self.splits: set[str] = set()  # shares that sum to 1 over the regions
        self._taken_as_zero: dict[str, Mask] = {}
        self._nearby = geography.with_ancestors(scope)

    def add(self, name: str, spec: InputSpec, table: Dataset[Activity] | None) -> None:
        """Inputs come after those that their `formula` or `allocate_by` names."""
        check_keys(spec)
        item = Input(name, spec.unit or "", citation=spec.source, inferred=spec.inferred)
        self.inputs[name] = self._step(item, spec.formula) if spec.formula else self._data(item, spec, table)

    def for_regions(self, regions: Indices) -> dict[str, Input]:
        def cut(values: RegionalValues) -> RegionalValues:
            return RegionalValues(values.values[regions], values.origins[regions], values.weights[regions])

        return {
            name: replace(item, regional=cut(item.regional)) if item.regional else item
            for name, item in self.inputs.items()
        }

    def _step(self, item: Input, formula: str) -> Input:
        value = Evaluation(self.inputs, self.geography).formula(formula)
        if item.unit:
            units.magnitude_in(value, item.unit)
        return replace(item, formula=formula)

    def _data(self, item: Input, spec: InputSpec, table: Dataset[Activity] | None) -> Input:
        tabled, row_of = np.full(len(self.geography) + 1, np.nan), np.zeros(len(self.geography), np.int64)
        if table:
            item, tabled, row_of = self._from_table(item, spec, table)
        else:
            item = with_unit(item, spec.unit or written_unit(spec))
        item = replace(item, estimates=self._estimates(item, spec), allocate_by=spec.allocate_by or "")
        is_total = _is_total(spec, item.unit)
        if spec.allocate_by and not is_total:
            raise InputError('only a total can be allocated; add kind = "total" if this is one')

        # Saying that a mass is a rate means that each region has that much of its own.
        one_each = not is_total and units.is_extensive(item.unit)
        if not (table or spec.by_region or spec.allocate_by):
            if one_each or is_total:
                (self.regional_totals if one_each else self.constant_totals).add(item.name)
            return item
        # `by_region` wins over the table wherever it reaches.
        given = np.where(
            np.append(self.geography.with_descendants(set(item.estimates) - {DEFAULT}), False), np.nan, tabled
        )
        given[list(item.estimates)] = [estimate.value for estimate in item.estimates.values()]
        regional = self._completed(item, self._spread(given, spec, is_total), spec.missing, row_of)
        blank = self.scope & (row_of > 0) & np.isnan(given[:-1]) & (regional.origins != DEFAULT)
        if (blank := blank & ~np.isin(regional.origins, list(item.estimates))).any():
            taken = "a share of the larger region's total" if is_total else "the larger region's value"
            notify(f"{item.table} is blank for {self.geography.summarise(blank)}, and takes {taken} there.")
        if is_total or one_each:
            self.regional_totals.add(item.name)
        else:
            self._judge_plain_number(item, spec, given, regional)
        return replace(item, regional=regional)

    def _judge_plain_number(
        self, item: Input, spec: InputSpec, given: Floats, regional: RegionalValues
    ) -> None:
        """A unit cannot tell a count or a split from a rate, so the values must."""
        is_leaf = self.geography.is_leaf
        if _may_be_count(item, spec, given):
            if not np.isnan(given[:-1][~is_leaf]).all():
                raise InputError(
                    'a plain number given for a larger region needs its kind: "rate" if it holds for each '
                    'region within, or "total" if it is a count to share out with `allocate_by`'
                )
            if not given[DEFAULT] > 0:
                self.possible_counts.add(item.name)
        elif units.parse_unit(item.unit).dimensionless:
            whole = units.magnitude_in(units.quantity(np.nansum(regional.values[is_leaf]), item.unit), "1")
            if abs(whole - 1) <= ROUNDING:
                self.splits.add(item.name)

    def _from_table(
        self, item: Input, spec: InputSpec, table: Dataset[Activity]
    ) -> tuple[Input, Floats, Indices]:
        problems = Problems(table.name)
        with located(table.name):
            rows = rows_of_year(table.content, spec.year or self.year)
            column = table.content.column(spec.column or item.name)
            values, unit = column_values(column, rows, spec, table.content.rows, problems)
        item = with_unit(item, unit)
        item = replace(
            item, table=f"{table.name}, column {column.name}", citation=item.citation or table.citation
        )
        for at in np.flatnonzero(values < 0):
            problems.add(f"{column.name} is negative ({values[at]:g})", row=table.content.rows[rows[at]])
        for at in np.flatnonzero(values > ceiling(item)):
            if not TOTALS_LABEL.fullmatch(table.content.regions[rows[at]]):
                problems.add(
                    f"{column.name}: {above_one(values[at], unit)}", row=table.content.rows[rows[at]]
                )
        is_total = _is_total(spec, unit) or _may_be_count(item, spec, values)
        given, row_of = values_by_region(
            table.content, rows, values, self.geography, problems, scope=self._nearby, is_total=is_total
        )
        if spec.missing == "error" and not spec.by_region:
            for region in np.flatnonzero(self.scope & (row_of > 0) & np.isnan(given[:-1])).tolist():
                if np.isnan(given[self.geography.lineage[:, region]]).all():
                    blank = f"{column.name} is blank for {self.geography.label(region)}"
                    problems.add(f'{blank}; fill it, or set missing = "zero" or "skip"', row=row_of[region])
        problems.raise_if_any()
        return item, given, row_of

    def _estimates(self, item: Input, spec: InputSpec) -> dict[int, Estimate]:
        estimates = {} if spec.value is None else {DEFAULT: read_estimate(item, spec, spec.unit)}
        for name, given in spec.by_region.items():
            with located(f"by_region.{name}"):
                found = self.geography.find(name, self._nearby)
                if len(found) > 1 and _is_total(spec, item.unit):
                    raise InputError("this region was split; give each part its own total")
                for region in found:
                    if region in estimates:
                        raise InputError(
                            f"{self.geography.label(region)} is given twice; to replace an inherited "
                            "value, spell its region the same way"
                        )
                    estimates[region] = read_estimate(item, given, spec.unit)
        return estimates

    def _spread(self, given: Floats, spec: InputSpec, is_total: bool) -> RegionalValues:
        geography = self.geography
        if not is_total:
            return inherit(geography, given)
        weights = None
        if spec.allocate_by:
            by = Evaluation(self.inputs, geography).formula(spec.allocate_by)
            weights = np.broadcast_to(by.magnitude[:, 0], len(geography))
            if (weights < 0).any() or np.isinf(weights[geography.is_leaf]).any():
                raise InputError(f"`{spec.allocate_by}` is negative or infinite in some regions")
        over = self.scope
        if spec.allocate_over is not None:
            named = [region for name in spec.allocate_over for region in geography.find(name)]
            over = geography.is_leaf & (geography.with_descendants(named) if named else True)
        if weights is not None:
            # An optional region without a weight is not covered, so it takes no share.
            absent = np.isnan(weights) & geography.with_descendants(np.flatnonzero(geography.optional))
            weights, over = np.where(absent, 0.0, weights), over & ~absent
        shared = allocate(
            geography, given, weights, scope=self.scope, default_over=over, gaps=spec.missing != "error"
        )
        rivals = ~self.scope & ~np.isnan(shared.values) & np.isin(shared.origins, shared.origins[self.scope])
        for name in needed_inputs(self.inputs, parse_formula(spec.allocate_by or "1").names):
            if (empty := rivals & self._taken_as_zero.get(name, False)).any():
                notify(
                    f"`{name}` counts as zero for {geography.summarise(empty)}, outside the run, so "
                    "the run's regions take their part of a total too."
                )
        return shared

    def _completed(
        self, item: Input, regional: RegionalValues, missing: str, row_of: Indices
    ) -> RegionalValues:
        geography = self.geography
        lacking = np.isnan(regional.values) & geography.is_leaf
        has_any = geography.with_ancestors(geography.is_leaf & (~lacking | (row_of > 0)))
        lacking &= ~geography.with_descendants(np.flatnonzero(geography.optional & ~has_any))
        if (lacking & self.scope).any():
            count = int((lacking & self.scope).sum())
            which = f"{count:,} region{'s' * (count > 1)}: {geography.summarise(lacking & self.scope, 20)}"
            if missing == "error":
                raise InputError(
                    f"{item.table or item.name} has no value for {which}; add them, or set "
                    'missing = "zero" or missing = "skip"'
                )
            outcome = "counts as zero" if missing == "zero" else "is skipped"
            notify(f"`{item.name}` has no value, and {outcome}, for {which}.")
        if missing != "zero":
            return regional
        self._taken_as_zero[item.name] = lacking
        return replace(regional, values=np.where(lacking, 0.0, regional.values))


def _is_total(spec: InputSpec, unit: str) -> bool:
    if spec.kind:
        return spec.kind == "total"
    return units.is_extensive(unit) or (units.parse_unit(unit).dimensionless and bool(spec.allocate_by))


def _may_be_count(item: Input, spec: InputSpec, values: Floats) -> bool:
    one = units.parse_unit(item.unit)
    is_plain = (one.dimensionless or units.is_like(one, "1/year")) and "percent" not in units.describe(one)
    known = values[~np.isnan(values)]
    looks_counted = (known > 1).any() and ((known % 1 == 0).all() or (known > _LARGEST_MULTIPLIER).any())
    return bool(is_plain and looks_counted and not (spec.map or spec.kind))
