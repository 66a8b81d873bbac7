"""Turns a recipe's inputs into values for every region, with their units and kinds checked."""

import re
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.columns import column_values
from inventory.engine.evaluation import Evaluation
from inventory.engine.matching import rows_of_year, values_by_region
from inventory.engine.spreading import allocate, inherit
from inventory.errors import InputError, Problems, located
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import InputSpec, RangeSpec
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.notices import notify

_SHARE_NAME = re.compile(r"(?i)(^|_)(share|fraction|frac|pct|percent|percentage|proportion)(_|$)")
_KEYS = {
    "formula": {"unit"},
    "from_": {"column", "region_column", "year", "map", "sheet", "encoding", "decimal"},
    "value": {"low", "high", "sd"},
}


class InputResolver:
    """Resolves inputs over the whole geography, since a total may be shared beyond the run's regions."""

    def __init__(self, geography: Geography, scope: Mask, year: int) -> None:
        self.geography = geography
        self.scope = scope  # the run's leaves
        self.year = year
        self.inputs: dict[str, Input] = {}
        self.regional_totals: set[str] = set()
        self.constant_totals: set[str] = set()
        self._nearby = geography.around(scope)

    def add(self, name: str, spec: InputSpec, table: Dataset[Activity] | None) -> None:
        """Inputs come after those that their `formula` or `allocate_by` names."""
        _check_keys(spec)
        item = Input(name, spec.unit or "", source=spec.source, inferred=spec.inferred)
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
        geography = self.geography
        layers: list[Floats] = []
        row_of = np.zeros(len(geography), np.int64)
        if table:
            item, tabled, row_of, is_total = self._from_table(item, spec, table)
            layers.append(tabled)
        else:
            item = _with_unit(item, spec.unit or _written_unit(spec))
            is_total = _is_total(spec, item.unit)
        item = replace(item, estimates=self._estimates(item, spec), allocate_by=spec.allocate_by or "")
        if spec.allocate_by and not is_total:
            raise InputError('only a total can be allocated; add kind = "total" if this is one')
        if item.estimates:
            layers.append(np.full(len(geography) + 1, np.nan))
            layers[-1][list(item.estimates)] = [estimate.value for estimate in item.estimates.values()]

        # Saying that a mass is a rate means that each region has that much of its own.
        one_each = not is_total and units.is_extensive(item.unit)
        if not (table or spec.by_region or spec.allocate_by):
            if one_each or is_total:
                (self.regional_totals if one_each else self.constant_totals).add(item.name)
            return item
        if is_total or one_each:
            self.regional_totals.add(item.name)
        regional = self._spread(layers[0], spec, is_total)
        if len(layers) > 1:
            regional = _overridden(regional, self._spread(layers[1], spec, is_total))
        return replace(item, regional=self._completed(item, regional, spec.missing, row_of))

    def _from_table(
        self, item: Input, spec: InputSpec, table: Dataset[Activity]
    ) -> tuple[Input, Floats, Indices, bool]:
        problems = Problems(table.name)
        with located(table.name):
            rows = rows_of_year(table.content, spec.year or self.year)
            column = table.content.column(spec.column or item.name)
            values, unit = column_values(column, rows, spec, table.content.rows, problems)
        item = _with_unit(item, unit)
        item = replace(
            item, table=f"{table.name}, column {column.name}", source=item.source or table.citation
        )
        for at in np.flatnonzero(values < 0):
            problems.add(f"{column.name} is negative ({values[at]:g})", row=table.content.rows[rows[at]])
        for at in np.flatnonzero(values > _ceiling(item)):
            problems.add(f"{column.name}: {_above_one(values[at], unit)}", row=table.content.rows[rows[at]])
        known = values[~np.isnan(values)]
        is_count = unit == "1" and not spec.map and bool((known % 1 == 0).all() and (known > 1).any())
        is_total = _is_total(spec, unit) or (is_count and not spec.kind)
        given, row_of = values_by_region(
            table.content, rows, values, self.geography, problems, scope=self._nearby, is_total=is_total
        )
        if spec.missing == "error" and not spec.by_region:
            for region in np.flatnonzero(self.scope & (row_of > 0) & np.isnan(given[:-1])).tolist():
                if np.isnan(given[self.geography.lineage[:, region]]).all():
                    blank = f"{column.name} is blank for {self.geography.label(region)}"
                    problems.add(f'{blank}; fill it, or set missing = "zero" or "skip"', row=row_of[region])
        problems.raise_if_any()
        return item, given, row_of, is_total

    def _estimates(self, item: Input, spec: InputSpec) -> dict[int, Estimate]:
        estimates = {} if spec.value is None else {DEFAULT: _estimate(item, spec, spec.unit)}
        for name, given in spec.by_region.items():
            with located(f"by_region.{name}"):
                found = self.geography.find(name, self._nearby)
                if len(found) > 1 and _is_total(spec, item.unit):
                    raise InputError("this region was split; give each part its own total")
                for region in found:
                    if region in estimates:
                        raise InputError(f"{self.geography.label(region)} is given twice")
                    estimates[region] = _estimate(item, given, spec.unit)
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
            over = geography.is_leaf & (geography.within(named) if named else True)
        if weights is not None:
            # An optional region without a weight is not covered, so it takes no share.
            absent = np.isnan(weights) & geography.within(np.flatnonzero(geography.optional))
            weights, over = np.where(absent, 0.0, weights), over & ~absent
        return allocate(geography, given, weights, scope=self.scope, default_over=over)

    def _completed(
        self, item: Input, regional: RegionalValues, missing: str, row_of: Indices
    ) -> RegionalValues:
        geography = self.geography
        lacking = np.isnan(regional.values) & geography.is_leaf
        has_any = geography.around(geography.is_leaf & (~lacking | (row_of > 0)))
        lacking &= ~geography.within(np.flatnonzero(geography.optional & ~has_any))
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
        return replace(regional, values=np.where(lacking, 0.0, regional.values))


