"""A run: a frozen result, and all that can be asked of it."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from inventory.api.arguments import FilePath, Months, Names, TableOrPath, names, selected
from inventory.api.outputs.tables import plain, region_table
from inventory.api.repository import RunState
from inventory.engine.results.accounts import account_table
from inventory.engine.results.notices import notices_that_apply
from inventory.engine.results.totals import burned_table, emission_table
from inventory.engine.results.view import View, view_of
from inventory.model.selection import Selection
from inventory.notices import collect_notices, notify
from inventory.readers.catalogue import climate_constants
from inventory.readers.tables import table_source

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure

    from inventory.engine.explanation import Explanation
    from inventory.engine.measures.target_search import Target
    from inventory.engine.uncertainty.intervals import Uncertainty


class Run:
    """A calculated inventory. Get one from `Project.run` or `Project.get`; it never changes.

    Attributes:
        name: The name that it is stored under.
        version: Its number among the runs of that name, or 0 while it is not stored.
        label: `name@version`.
        title: What reports and maps call it.
        year: The inventory's year. For a financial year, it is the calendar year in which that starts.
        unit: The unit of mass in which results are given by default.
        pollutants: The codes of the pollutants that it has.
        notices: Every warning and caveat that applies to it, as text.

    Example:
        >>> run = project.run("demo-georgia")
        >>> run.emissions(pollutants="PM2.5")
    """

    def __init__(self, state: RunState) -> None:
        self._state = state
        self._result = result = state.result
        self.name = result.name
        self.version = result.version  # 0 while it is not stored
        self.label = result.label
        self.year = result.calculation.year
        self.unit = result.calculation.unit
        self.title = result.calculation.title
        self.notices = result.notices
        self.pollutants = result.calculation.pollutant_codes
        if state.is_narrowed:
            with collect_notices():  # each request says how it read the names
                view = state.part()
            self.title, self.pollutants = view.calculation.title, view.pollutants
            self.notices = tuple(notices_that_apply(result.notices, view))

    def __repr__(self) -> str:
        return f"<Run {self.label}: {self.title}, {self._result.calculation.reporting_year}>"

    @property
    def levels(self) -> tuple[str, ...]:
        """The levels of its geography, from the top down, and then those of its areas."""
        return self._result.calculation.levels

    @property
    def recipe(self) -> str:
        """TOML that gives this run again on the same database."""
        from inventory.api.scenarios import short_recipe

        return short_recipe(self._state, self._state.base) if self._state.base else self._result.recipe

    @property
    def baseline(self) -> "Run | None":
        """The stored run that this scenario started from, or None if none was recorded or it was deleted."""
        state, label = self._state, self._result.baseline
        if state.base:
            return Run(state.base)
        return Run(state.repository.load(label)) if label and state.repository.store.has_run(label) else None

    @property
    def measures(self) -> list[dict[str, Any]]:
        """The measures that this scenario adds to its `baseline`, as `with_measures` takes them."""
        return list(tomllib.loads(self._result.changes).get("measures", ()))

    def warnings(self, *, regions: Names = None, pollutants: Names = None) -> list[str]:
        """List the warnings that touch a request. `notices` has these and the method's standing caveats.

        Args:
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.

        Returns:
            The text of each warning.

        Example:
            >>> run.warnings(regions="Hall", pollutants="PM2.5")
        """
        view = self._state.part(selected(regions=regions, pollutants=pollutants))
        return [notice for notice in notices_that_apply(self.notices, view) if not notice.is_caveat]

    def inputs(self) -> pd.DataFrame:
        """Show how each table was read, with every row accounted for.

        Returns:
            A row for each table: `input, file, region_column, column, unit, year, rows, rows_used, total`.
            `total` is the sum of the rows used, where they add up. `left_out` says in words why the other
            rows were left out, and a column for each reason counts them.

        Example:
            >>> run.inputs()
        """
        if not self._result.calculation.accounts:
            notify(
                "This run was stored without an account of its tables. Run it again for one.",
                code="no-account",
            )
        return account_table(self._result.calculation)

    def select(
        self,
        *,
        regions: Names = None,
        sources: Names = None,
        sccs: Names = None,
        pollutants: Names = None,
        months: Months = None,
    ) -> "Run":
        """Narrow the run. A baseline that it is compared with is narrowed in the same way.

        Args:
            regions: Only these regions, by code or name, at any level.
            sources: Only these sources, by their names in the recipe.
            sccs: Only the sources with these SCCs.
            pollutants: Only these pollutants, by code, name or CAS number.
            months: Only these months, as numbers, names or ranges such as "5-9" or "Nov-Feb".

        Returns:
            A run whose tables, maps and files hold only that part. It cannot be stored.

        Example:
            >>> run.select(regions="Hall", months="5-9").emissions(pollutants="VOC", unit="short_ton/day")
        """
        selection = selected(
            regions=regions, pollutants=pollutants, sources=sources, sccs=sccs, months=months
        )
        self._state.view(selection)
        return Run(self._state.narrowed(selection))

    def only_sources(self, sources: Names) -> "Run":
        """Narrow the run to some of its sources. Unlike `select`, it leaves a baseline as it is.

        Args:
            sources: Their names in the recipe. None means all.

        Returns:
            A run whose tables, maps and files hold only those sources. It cannot be stored.

        Example:
            >>> run.only_sources("household").emissions()
        """
        result = self._result.only_sources(names(sources))
        if result is self._result:
            return self
        result = replace(result, notices=tuple(notices_that_apply(result.notices, view_of(result))))
        return Run(replace(self._state, result=result))

    def regions(self) -> pd.DataFrame:
        """List the run's regions, and the larger regions that they lie in.

        Returns:
            A table with the columns `region, name, parent, level`.

        Example:
            >>> run.regions().head()
        """
        return region_table(self._state.view())

    def emissions(
        self,
        by: Names = None,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
        biogenic: bool = True,
    ) -> pd.DataFrame:
        """Total the emissions by pollutant and by any groups.

        Args:
            by: Groups: any of "region", a level such as "state", "scc", "source", "category", "material"
                and "month".
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.

        Returns:
            A table with the groups and `pollutant, emissions, unit`. A `coverage` column is added where
            the factors cover only part of the mass. An unknown figure is NaN. In a programme, the column
            `emissions` is called `avoided`.

        Example:
            >>> run.emissions("county", pollutants="PM2.5", unit="t")
        """
        return plain(
            emission_table(self._view(selected(by, regions, pollutants, unit, co2e, biogenic))).frame
        )

    def burned(self, by: Names = None, *, regions: Names = None, unit: str | None = None) -> pd.DataFrame:
        """Total the mass burned, after measures.

        Args:
            by: Groups: any of "region", a level such as "state", "scc", "source", "category", "material"
                and "month".
            regions: Only these regions, by code or name, at any level.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.

        Returns:
            A table with the groups and `burned, combustible, unit`. A programme has `collected` too, and
            its `burned` is the part of that which would have burned.

        Example:
            >>> run.burned("material")
        """
        return plain(burned_table(self._view(selected(by, regions, unit=unit))).frame)

    def compare(
        self,
        baseline: "Run | TableOrPath",
        by: Names = None,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
        biogenic: bool = True,
    ) -> pd.DataFrame:
        """Subtract a baseline from this run.

        Args:
            baseline: Another run, a stored run's name, or an NEI, FF10 or exported file or DataFrame.
            by: Groups: any of "region", a level such as "state", "scc", "source", "category", "material"
                and "month".
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.

        Returns:
            A table with the groups and `pollutant, baseline, scenario, change, change_percent, unit`.

        Example:
            >>> ban.compare(run, "county", pollutants="PM2.5")
        """
        from inventory.api.analysis.comparing import compare_sides

        sides = [baseline._state if isinstance(baseline, Run) else baseline, self._state]
        selection = selected(by, regions, pollutants, unit, co2e, biogenic)
        return plain(compare_sides(self._state.repository, sides, selection).frame)

    def why(
        self,
        baseline: "Run | str",
        by: Names = None,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
        biogenic: bool = True,
        cells: bool = False,
        plot: FilePath | None = None,
    ) -> pd.DataFrame:
        """Split the change from a baseline among its causes, as Shapley values.

        Args:
            baseline: Another run, or a stored run's name. It may be for another year.
            by: Groups, as in `emissions`.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.
            cells: List the values that changed instead, as `driver, item, region, baseline, scenario, unit`.
            plot: A PNG, SVG or PDF file for a waterfall chart.

        Returns:
            A table with `driver`, the groups and `pollutant, change, unit`. The parts add up to the change.

        Example:
            >>> ban.why(run, pollutants="PM2.5")
        """
        from inventory.api.analysis.causes import why

        view = self._view(selected(by, regions, pollutants, unit, co2e, biogenic), baseline)
        return why(view, cells=cells, plot=plot)

    def climate(
        self,
        against: "Run | str | None" = None,
        by: Names = None,
        *,
        co2e: str = "AR5",
        horizon: int = 100,
        regions: Names = None,
        unit: str | None = None,
    ) -> pd.DataFrame:
        """Net landfill gas and truck exhaust off the greenhouse gases that this scenario keeps from burning.

        Args:
            against: The baseline, as a run or a stored run's name. The default is the scenario's own.
                A programme takes none.
            by: "year" gives the landfill's methane in each year instead, as `year, methane, co2e, unit`.
            co2e: The IPCC report, "AR5" or "AR6", whose 100-year potentials weigh the gases.
            horizon: The years over which landfill gas is counted.
            regions: Only these regions, by code or name, at any level.
            unit: A unit of mass, such as "t" or "short_ton". The default is the recipe's.

        Returns:
            A table with `term, co2e, unit` for burning, landfill, trucks and the net. A cut is negative. A
            term that cannot be calculated is NaN, as is the net then, and a column `note` says why. A
            programme's terms have a 95% interval, from `low` to `high`.

        Example:
            >>> town = project.run("za-zamdela")
            >>> town.with_measures([{"kind": "collection", "share": "10 %", "diesel": "5 L/t"}]).climate(town)
        """
        from inventory.engine.analysis.climate import net_climate

        view = self._view(selected(by, regions, unit=unit), against or self.baseline)
        return net_climate([view], climate_constants(), co2e, horizon)

    def with_measures(
        self,
        measures: Iterable[Mapping[str, Any]],
        *,
        inputs: Mapping[str, Any] | None = None,
        title: str | None = None,
    ) -> "Run":
        """Make a scenario from this run, in memory. It reads no file, and stores nothing.

        Args:
            measures: Bans, collections and switches, each a dict with the keys of a recipe's measure.
                A `from` may name an imported table.
            inputs: Changes to inputs, with the keys of a recipe's `[inputs]`.
            title: What reports and maps call the scenario.

        Returns:
            The scenario. `Project.save` stores it.

        Example:
            >>> run.with_measures([{"kind": "ban", "regions": ["Hall"], "compliance": "75 %"}])
        """
        from inventory.api.scenarios import add_measures

        return Run(add_measures(self._state, measures, inputs, title))

    def target(
        self,
        pollutant: str,
        cut: str | float,
        *,
        compliance: str | float | None = None,
        rank: str = "avoided",
        level: str | None = None,
        against: "Run | str | None" = None,
        regions: Names = None,
        unit: str | None = None,
    ) -> "Target":
        """Find the fewest regions in which a ban cuts a pollutant by a given share.

        Args:
            pollutant: A code, name or CAS number.
            cut: The share to cut, such as "50 %". A cut out of reach is refused, with the most that can be.
            compliance: The ban's compliance. The default is 75 %.
            rank: "avoided" takes the largest savings first, and "per-resident" the largest per resident.
            level: The level to choose from, such as "state". The default is the smallest regions.
            against: A baseline to measure the cut from, so that this run's own measures count towards it.
            regions: The area whose emissions are to be cut. The default is the whole run.
            unit: A unit of mass. The default is the recipe's.

        Returns:
            An object with `regions`, a table of the chosen regions; `curve`, the same table for every region
            that would help; `existing_percent`; and `ban`, the measure that gives the cut.

        Example:
            >>> found = run.target("PM2.5", "50 %")
            >>> run.with_measures([found.ban])
        """
        from inventory.engine.measures.target_search import find_target

        view = self._view(selected(None, regions, str(pollutant), unit or self.unit), against)
        view.require("a target")
        return find_target(view, cut, compliance=compliance, rank=rank, level=level)

    def explain(self, region: str, pollutant: str, *, unit: str | None = None) -> "Explanation":
        """Show the calculation for one region and pollutant, with the source of each step.

        Args:
            region: One of the smallest regions, by code or name.
            pollutant: A code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.

        Returns:
            The explanation. Its `to_frame()` gives a row for each step.

        Example:
            >>> run.explain("Hall", "CO").to_frame()
        """
        from inventory.engine.explanation import explain

        return explain(self._view(selected(None, str(region), str(pollutant), unit)))

    def uncertainty(
        self,
        by: Names = None,
        *,
        against: "Run | str | None" = None,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        draws: int = 2000,
        seed: int = 0,
        co2e: str | None = None,
        biogenic: bool = True,
    ) -> "Uncertainty":
        """Estimate 95% intervals by Monte Carlo, from the ranges that the inputs and factors state.

        Args:
            by: Groups: any of "region", a level such as "state", "scc", "source", "category", "material"
                and "month".
            against: A baseline. The intervals are then those of the change, on shared draws.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            draws: The number of trials.
            seed: The same seed gives the same digits.
            co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.

        Returns:
            An object with `intervals` (the groups and `emissions, mean, low, high, unit`), `ranking` (each
            input's share of the variance), `fixed` (what states no uncertainty) and `unstated` (by pollutant,
            the share of the total that states none for its mass or its factor).

        Example:
            >>> run.uncertainty(pollutants="PM2.5").intervals
        """
        from inventory.engine.uncertainty.intervals import simulate

        found = simulate(
            [self._view(selected(by, regions, pollutants, unit, co2e, biogenic), against)], draws, seed
        )
        return replace(found, intervals=plain(found.intervals))

    def check(
        self,
        *,
        against: "Run | TableOrPath | None" = None,
        threshold: str | float = "20 %",
        codes: TableOrPath | Iterable[TableOrPath] | None = None,
        regions: Names = None,
        pollutants: Names = None,
    ) -> pd.DataFrame:
        """Run the quality checks.

        Args:
            against: Another run, or a file or DataFrame as in `compare`, to look for large changes from.
            threshold: The size of a change that counts as large.
            codes: Files with EPA's current lists of pollutant codes and SCCs.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.

        Returns:
            A table with a row for each finding, errors first. It is empty if all checks pass.

        Example:
            >>> run.check()
        """
        from inventory.api.outputs.checking import check

        locate = self._state.repository.load_or_locate
        other = against._state if isinstance(against, Run) else None if against is None else locate(against)
        given = [codes] if isinstance(codes, str | os.PathLike | pd.DataFrame) else codes or ()
        lists = [table_source(table, "codes") for table in given]
        selection = selected(None, regions, pollutants, self.unit)
        view = self._state.view(selection, other if isinstance(other, RunState) else None)
        return check(view, None if isinstance(other, RunState) else other, lists, threshold)

    def export(
        self,
        path: FilePath,
        *,
        format: str | None = None,
        regions: Names = None,
        pollutants: Names = None,
        sources: Names = None,
        **options: Any,
    ) -> None:
        """Write a table, a GIS or gridded file, or an agency format.

        Args:
            path: The file to write. One of that name is replaced.
            format: Such as "csv", "xlsx", "gpkg", "netcdf", "ff10" or "cers". The default follows the suffix.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            sources: Only these sources, by their names in the recipe.
            options: The format's own options, such as `unit`, `level`, `against`, `monthly` or `grid`.
                docs/exports.md and docs/gis.md list them.

        Example:
            >>> run.export("counties.csv", unit="t")
        """
        from inventory.api.outputs.exporting import export

        selection = selected(regions=regions, pollutants=pollutants, sources=sources)
        against = self._loaded(options.pop("against", None))
        export([self._state], Path(path), format, selection, options | {"against": against})

    def pack(self, path: FilePath) -> None:
        """Write the recipe and all of its data as readable files in one zip.

        `Project.run` gives the same digits from that file, in any database and with no network.

        Args:
            path: The file to write. Its name ends in .zip.

        Example:
            >>> run.pack("georgia.zip")
        """
        from inventory.api.recipes.packs import write_pack

        self._state.require_whole("packed")
        write_pack(self._result, self._state.datasets(), Path(path))

    def to_geodataframe(
        self,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        level: str | None = None,
        against: "Run | str | None" = None,
    ) -> "GeoDataFrame":
        """Join the emissions to the regions' shapes.

        Args:
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            level: Sum to this level of the geography, such as "state".
            against: A baseline. The columns then give the change from it.

        Returns:
            A GeoDataFrame with a feature for each region and a column for each pollutant.

        Example:
            >>> run.to_geodataframe(pollutants="CO")
        """
        from inventory.exports.gis.features import to_geodataframe

        view = self._view(selected(None, regions, pollutants, unit), against)
        return to_geodataframe(view, self._state.boundaries(), level)

    def map(
        self,
        path: FilePath | None = None,
        *,
        pollutant: Names = None,
        regions: Names = None,
        level: str | None = None,
        unit: str | None = None,
        per: str | None = None,
        against: "Run | str | None" = None,
        title: str | None = None,
        sources: Names = None,
    ) -> "Figure | None":
        """Draw a choropleth map of one pollutant, or write a map to explore in a browser.

        Args:
            path: A PNG, SVG or PDF file to save it as. An HTML file has zoom and a choice of pollutant.
            pollutant: A code, name or CAS number. An HTML map takes several, and by default offers all.
            regions: Only these regions, by code or name, at any level.
            level: Sum to this level of the geography, such as "state".
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            per: "km2", or the name of an input such as "population", to divide by.
            against: A baseline. The map then shows the change from it.
            title: A title in place of the run's own.
            sources: Only these sources, by their names in the recipe.

        Returns:
            The Matplotlib figure, or None for an HTML map.

        Example:
            >>> run.map("georgia.png", pollutant="PM2.5", per="population")
        """
        from inventory.api.outputs.mapping import map_view

        view = self._view(selected(None, regions, pollutant, unit, sources=sources), against)
        options = {"level": level, "per": per, "title": title, "keep_unit": bool(unit)}
        return map_view(view, self._state.boundaries(), None if path is None else Path(path), options)

    def report(
        self,
        path: FilePath,
        *,
        against: "Run | str | None" = None,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        sources: Names = None,
    ) -> None:
        """Write a report, or a programme's statement, as one self-contained HTML page.

        Args:
            path: The file to write. Its name ends in .html.
            against: A baseline to compare with.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants. The first leads the headline, the map and the worked example.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            sources: Only these sources, by their names in the recipe.

        Example:
            >>> ban.report("ban.html", against=run)
        """
        from inventory.api.outputs.reporting import report

        view = self._view(selected(None, regions, pollutants, unit, sources=sources), against)
        report([view], self._state.boundaries(), Path(path))

    def _view(self, selection: Selection, against: "Run | str | None" = None) -> View:
        return self._state.view(selection, self._loaded(against))

    def _loaded(self, run: "Run | str | None") -> RunState | None:
        if isinstance(run, Run):
            return run._state
        return self._state.repository.load(run) if run else None


def state_of(run: Run) -> RunState:
    """For the rest of `inventory.api`. It is a function so that it is no part of the public class."""
    return run._state
