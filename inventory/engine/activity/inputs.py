"""Turns a recipe's inputs into values for every region, with their units and kinds checked.

Each input takes the same steps: read, override, allocate, project.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.allocation import ROUNDING, allocate, inherit, leaves_of
from inventory.engine.activity.double_counting import Totals
from inventory.engine.activity.evaluation import Evaluation, needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.activity.logs import LogValues, note_empty_regions, read_log_values, with_constants
from inventory.engine.activity.overrides import LocalValues
from inventory.engine.activity.projection import (
    Growth,
    interpolated,
    no_rows,
    read_growth,
    year_to_read,
    years_around,
)
from inventory.engine.activity.recipe_values import check_keys, read_estimate, with_unit, written_unit
from inventory.engine.activity.table_values import TableColumn, TableValues
from inventory.errors import InputError, counted, listing, located
from inventory.model.activity import Activity
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import InputSpec
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, Input, RegionalValues
from inventory.notices import collect_notices, concerning, notify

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
        self.ledgers: list[Ledger] = []
        self._rescaled = rescaled
        self._taken_as_zero: dict[str, Mask] = {}
        self._evaluation = Evaluation(self.inputs, geography)

    def add(
        self,
        name: str,
        spec: InputSpec,
        table: Dataset[Activity] | None,
        overrides: Sequence[Dataset[Activity]],
        rates: Dataset[Activity] | None,
    ) -> None:
        """Resolve one input. Those that its `formula` or `allocate_by` names must be added first."""
        check_keys(spec)
        if spec.sum:
            # With dates, a region that has no row burned nothing.
            is_zero = spec.date_column and "missing" not in spec.model_fields_set
            spec = spec.model_copy(update={"kind": "total", "missing": "zero" if is_zero else spec.missing})
        item = Input(name, spec.unit or "", spec.formula or "", citation=spec.source, inferred=spec.inferred)
        with concerning(inputs=[name]):
            with located("growth"):
                growth = read_growth(
                    spec.growth,
                    self._ledger(f"{name}.growth", rates) if rates else None,
                    self.geography,
                    self.scope,
                )
            if spec.formula:
                item = self._step(item, spec, overrides, growth)
            else:
                item = self._data(item, spec, table, overrides, growth)
            if years := item.base_years(
                np.unique(item.regional.origins[self.scope]) if item.regional else None
            ):
                notify(
                    f"`{name}` is projected from {listing(years)} to {self.year}, at {item.growth}.",
                    code="projected",
                )
        self.inputs[name] = item

    def _ledger(self, key: str, table: Dataset[Activity]) -> Ledger:
        self.ledgers.append(Ledger(key, table, self.geography))
        return self.ledgers[-1]

    def for_regions(self, regions: Indices) -> dict[str, Input]:
        """The inputs as a run keeps them: for its own regions only."""

        def cut(item: Input) -> Input:
            if not (whole := item.regional):
                return item
            own = whole.of(regions)
            # A part of an allocated total bears on the rest of it, even from outside the run.
            rows = () if item.allocate_by else (*item.ranged_rows, *item.overridden)
            unused = set(rows).difference(own.origins.tolist())
            overrides = [
                replace(each, origins=tuple(o for o in each.origins if o not in unused))
                for each in item.overrides
            ]
            return replace(
                item,
                regional=own,
                estimates={origin: given for origin, given in item.estimates.items() if origin not in unused},
                ranged_rows=tuple(origin for origin in item.ranged_rows if origin not in unused),
                overrides=tuple(each for each in overrides if each.origins),
            )

        return {name: cut(item) for name, item in self.inputs.items()}

    def _step(
        self, item: Input, spec: InputSpec, overrides: Sequence[Dataset[Activity]], growth: Growth
    ) -> Input:
        value = self._evaluation.formula(item.formula)
        unit = item.unit or units.describe(units.reduced(value))
        values = units.magnitude_in(value, unit)[:, 0]
        if not overrides:
            return item
        is_total = units.is_extensive(unit)
        if is_total and len(values) == 1 and self.scope.sum() > 1:
            raise InputError("this step is one total for all regions, so a region cannot override it")
        count = len(self.geography)
        values = np.broadcast_to(np.where(np.isfinite(values) & (values >= 0), values, np.nan), count)
        regional = RegionalValues(values, np.full(count, DEFAULT), np.ones(count))
        item = replace(with_unit(item, unit), regional=regional)
        local = self._local(item, spec, overrides, growth, is_total)
        with located("override"):
            return local.over(item, local.spread(values if is_total else None))

    def _data(
        self,
        item: Input,
        spec: InputSpec,
        table: Dataset[Activity] | None,
        overrides: Sequence[Dataset[Activity]],
        growth: Growth,
    ) -> Input:
        geography = self.geography
        if ledger := self._ledger(item.name, table) if table else None:
            item, read = self._from_table(item, spec, ledger)
        else:
            item = with_unit(item, spec.unit or written_unit(spec))
            read = TableValues(np.full(len(geography) + 1, np.nan), np.zeros(len(geography), np.int64), {})
        written = self._estimates(item, spec)
        item = replace(item, estimates=written, allocate_by=spec.allocate_by or "")
        item = replace(item, base_year=self._base_year(item.name, spec, table))
        is_total = _is_total(spec, item.unit)
        if spec.allocate_by and not is_total:
            raise InputError('only a total can be allocated; add kind = "total" if this is one')

        # Saying that a mass is a rate means that each region has that much of its own.
        one_each = not is_total and units.is_extensive(item.unit)
        grows_by_region = spec.growth is not None and (spec.growth.by_region or spec.growth.from_)
        if not (table or overrides or spec.by_region or spec.allocate_by or grows_by_region):
            if one_each or is_total:
                (self.totals.regional if one_each else self.totals.constant).add(item.name)
            return growth.applied(item, self.year)

        item, given = self._given(item, read)
        if overrides:
            item = self._overridden(item, spec, given, self._local(item, spec, overrides, growth, is_total))
        else:
            item = replace(item, regional=self._spread(given, spec, is_total, self.scope))
        item = growth.applied(item, self.year)
        assert item.regional
        regional = self._completed(item, item.regional, spec, read.row_of)
        if isinstance(read, LogValues):
            regional = read.described(regional)
        self._note_displaced(item, written, regional, read, is_total)
        if ledger:
            ledger.keep_only(set(regional.origins[self.scope].tolist()).difference(written, item.overridden))
        if is_total or one_each:
            self.totals.regional.add(item.name)
        else:
            self._judge_plain_number(item, spec, given, regional)
        return replace(item, regional=regional)

    def _given(self, item: Input, read: TableValues) -> tuple[Input, Floats]:
        """The input with its rows' ranges, and each region's given value. `by_region` wins over a table."""
        hidden = np.append(self.geography.with_descendants(set(item.estimates) - {DEFAULT}), False)
        given = np.where(hidden, np.nan, read.given)
        given[list(item.estimates)] = [estimate.value for estimate in item.estimates.values()]
        ranges = {region: estimate for region, estimate in read.ranges.items() if not hidden[region]}
        return replace(item, estimates={**item.estimates, **ranges}, ranged_rows=tuple(ranges)), given

    def _base_year(self, name: str, spec: InputSpec, table: Dataset[Activity] | None) -> int | None:
        """The year that the input's own values are projected from, if they are."""
        if not spec.growth:
            return None
        if table and (table.content.years is not None or spec.year):
            base_year = year_to_read(table.content, spec, self.year)
            if spec.year and spec.base_year not in (None, spec.year):
                raise InputError("`year` and `base_year` differ; give only one of them")
            if base_year == self.year and not spec.override:
                notify(
                    f"`{name}` has data for {self.year}, so its `growth` is not used.",
                    code="growth-unused",
                    caveat=True,
                )
        elif spec.base_year:
            base_year = spec.base_year
        else:
            raise InputError("`growth` needs `base_year`, the year that the value is for")
        return None if base_year == self.year else base_year

    def _local(
        self,
        item: Input,
        spec: InputSpec,
        tables: Sequence[Dataset[Activity]],
        growth: Growth,
        is_total: bool,
    ) -> LocalValues:
        local = LocalValues(item, self.geography, self.scope, self.year, growth)
        with located("override"):
            for number, (own, table) in enumerate(zip(spec.override or (), tables, strict=True), 1):
                ledger = self._ledger(f"{item.name}.override" + f"[{number}]" * (len(tables) > 1), table)
                local.add(own, table, ledger, is_total=is_total)
        return local

    def _overridden(self, item: Input, spec: InputSpec, given: Floats, local: LocalValues) -> Input:
        """The input in every region, with its overrides applied.

        An allocated total stays whole, so the regions with no override share what is left."""
        is_total = _is_total(spec, item.unit)
        replaced = self._replaced(spec, given, local) if is_total else None
        with located("override"):
            values = local.spread(replaced)
        if spec.allocate_by:
            regional = self._spread(local.in_place_of(given, values), spec, is_total, self.scope)
            unshared = ~self.geography.is_leaf & ~np.isnan(values.values)
            above = np.append(self.geography.with_ancestors(unshared), unshared.any())
            if above[regional.origins[self.scope]].any():
                which = listing(map(self.geography.label, np.flatnonzero(unshared).tolist()))
                notify(
                    f"The override of `{item.name}` for {which}, outside the run, does not fit the regions "
                    "within it. The run's regions share what is left after that total. Run without "
                    "`regions` to see the cause.",
                    code="total-exceeded",
                )
        else:
            regional = self._spread(given, spec, is_total, self.scope & ~local.covered)
        return local.over(replace(item, regional=regional), values)

    def _replaced(self, spec: InputSpec, given: Floats, local: LocalValues) -> Floats:
        """What the input would be without overrides. An override's total is shared in proportion to this."""
        origins = local.origins
        sharing = local.covered & self.geography.is_leaf & (origins != np.arange(len(origins)))
        with collect_notices():  # those that still hold come with the input's final values
            values = self._spread(given, spec, True, self.scope & sharing).values
        if spec.allocate_by:
            sums = np.bincount(origins[sharing] + 1, values[sharing], len(origins) + 1)[origins + 1]
            return np.where(sums > 0, values, self._weights(spec.allocate_by))
        return np.nan_to_num(values) if spec.missing == "zero" else values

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
        is_local = np.isin(regional.origins, list(item.overridden))
        is_written = np.isin(regional.origins, named) & ~is_local
        rows = np.flatnonzero(~np.isnan(read.given[:-1]) & geography.with_descendants(named))
        # A value for the very region of a row is meant to replace it.
        hidden = self.scope & is_written & geography.with_descendants(set(rows.tolist()).difference(named))
        hidden &= ~np.isin(np.arange(len(geography)), named)
        if hidden.any():
            notify(
                f"`by_region` for a larger region wins over {item.table}, whose rows for "
                f"{geography.summarise(hidden)} have no effect.",
                code="table-rows-overridden",
                regions=geography.codes[hidden],
            )
        if (replaced := self.scope & is_local & geography.with_descendants(named)).any():
            notify(
                f"{item.override} wins over the `by_region` of `{item.name}` in "
                f"{geography.summarise(replaced)}.",
                code="by-region-overridden",
                regions=geography.codes[replaced],
            )
        blank = self.scope & (read.row_of > 0) & np.isnan(read.given[:-1]) & (regional.origins != DEFAULT)
        if (blank := blank & ~is_written & ~is_local).any():
            taken = "a share of the larger region's total" if is_total else "the larger region's value"
            notify(
                f"{item.table} is blank for {geography.summarise(blank)}, and takes {taken} there.",
                code="blank-filled",
                regions=geography.codes[blank],
            )

    def _judge_plain_number(
        self, item: Input, spec: InputSpec, given: Floats, regional: RegionalValues
    ) -> None:
        """A plain number may be a count or a rate. Decide from its values."""
        is_leaf = self.geography.is_leaf
        if _may_be_count(item, spec, given):
            larger = ~np.isnan(given[:-1]) | np.isin(np.arange(len(is_leaf)), list(item.overridden))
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

    def _from_table(self, item: Input, spec: InputSpec, ledger: Ledger) -> tuple[Input, TableValues]:
        table = ledger.table
        year = year_to_read(table.content, spec, self.year)
        with located(table.name):
            if spec.interpolate and table.content.years is None:
                raise InputError("`interpolate` needs a column of years; name it with `year_column`")
            if not (years := years_around(table.content, spec, year)):
                raise InputError(no_rows(table.content, year, may_interpolate=True))
            found = table.content.columns[0] if spec.sum else table.content.column(spec.column or item.name)
        if spec.sum:
            label = f"{table.name}, sum of {spec.sum}"
            citation = with_constants(item.citation or table.citation, spec)
            item = replace(item, unit=found.unit, table=label, dataset=table.name, citation=citation)
            return item, read_log_values(ledger, spec, self.geography, self.nearby)
        rescaled = item.name in self._rescaled
        column = TableColumn(table, found, spec, years[0], rescaled=rescaled, base_year=spec.base_year)
        item = replace(
            with_unit(item, column.unit),
            table=column.label,
            dataset=table.name,
            citation=item.citation or table.citation,
        )
        is_total = _is_total(spec, item.unit) or _may_be_count(item, spec, column.values)

        in_unit = spec.model_copy(update={"unit": column.unit})

        @cache
        def of_year(each: int) -> TableValues:
            own = column if each == years[0] else TableColumn(table, found, in_unit, each, rescaled=rescaled)
            values = own.by_region(
                item, self.geography, self.nearby, ledger, is_total=is_total, is_override=False
            )
            if own is not column:
                own.problems.raise_if_any()
            return values

        read = of_year(years[0])
        if spec.interpolate:
            read, words = interpolated(of_year, ledger, found, year, self.geography, self.nearby)
            if words:
                item = replace(item, interpolated=words)
                notify(f"`{item.name}` is interpolated for {year}, {words}.", code="interpolated")
        if spec.missing == "error" and not (spec.by_region or spec.override):
            fault = f"lacks a value before or after {year}" if spec.interpolate else "is blank"
            for region in np.flatnonzero(self.scope & (read.row_of > 0) & np.isnan(read.given[:-1])).tolist():
                if np.isnan(read.given[self.geography.lineage[:, region]]).all():
                    column.problems.add(
                        f"{found.name} {fault} for {self.geography.label(region)}; fill it, or set "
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

    def _weights(self, allocate_by: str) -> Floats:
        weights = np.broadcast_to(self._evaluation.formula(allocate_by).magnitude[:, 0], len(self.geography))
        if (weights < 0).any() or np.isinf(weights[self.geography.is_leaf]).any():
            raise InputError(f"`{allocate_by}` is negative or infinite in some regions")
        return weights

    def _spread(self, given: Floats, spec: InputSpec, is_total: bool, needed: Mask) -> RegionalValues:
        """Give the smallest regions their values.

        A total that cannot be shared out is refused only if one of the `needed` regions lies within it."""
        geography = self.geography
        if not is_total:
            return inherit(geography, given)
        weights = self._weights(spec.allocate_by) if spec.allocate_by else None
        over = self.scope if spec.allocate_over is None else leaves_of(spec.allocate_over, geography)
        if weights is not None:
            # An optional region without a weight is not covered, so it takes no share.
            absent = np.isnan(weights) & geography.with_descendants(np.flatnonzero(geography.optional))
            weights, over = np.where(absent, 0.0, weights), over & ~absent
        shared = allocate(
            geography, given, weights, scope=needed, default_over=over, gaps=spec.missing != "error"
        )
        rivals = ~self.scope & ~np.isnan(shared.values) & np.isin(shared.origins, shared.origins[self.scope])
        for name in needed_inputs(self.inputs, parse_formula(spec.allocate_by or "1").names):
            if (empty := rivals & self._taken_as_zero.get(name, False)).any():
                notify(
                    f"`{name}` counts as zero for {geography.summarise(empty)}, outside the run, so "
                    "the run's regions take their part of a total too.",
                    code="zero-outside-run",
                )
        return shared

    def _completed(
        self, item: Input, regional: RegionalValues, spec: InputSpec, row_of: Indices
    ) -> RegionalValues:
        geography, missing = self.geography, spec.missing
        lacking = np.isnan(regional.values) & geography.is_leaf
        has_any = geography.with_ancestors(geography.is_leaf & (~lacking | (row_of > 0)))
        lacking &= ~geography.with_descendants(np.flatnonzero(geography.optional & ~has_any))
        if spec.date_column and missing == "zero" and (lacking & self.scope).any():
            note_empty_regions(item.name, lacking & self.scope, self.scope, geography)
        elif (lacking & self.scope).any():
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
                code="value-missing",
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