def _check_keys(spec: InputSpec) -> None:
    given = {key for key in spec.model_fields_set if getattr(spec, key) is not None}
    forms = [form for form in _KEYS if form in given]
    if len(forms) > 1 or not (forms or spec.by_region):
        raise InputError("give exactly one of `value`, `from` and `formula`")
    if spec.formula and (extra := given - {"formula", "unit", "source", "inferred", "keep"}):
        raise InputError(f"a step with a `formula` cannot have `{min(extra)}`")
    for form in ("from_", "value"):
        if form not in given and (extra := given & _KEYS[form]):
            fix = "; to make a column uncertain, multiply it by an input of 1 with a range" * (
                form == "value"
            )
            raise InputError(f"`{min(extra)}` needs `{form.rstrip('_')}`{fix}")


def _written_unit(spec: InputSpec) -> str:
    first = spec.value or next((given.value for given in spec.by_region.values() if given.value), "")
    if re.match(r"[^\W\d]", first):
        raise InputError(f'`{first}` is not a number with a unit; write a step as {{ formula = "{first}" }}')
    return units.split_quantity(first)[1]


def _with_unit(item: Input, unit: str) -> Input:
    one = units.parse_unit(unit)
    if "[emission_factor]" in one.dimensionality:
        raise InputError(
            f"`{unit}` is the unit of an emission factor, which belongs in `factors`; "
            "write a ratio of two masses as a plain number"
        )
    is_share = one.dimensionless and (units.describe(one) == "percent" or bool(_SHARE_NAME.search(item.name)))
    return replace(item, unit=unit, is_share=is_share)


def _is_total(spec: InputSpec, unit: str) -> bool:
    if spec.kind:
        return spec.kind == "total"
    return units.is_extensive(unit) or (units.parse_unit(unit).dimensionless and bool(spec.allocate_by))


def _ceiling(item: Input) -> float:
    return units.magnitude_in(units.quantity(1 + 1e-9, "1"), item.unit) if item.is_share else np.inf


def _above_one(value: float, unit: str) -> str:
    if unit == "1":
        return f"a share cannot be {value:g}; if it is a percentage, give it the unit %"
    return f"a share cannot be {value:g} {unit}; write a multiplier above 1 as a plain number"


def _estimate(item: Input, spec: RangeSpec, default_unit: str | None) -> Estimate:
    def number(key: str) -> float | None:
        if (text := getattr(spec, key)) is None:
            return None
        with located(key):
            value, unit = units.split_quantity(text)
            written = units.quantity(value, (default_unit or unit) if unit == "1" else unit)
            if key == "sd" and unit == "%" and not units.parse_unit(item.unit).dimensionless:
                return value / 100 * (number("value") or 0)
            converted = float(units.magnitude_in(written, item.unit))
            if converted > _ceiling(item):
                raise InputError(_above_one(value, unit if unit != "1" else default_unit or unit))
            return converted

    if (value := number("value")) is None:
        raise InputError("give a `value`")
    return Estimate(value, number("low"), number("high"), number("sd"))


def _overridden(tabled: RegionalValues, written: RegionalValues) -> RegionalValues:
    """`by_region` wins over the table wherever it reaches."""
    keep = np.isnan(written.values)
    return RegionalValues(
        np.where(keep, tabled.values, written.values),
        np.where(keep, tabled.origins, written.origins),
        np.where(keep, tabled.weights, written.weights),
    )
