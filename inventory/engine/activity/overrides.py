"""Local data over defaults: the regions in an input's `override` tables take their values and ranges."""

from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.allocation import allocate, inherit
from inventory.engine.activity.projection import Growth, has_year, no_rows
from inventory.engine.activity.stated import StatedColumn
from inventory.engine.activity.table_values import TableColumn, TableValues, value_column
from inventory.errors import listing
from inventory.model.activity import Activity, ActivityColumn
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.recipes import ColumnSpec
from inventory.model.regions import Geography
from inventory.model.runs import Input, Override, RegionalValues
from inventory.notices import notify


class LocalValues:
    """The rows of an input's overrides. A later row replaces those for its region and the regions in it."""

    def __init__(self, item: Input, geography: Geography, scope: Mask, year: int, growth: Growth) -> None:
        """`scope` is the run's leaves."""
        self._item, self._geography, self._scope = item, geography, scope
        self._year, self._growth = year, growth
        self._given = np.full(len(geography) + 1, np.nan)  # as for `inherit`
        self._years = np.full(len(geography) + 1, float(year))  # the year that each value is for
        self._ranges: dict[int, Estimate] = {}
        self._overrides: list[Override] = []
        self._ledgers: list[tuple[Ledger, int]] = []  # each override's, and the year of its rows

    @property
    def covered(self) -> Mask:
        """The regions that have a local value, and all that lies in them."""
        return self._geography.with_descendants(np.flatnonzero(~np.isnan(self._given)))

    @property
    def origins(self) -> Indices:
        """[region]: the nearest region that has a local value, or DEFAULT."""
        return self._geography.nearest(~np.isnan(self._given[:-1]))

    def add(self, spec: ColumnSpec, table: Dataset[Activity], ledger: Ledger, *, is_total: bool) -> None:
        item, geography, content = self._item, self._geography, table.content
        found = value_column(table, spec, item.name)
        if not (years := self._years_to_read(spec, table, found)):
            return
        if not (spec.unit or spec.map):
            spec = spec.model_copy(update={"unit": _assumed_unit(table, found, item, spec)})
        nearby = geography.with_ancestors(self._scope)
        listed, served = np.zeros((2, len(geography)), bool)
        for year in years:
            column = TableColumn(
                table,
                found,
                spec,
                year,
                rescaled=False,
                base_year=None if content.years is not None else item.base_year,
            )
            read = column.by_region(item, geography, nearby, ledger, is_total=is_total, is_override=True)
            column.problems.raise_if_any()
            origins = tuple(np.flatnonzero(~np.isnan(read.given)).tolist())
            is_dated = content.years is not None or spec.year
            is_projected = self._growth.words and year != self._year
            base_year = (year if is_projected else None) if is_dated else item.base_year
            self._lay_over(Override(column.label, spec.source or table.citation, origins, base_year), read)
            self._ledgers.append((ledger, year))
            listed |= geography.with_descendants(np.flatnonzero(read.row_of))
            served |= geography.with_descendants(origins)
        if (blank := self._scope & listed & ~served).any():
            notify(
                f"{column.label} is blank for {geography.summarise(blank)}, so `{item.name}` is not "
                "overridden there.",
                code="override-blank",
                regions=geography.codes[blank],
            )
        if not (self._scope & served).any():
            effect = f"`{item.name}` is not overridden"
            if item.allocate_by and served.any():
                effect = f"it can only change what is left for them of a total of `{item.name}`"
            notify(
                f"{table.name} has no value for a region of this run, so {effect}.",
                code="override-unused",
            )
        elif base_year and not is_dated:
            notify(
                f"{table.name} gives no year, so its values are taken to be for {base_year}, as those of "
                f"`{item.name}` are, and are projected. To say which year they are for, give the override "
                "a `year`.",
                code="override-undated",
                regions=geography.codes[self._scope & served],
            )

    def spread(self, replaced: Floats | None) -> RegionalValues:
        """The local values in the leaves, each for its own year.

        Totals are shared in proportion to `replaced`, the input's own values. Rates have none.
        """
        geography = self._geography
        if replaced is None:
            return inherit(geography, self._given)
        origins = self.origins
        years = self._years[origins]
        values, weights = np.where(geography.is_leaf, self._given[:-1], np.nan), np.ones(len(geography))
        larger = np.flatnonzero(~geography.is_leaf & ~np.isnan(self._given[:-1]))
        turns = np.column_stack([-geography.depths[larger], self._years[larger]])
        # From the smallest regions up, as a total is shared less what its parts hold in its own year.
        for turn in np.unique(turns, axis=0):
            totals, year = larger[(turns == turn).all(axis=1)], int(turn[1])
            given = np.append(values * self._growth.between(years, year), np.nan)
            given[totals] = self._given[totals]
            shared = allocate(
                geography,
                given,
                replaced * self._growth.between(self._item.base_year or self._year, year),
                scope=self._scope,
                default_over=np.zeros(len(geography), bool),
                gaps=False,
                weights_name=f"`{self._item.name}` itself",
            )
            takers = np.isin(origins, totals)
            values[takers], weights[takers] = shared.values[takers], shared.weights[takers]
            # Outside the run, a total that cannot be shared is still taken from the one above it.
            unshared = origins[takers & geography.is_leaf & np.isnan(values)]
            values[unshared] = self._given[unshared]
        return RegionalValues(values, origins, weights)

    def in_place_of(self, given: Floats, local: RegionalValues) -> Floats:
        """The input's own `given` values, with the local ones carried to their year and put in."""
        carried = self._growth.between(self._years[local.origins], self._item.base_year or self._year)
        return np.append(np.where(self.covered, local.values * carried, given[:-1]), given[-1])

    def over(self, item: Input, local: RegionalValues) -> Input:
        """The input with the local values on top. Every other region keeps its value and its range."""
        below = item.regional
        assert below
        serving = set(self.origins[self._scope].tolist())
        for override, (ledger, year) in zip(self._overrides, self._ledgers, strict=True):
            ledger.keep_only(serving.intersection(override.origins), year)
        covered = np.append(self.covered, False)
        kept = {origin: estimate for origin, estimate in item.estimates.items() if not covered[origin]}
        return replace(
            item,
            estimates=kept | self._ranges,
            ranged_rows=tuple(origin for origin in item.ranged_rows if origin in kept),
            overrides=tuple(override for override in self._overrides if override.origins),
            regional=RegionalValues(
                np.where(covered[:-1], local.values, below.values),
                np.where(covered[:-1], local.origins, below.origins),
                np.where(covered[:-1], local.weights, below.weights),
            ),
        )

    def _years_to_read(self, spec: ColumnSpec, table: Dataset[Activity], column: ActivityColumn) -> list[int]:
        """The years whose rows are read, earliest first.

        With `growth`, these are each region's latest year up to the run's."""
        content, year, name = table.content, spec.year or self._year, self._item.name
        if content.years is None:
            return [year]
        has_value = column.has_value
        is_carried = bool(self._growth.words) and not spec.year
        serves = content.years <= year if is_carried else content.years == year
        rows = np.flatnonzero(serves & has_value)
        rows = rows[np.argsort(content.years[rows])]
        latest = dict(zip(content.regions[rows], content.years[rows], strict=True))
        if not latest and not has_year(content, year):
            notify(
                f"`{name}` is not overridden by {table.name}: {no_rows(content, year)}.",
                code="override-unused",
            )
            return []
        left = [label for label in dict.fromkeys(content.regions[~serves & has_value]) if label not in latest]
        nearby = self._geography.with_ancestors(self._scope)
        left = [label for label in left if nearby[list(self._geography.candidates(label, nearby))].any()]
        if left and not spec.year:
            cure = "" if is_carried else ' To carry earlier years forward, give it growth = "0 %/year".'
            notify(
                f"{table.name} has values for {listing(left)} only in other years than {year}, so it does "
                f"not override `{name}` there.{cure}",
                code="override-other-years",
            )
        return sorted(set(map(int, latest.values()))) or [year]

    def _lay_over(self, override: Override, read: TableValues) -> None:
        geography, origins = self._geography, list(override.origins)
        covered = geography.with_descendants(origins)
        hidden = covered & ~np.isnan(self._given[:-1]) & np.isnan(read.given[:-1])
        if (lost := self._scope & geography.with_descendants(np.flatnonzero(hidden))).any():
            notify(
                f"A later value for a larger region, in {override.table}, replaces the earlier local "
                f"values of `{self._item.name}` in {geography.summarise(lost)}.",
                code="override-replaced",
                regions=geography.codes[lost],
            )
        self._given[:-1][covered] = read.given[:-1][covered]
        self._years[origins] = override.base_year or self._year
        self._ranges = {at: own for at, own in self._ranges.items() if not covered[at]} | read.ranges
        self._overrides = [
            *(
                replace(own, origins=tuple(o for o in own.origins if not covered[o]))
                for own in self._overrides
            ),
            override,
        ]


def _assumed_unit(
    table: Dataset[Activity], column: ActivityColumn, item: Input, spec: ColumnSpec
) -> str | None:
    """The unit of a column that states none.

    It is the input's unit, except for a share, where 0.3 is read as 30 %."""
    if column.unit or column.percent.any() or column.numbers is None:
        return None
    if StatedColumn(table.content, column, np.arange(len(column.numbers)), spec).unit_column:
        return None
    one = units.parse_unit(item.unit)
    if units.describe(one) == "percent" and np.nan_to_num(column.numbers).max() <= 1:
        notify(
            f"`{column.name}` in {table.name} has no unit and is nowhere above 1, so it is read as "
            'fractions. To confirm that, give the override unit = "1".',
            code="override-unit-assumed",
        )
        return "1"
    if "[mass]" in one.dimensionality or one.magnitude != 1:
        notify(
            f"`{column.name}` in {table.name} has no unit, so it is read in {item.unit}, as `{item.name}` "
            "is. To confirm that, put the unit in its heading.",
            code="override-unit-assumed",
        )
    return item.unit
