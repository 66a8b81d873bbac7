"""Turns a recipe's inputs into values for every region, with their units and kinds checked."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.activity.allocation import ROUNDING, allocate, inherit, leaves_of
from inventory.engine.activity.double_counting import Totals
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.overrides import overlaid, read_override
from inventory.engine.activity.projection import Growth, has_year, no_rows, read_growth, year_to_read
from inventory.engine.activity.recipe_values import check_keys, read_estimate, with_unit, written_unit
from inventory.engine.activity.table_values import TableColumn, TableValues
from inventory.errors import InputError, counted, located
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import InputSpec
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.notices import concerning, notify

_LARGEST_MULTIPLIER = 100


class InputResolver:
    """Resolves inputs over the whole geography, since a total may be shared beyond the run's regions."""

    def __init__(self, geography: Geography, scope: Mask, year: int, rescaled: Collection[str] = ()) -> None:
        """`rescaled` are the inputs that a formula may itself convert from thousands."""
        self.geography = geography
        self.scope = scope  # the run's leaves
        self.nearby = geography.with_ancestors(scope)  # and all that they lie in
        self.year = year
        self.inputs: dict[str, Input] = {}
        self.totals = Totals()
        self._rescaled = rescaled
        self._taken_as_zero: dict[str, Mask] = {}
        self._evaluation = Evaluation(self.inputs, geography)

    def add(
        self, name: str, spec: InputSpec, table: Dataset[Activity] | None, override: Dataset[Activity] | None
    ) -> None:
        """Inputs come after those that their `formula` or `allocate_by` names."""
        check_keys(spec)
        item = Input(name, spec.unit or "", citation=spec.source, inferred=spec.inferred)
        with concerning(inputs=[name]):
            if spec.formula:
                item = self._step(replace(item, formula=spec.formula), spec, override)
            else:
                item = self._data(item, spec, table, override)
            if item.growth:
                notify(f"`{name}` is projected from {item.base_year} to {self.year}, at {item.growth}.")
        self.inputs[name] = item

    def for_regions(self, regions: Indices) -> dict[str, Input]:
        """The inputs as a run keeps them: for its own regions only."""

        def cut(item: Input) -> Input:
            if not (whole := item.regional):
                return item
            own = RegionalValues(whole.values[regions], whole.origins[regions], whole.weights[regions])
            # A part of an allocated total bears on the rest of it, even from outside the run.
            rows = () if item.allocate_by else (*item.ranged_rows, *item.overridden)
            unused = set(rows).difference(own.origins.tolist())
            return replace(
                item,
                regional=own,
                estimates={origin: given for origin, given in item.estimates.items() if origin not in unused},
                ranged_rows=tuple(origin for origin in item.ranged_rows if origin not in unused),
                overridden=tuple(origin for origin in item.overridden if origin not in unused),
            )

        return {name: cut(item) for name, item in self.inputs.items()}

    def _step(self, item: Input, spec: InputSpec, override: Dataset[Activity] | None) -> Input:
        value = self._evaluation.formula(item.formula)
        unit = item.unit or units.describe(units.reduced(value))
        values = units.magnitude_in(value, unit)[:, 0]
        if not override:
            return item
        is_total = units.is_extensive(unit)
        if is_total and len(values) == 1 and self.scope.sum() > 1:
            raise InputError("this step is one total for all regions, so a region cannot override it")
        count = len(self.geography)
        values = np.broadcast_to(np.where(np.isfinite(values) & (values >= 0), values, np.nan), count)
        regional = RegionalValues(values, np.full(count, DEFAULT), np.ones(count))
        return self._overridden(replace(with_unit(item, unit), regional=regional), spec, override, is_total)

    def _data(
        self,
        item: Input,
        spec: InputSpec,
        table: Dataset[Activity] | None,
        override: Dataset[Activity] | None,
    ) -> Input:
        geography = self.geography
        if table:
            item, read = self._from_table(item, spec, table)
        else:
            item = with_unit(item, spec.unit or written_unit(spec))
            read = TableValues(np.full(len(geography) + 1, np.nan), np.zeros(len(geography), np.int64), {})
        written = self._estimates(item, spec)
        item = replace(item, estimates=written, allocate_by=spec.allocate_by or "")
        is_total = _is_total(spec, item.unit)
        if spec.allocate_by and not is_total:
            raise InputError('only a total can be allocated; add kind = "total" if this is one')

        # Saying that a mass is a rate means that each region has that much of its own.
        one_each = not is_total and units.is_extensive(item.unit)
        grows_by_region = spec.growth is not None and spec.growth.by_region
        if not (table or override or spec.by_region or spec.allocate_by or grows_by_region):
            if one_each or is_total:
                (self.totals.regional if one_each else self.totals.constant).add(item.name)
            return self._projected(item, spec, table)

        item, given = self._regional(item, spec, read, is_total)
        item = self._projected(item, spec, table)
        if override:
            item = self._overridden(item, spec, override, is_total)
        assert item.regional
        regional = self._completed(item, item.regional, spec.missing, read.row_of)
        self._note_displaced(item, written, regional, read, is_total)
        if is_total or one_each:
            self.totals.regional.add(item.name)
        else:
            self._judge_plain_number(item, spec, given, regional)
        return replace(item, regional=regional)

    def _regional(
        self, item: Input, spec: InputSpec, read: TableValues, is_total: bool
    ) -> tuple[Input, Floats]:
        """The input in every region, and what was given for each. `by_region` wins over the table."""
        hidden = np.append(self.geography.with_descendants(set(item.estimates) - {DEFAULT}), False)
        given = np.where(hidden, np.nan, read.given)
        given[list(item.estimates)] = [estimate.value for estimate in item.estimates.values()]
        ranges = {region: estimate for region, estimate in read.ranges.items() if not hidden[region]}
        regional = self._spread(given, spec, is_total)
        estimates = {**item.estimates, **ranges}
        return replace(item, regional=regional, estimates=estimates, ranged_rows=tuple(ranges)), given

    def _projected(self, item: Input, spec: InputSpec, table: Dataset[Activity] | None) -> Input:
        if not (growth := self._growth(spec)):
            return item
        if table and (table.content.years is not None or spec.year):
            base_year = year_to_read(table.content, spec, spec, self.year)
            if spec.year and spec.base_year not in (None, spec.year):
                raise InputError("`year` and `base_year` differ; give only one of them")
            if base_year == self.year:
                notify(f"`{item.name}` has data for {self.year}, so its `growth` is not used.", caveat=True)
        elif spec.base_year:
            base_year = spec.base_year
        else:
            raise InputError("`growth` needs `base_year`, the year that the value is for")
        return growth.applied(item, base_year, self.year)

    def _growth(self, spec: InputSpec) -> Growth | None:
        with located("growth"):
            return read_growth(spec.growth, self.geography, self.scope) if spec.growth else None

    def _overridden(self, item: Input, spec: InputSpec, table: Dataset[Activity], is_total: bool) -> Input:
        """An override with years of its own grows from its last. One without grows as the input does."""
        assert spec.override
        year = year_to_read(table.content, spec.override, spec, self.year)
        if not has_year(table.content, year):
            notify(f"`{item.name}` is not overridden by {table.name}: {no_rows(table.content, year)}.")
            return item
        with located("override"):
            local = read_override(
                item, spec.override, table, year, self.geography, self.scope, is_total=is_total
            )
        if growth := self._growth(spec):
            is_dated = table.content.years is not None or spec.override.year
            local = growth.applied(local, year if is_dated else item.base_year or self.year, self.year)
        if item.growth and local.base_year != item.base_year:
            notify(f"Where {table.name} overrides `{item.name}`, it is projected from {year}.")
            local = replace(local, base_year=item.base_year)
        return overlaid(item, local)

    def _note_displaced(
        self,
        item: Input,
        written: Collection[int],
        regional: RegionalValues,
        read: TableValues,
        is_total: bool,
    ) -> None:
        """Warn of values that others replace, and of blanks that take a larger region's value."""
        geography = self.geography
        named = [region for region in written if region != DEFAULT]
        is_local = np.isin(regional.origins, item.overridden)
        is_written = np.isin(regional.origins, named) & ~is_local
        rows = np.flatnonzero(~np.isnan(read.given[:-1]) & geography.with_descendants(named))
        # A value for the very region of a row is meant to replace it.
        hidden = self.scope & is_written & geography.with_descendants(set(rows.tolist()).difference(named))
        hidden &= ~np.isin(np.arange(len(geography)), named)
        if hidden.any():
            notify(
                f"`by_region` for a larger region wins over {item.table}, whose rows for "
                f"{geography.summarise(hidden)} have no effect.",
                regions=geography.codes[hidden],
            )
        if (replaced := self.scope & is_local & geography.with_descendants(named)).any():
            notify(
                f"{item.override} wins over the `by_region` of `{item.name}` in "
                f"{geography.summarise(replaced)}.",
                regions=geography.codes[replaced],
            )
        blank = self.scope & (read.row_of > 0) & np.isnan(read.given[:-1]) & (regional.origins != DEFAULT)
        if (blank := blank & ~is_written & ~is_local).any():
            taken = "a share of the larger region's total" if is_total else "the larger region's value"
            notify(
                f"{item.table} is blank for {geography.summarise(blank)}, and takes {taken} there.",
                regions=geography.codes[blank],
            )

    def _judge_plain_number(
        self, item: Input, spec: InputSpec, given: Floats, regional: RegionalValues
    ) -> None:
        """A unit cannot tell a count or a split from a rate, so the values must."""
        is_leaf = self.geography.is_leaf
        if _may_be_count(item, spec, given):
            larger = ~np.isnan(given[:-1]) | np.isin(np.arange(len(is_leaf)), item.overridden)
            if (larger & ~is_leaf).any():
                raise InputError(
                    'a plain number given for a larger region needs its kind: "rate" if it holds for each '
                    'region within, or "total" if it is a count to share out with `allocate_by`'
                )
            if not given[DEFAULT] > 0:
                self.totals.possible_counts.add(item.name)
        elif units.parse_unit(item.unit).dimensionless:
            whole = units.magnitude_in(units.quantity(np.nansum(regional.values[is_leaf]), item.unit), "1")
            if abs(whole - 1) <= ROUNDING:
                self.totals.splits.add(item.name)

    def _from_table(
        self, item: Input, spec: InputSpec, table: Dataset[Activity]
    ) -> tuple[Input, TableValues]:
        year = year_to_read(table.content, spec, spec, self.year)
        with located(table.name):
            if not has_year(table.content, year):
                raise InputError(no_rows(table.content, year))
            found = table.content.column(spec.column or item.name)
        column = TableColumn(table, found, spec, year, rescaled=item.name in self._rescaled)
        item = replace(
            with_unit(item, column.unit), table=column.label, citation=item.citation or table.citation
        )
        is_total = _is_total(spec, item.unit) or _may_be_count(item, spec, column.values)
        read = column.by_region(item, self.geography, self.nearby, is_total=is_total, is_override=False)
        if spec.missing == "error" and not (spec.by_region or spec.override):
            for region in np.flatnonzero(self.scope & (read.row_of > 0) & np.isnan(read.given[:-1])).tolist():
                if np.isnan(read.given[self.geography.lineage[:, region]]).all():
                    column.problems.add(
                        f"{found.name} is blank for {self.geography.label(region)}; fill it, or set "
                        'missing = "zero" or "skip"',
                        row=read.row_of[region],
                    )
        column.problems.raise_if_any()
        return item, read

    def _estimates(self, item: Input, spec: InputSpec) -> dict[int, Estimate]:
        estimates = {} if spec.value is None else {DEFAULT: read_estimate(item, spec, spec.unit)}
        for name, given in spec.by_region.items():
            with located(f"by_region.{name}"):
                found = self.geography.find(name, self.nearby)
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
            by = self._evaluation.formula(spec.allocate_by)
            weights = np.broadcast_to(by.magnitude[:, 0], len(geography))
            if (weights < 0).any() or np.isinf(weights[geography.is_leaf]).any():
                raise InputError(f"`{spec.allocate_by}` is negative or infinite in some regions")
        over = self.scope if spec.allocate_over is None else leaves_of(spec.allocate_over, geography)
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
            which = counted(int((lacking & self.scope).sum()), "region")
            which += f": {geography.summarise(lacking & self.scope, 20)}"
            if missing == "error":
                raise InputError(
                    f"{item.table or item.name} has no value for {which}; add them, or set "
                    'missing = "zero" or missing = "skip"'
                )
            outcome = "counts as zero" if missing == "zero" else "is skipped"
            notify(
                f"`{item.name}` has no value, and {outcome}, for {which}.",
                regions=geography.codes[lacking & self.scope],
            )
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
