"""A run: a frozen result, and all that can be asked of it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from inventory.api.arguments import FilePath, Names, groups, names
from inventory.api.repository import RunState
from inventory.engine.results.totals import burned_table, emission_table
from inventory.errors import InputError
from inventory.model.runs import Result

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure

    from inventory.engine.explanation import Explanation
    from inventory.engine.uncertainty.intervals import Uncertainty


class Run:
    """Get one from a Project. `regions` and `pollutants` filter, and `unit` defaults to the recipe's."""

    def __init__(self, state: RunState) -> None:
        self._state = state
        self._result = result = state.result
        calculation = result.calculation
        self.name = result.name
        self.version = result.version  # 0 while it is not stored
        self.label = result.label
        self.title = calculation.title
        self.year = calculation.year
        self.unit = calculation.unit
        self.notices = result.notices
        self.pollutants = calculation.pollutant_codes

    def __repr__(self) -> str:
        return f"<Run {self.label}: {self.title}, {self.year}>"

    @property
    def levels(self) -> tuple[str, ...]:
        """The levels of its geography, from the top down."""
        return self._result.calculation.geography.level_names

    @property
    def recipe(self) -> str:
        """TOML that gives this run again on the same database."""
        from inventory.api.scenarios import short_recipe

        return short_recipe(self._state.base, self._state.added) if self._state.base else self._result.recipe

    def regions(self) -> pd.DataFrame:
        """`region, name, parent, level` of the run's regions and all that they lie in."""
        geography, scope = self._result.calculation.geography, self._result.calculation.scope
        parents = np.append(geography.codes, "")[geography.parents]
        columns = {
            "region": geography.codes,
            "name": geography.names,
            "parent": parents,
            "level": geography.levels,
        }
        return pd.DataFrame({name: column[scope] for name, column in columns.items()})

    def emissions(
        self,
        by: Names = None,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
    ) -> pd.DataFrame:
        """Totals by pollutant and any of region, a level, scc, source, material and month.

        `co2e` ("AR5" or "AR6") adds CO2-equivalent as one more pollutant.
        """
        filters = _filters(regions, pollutants)
        return _plain(emission_table(self._result, by=groups(by), unit=unit, co2e=co2e, **filters))

    def burned(self, by: Names = None, *, regions: Names = None, unit: str | None = None) -> pd.DataFrame:
        """The mass burned after measures, and its combustible part."""
        return _plain(burned_table(self._result, by=groups(by), regions=names(regions), unit=unit))

    def compare(
        self,
        baseline: "Run | FilePath",
        by: Names = None,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
    ) -> pd.DataFrame:
        """This run minus a baseline: another run, or a published NEI or FF10 file."""
        options: dict[str, Any] = {"by": groups(by), "unit": unit, **_filters(regions, pollutants)}
        other = self._result_or_file(baseline)
        if isinstance(other, Result):
            from inventory.engine.results.comparison import compare_results

            return _plain(compare_results(other, self._result, co2e=co2e, **options))
        from inventory.api.outputs.checking import compare_with_file

        if co2e:
            raise InputError("a published file has no CO2e to compare with")
        return _plain(compare_with_file(self._result, other, file_is_baseline=True, **options))

    def with_measures(self, measures: Iterable[Mapping[str, Any]]) -> "Run":
        """This run under more measures, each with the keys of a recipe's. Nothing is stored or read."""
        from inventory.api.scenarios import add_measures

        return Run(add_measures(self._state, measures))

    def explain(self, region: str, pollutant: str, *, unit: str | None = None) -> "Explanation":
        """The worked calculation for one region, each step with its source."""
        from inventory.engine.explanation import explain

        return explain(self._result, str(region), str(pollutant), unit)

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
    ) -> "Uncertainty":
        """95% intervals of the emissions, or of their change from `against`."""
        from inventory.engine.uncertainty.intervals import Uncertainty, simulate

        base, filters = self._baseline(against), _filters(regions, pollutants)
        found = simulate(self._result, base, by=groups(by), unit=unit, draws=draws, seed=seed, **filters)
        return Uncertainty(_plain(found.intervals), found.ranking, found.fixed)

    def check(
        self,
        *,
        against: "Run | FilePath | None" = None,
        threshold: str | float = "20 %",
        codes: FilePath | Iterable[FilePath] | None = None,
        regions: Names = None,
        pollutants: Names = None,
    ) -> pd.DataFrame:
        """The rows that fail a quality check.

        A change from `against` past `threshold` is flagged. `codes` are EPA's current lists of codes.
        """
        from inventory.api.outputs.checking import check

        other = None if against is None else self._result_or_file(against)
        lists = (
            [Path(codes)] if isinstance(codes, str | os.PathLike) else [Path(path) for path in codes or ()]
        )
        return check(
            self._result,
            against=other,
            threshold=threshold,
            codes=lists,
            **_filters(regions, pollutants),
        )

    def export(
        self,
        path: FilePath,
        *,
        format: str | None = None,
        regions: Names = None,
        pollutants: Names = None,
        **options: Any,
    ) -> None:
        """Write a file, in the format of its suffix. docs/exports.md lists each format's options."""
        from inventory.api.outputs.exporting import export

        if "against" in options:
            options["against"] = self._baseline(options["against"])
        export([self._state], Path(path), format, {**_filters(regions, pollutants), **options})

    def to_geodataframe(
        self,
        *,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        level: str | None = None,
        against: "Run | str | None" = None,
    ) -> "GeoDataFrame":
        """A feature per region, with a column per pollutant."""
        from inventory.exports.gis.features import to_geodataframe

        base, filters = self._baseline(against), _filters(regions, pollutants)
        return to_geodataframe(
            self._result, self._state.boundaries(), unit=unit, level=level, against=base, **filters
        )

    def map(
        self,
        path: FilePath | None = None,
        *,
        pollutant: str,
        regions: Names = None,
        level: str | None = None,
        unit: str | None = None,
        per: str | None = None,
        against: "Run | str | None" = None,
        title: str | None = None,
    ) -> "Figure":
        """A choropleth, saved as PNG, SVG or PDF if a path is given. `per` is "km2" or an input's name."""
        from inventory.exports.maps import draw_map, save_map

        figure = draw_map(
            self._result,
            self._state.boundaries(),
            pollutant=pollutant,
            regions=names(regions),
            level=level,
            unit=unit,
            per=per,
            against=self._baseline(against),
            title=title,
        )
        if path is not None:
            save_map(figure, Path(path))
        return figure

    def report(
        self,
        path: FilePath,
        *,
        against: "Run | str | None" = None,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
    ) -> None:
        """Write one self-contained HTML page."""
        from inventory.api.outputs.reporting import report

        report(
            self._state,
            Path(path),
            against=self._baseline(against),
            unit=unit,
            **_filters(regions, pollutants),
        )

    def _baseline(self, run: "Run | str | None") -> Result | None:
        if not run:
            return None
        return run._result if isinstance(run, Run) else self._state.repository.load(run).result

    def _result_or_file(self, other: "Run | FilePath") -> Result | Path:
        found = other._state if isinstance(other, Run) else self._state.repository.load_or_locate(other)
        return found if isinstance(found, Path) else found.result


def state_of(run: Run) -> RunState:
    """For the rest of `inventory.api`. It is a function so that it is no part of the public class."""
    return run._state


def _filters(regions: Names, pollutants: Names) -> dict[str, Any]:
    return {"regions": names(regions), "pollutants": names(pollutants)}


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Categories as ordinary text, which sorts, joins and groups as users expect."""
    columns = {name: column.array for name, column in table.items()}
    for name, values in columns.items():
        if isinstance(values, pd.Categorical):
            columns[name] = values.categories.array.take(values.codes, allow_fill=True)
    return pd.DataFrame(columns, copy=False)
