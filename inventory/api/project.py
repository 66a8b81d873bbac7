"""A project: one database of datasets and runs."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import pandas as pd

from inventory.api.arguments import FilePath, Names, TableOrPath, names, selected
from inventory.api.outputs.tables import plain
from inventory.api.recipes.importing import read_for_import
from inventory.api.repository import Repository
from inventory.api.run import Run, state_of
from inventory.engine.results.notices import announce
from inventory.errors import InputError, unknown
from inventory.model.months import ReportingYear
from inventory.notices import pass_on
from inventory.readers import library
from inventory.readers.recipes.files import parse_recipe
from inventory.readers.recipes.loading import bundled_recipes
from inventory.readers.tables import Frame, table_source


def open(database: str | os.PathLike[str] | None = None) -> "Project":
    """Open a project's database, creating or upgrading it if need be.

    Args:
        database: A SQLite file or a PostgreSQL URL. The default is $INVENTORY_DB, or else inventory.db.

    Returns:
        The project. Use it in a `with` block, or call its `close`.

    Example:
        >>> with inventory.open("study.db") as project:
        ...     run = project.run("demo-georgia")
    """
    project = Project(database)
    _ = repository_of(project).store
    return project


class Project:
    """One database of runs, and of the datasets that they read. Get one from `inventory.open`.

    Example:
        >>> project.run("demo-georgia")
    """

    def __init__(self, database: str | os.PathLike[str] | None = None) -> None:
        self._repository = Repository(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the database. The project opens it again if it is used afterwards.

        Example:
            >>> project.close()
        """
        self._repository.close()

    def run(
        self,
        recipe: str | os.PathLike[str] | Mapping[str, Any],
        *,
        name: str | None = None,
        year: int | str | None = None,
        regions: Names = None,
    ) -> Run:
        """Calculate a recipe, and store the result as a new version.

        Args:
            recipe: The path of a TOML file or of a packed run, a bundled recipe's name, or a stored run's.
                Or a dict with a recipe's keys, in which a DataFrame may stand for any file.
            name: The name to store it under. The default is the recipe's, and "recipe" for a dict.
            year: The inventory's year, in place of the recipe's. A financial year may be written "2022/23".
            regions: Calculate only these regions, by code or name.

        Returns:
            The stored run.

        Example:
            >>> project.run("demo-georgia", name="hall", regions="Hall")
        """
        return self.save(Run(self._repository.calculate(recipe, year, names(regions), name)), name)

    def run_bundled(self, name: str, *, year: int | str | None = None, save_as: str | None = None) -> Run:
        """Calculate and store a bundled recipe. It never reads a path, so the name may be untrusted.

        Args:
            name: One of the names that `recipes` lists.
            year: The inventory's year, in place of the recipe's.
            save_as: The name to store it under. The default is the recipe's.

        Returns:
            The stored run.

        Example:
            >>> project.run_bundled("demo-georgia")
        """
        if name not in bundled_recipes():
            raise InputError(unknown("recipe", name, bundled_recipes()))
        return self.run(name, name=save_as, year=year)

    def save(self, run: Run, name: str | None = None) -> Run:
        """Store a scenario as the next version of a name.

        Args:
            run: A run made by `Run.with_measures`.
            name: The name to store it under. The default is the run's own.

        Returns:
            The stored run.

        Example:
            >>> project.save(ban, "ban")
        """
        stored = Run(self._repository.save(state_of(run), _checked_name(run.name if name is None else name)))
        announce(state_of(stored).view())
        return stored

    def get(self, name: str) -> Run:
        """Load a stored run.

        Args:
            name: `name` for its latest version, or `name@2` for its second.

        Returns:
            The run.

        Example:
            >>> project.get("demo-georgia@1")
        """
        return Run(self._repository.load(name))

    def compare(
        self,
        baseline: Run | TableOrPath,
        *scenarios: Run | TableOrPath,
        by: Names = None,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
        biogenic: bool = True,
    ) -> pd.DataFrame:
        """Compare one or more scenarios with a baseline.

        Args:
            baseline: A run, a stored run's name, or an NEI, FF10 or exported file or DataFrame.
            scenarios: One or more of the same.
            by: Groups, as in `Run.emissions`.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A unit of mass. The default is the baseline's.
            co2e: "AR5" or "AR6" adds CO2-equivalent as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.

        Returns:
            The table of `Run.compare`. With several scenarios, a leading column `run` names each.

        Example:
            >>> project.compare(run, ban, pollutants="PM2.5")
        """
        from inventory.api.analysis.comparing import compare_sides

        sides = [state_of(side) if isinstance(side, Run) else side for side in (baseline, *scenarios)]
        selection = selected(by, regions, pollutants, unit, co2e, biogenic)
        return plain(compare_sides(self._repository, sides, selection).frame)

    def trend(
        self,
        name: str,
        by: Names = None,
        *,
        against: str | None = None,
        regions: Names = None,
        pollutants: Names = None,
        unit: str | None = None,
        co2e: str | None = None,
        biogenic: bool = True,
        plot: FilePath | None = None,
        out: FilePath | None = None,
    ) -> pd.DataFrame:
        """Give the stored runs `NAME-YEAR` as a series.

        Args:
            name: The runs' name without its year.
            by: Groups, as in `Run.emissions`.
            against: The name of a baseline's series. It adds the columns `baseline, change, change_percent`.
            regions: Only these regions, by code or name, at any level.
            pollutants: Only these pollutants, by code, name or CAS number.
            unit: A mass such as "t", or a rate such as "short_ton/day". The default is the recipe's.
            co2e: "AR5" or "AR6" adds CO2-equivalent, on that IPCC report, as one more pollutant.
            biogenic: False leaves biogenic CO2 out of CO2e, as national reports do.
            plot: A PNG, SVG or PDF file for a chart.
            out: An .xlsx, .csv or .parquet file for the table.

        Returns:
            A table with `year`, the groups and `pollutant, emissions, unit`. A column `note` marks breaks of
            method and projected years.

        Example:
            >>> for year in (2010, 2011):
            ...     project.run("za-zamdela", name=f"town-{year}", year=year)
            >>> project.trend("town", pollutants="PM2.5")
        """
        from inventory.api.analysis.series import trend

        selection = selected(by, regions, pollutants, unit, co2e, biogenic)
        return plain(trend(self._repository, name, against, selection, plot=plot, out=out).frame)

    def query(self, sql: str) -> pd.DataFrame:
        """Answer a question in SQL, with DuckDB. Only the runs that it asks for are calculated.

        Args:
            sql: One SELECT. It can read the views `emissions`, `burned`, `regions` and the others in
                docs/database.md, and CSV or Parquet files by their paths in single quotes.

        Returns:
            The query's rows.

        Example:
            >>> project.query("SELECT run, sum(emissions) FROM emissions WHERE pollutant = 'CO' GROUP BY run")
        """
        from inventory.api.analysis.query import query

        return query(self._repository, sql)

    def delete(self, name: str) -> int:
        """Delete a run. Its datasets stay, and its version numbers are never used again.

        Args:
            name: `name` for every version, or `name@2` for just that one.

        Returns:
            The number of versions deleted.

        Example:
            >>> project.save(ban, "draft")
            >>> project.delete("draft")
        """
        return self._repository.store.delete_run(name)

    def rename(self, name: str, new_name: str, *, title: str | None = None) -> Run:
        """Rename a run. Scenarios that started from it follow; recipe files that extend it do not.

        Args:
            name: The stored run. All of its versions are renamed.
            new_name: A name that no other stored run has.
            title: A new title for its reports and maps.

        Returns:
            Its latest version, under the new name.

        Example:
            >>> project.save(ban, "draft")
            >>> project.rename("draft", "summer-ban")
        """
        new_name = _checked_name(new_name)
        self._repository.store.rename_run(name, new_name, title)
        return self.get(new_name)

    def import_dataset(
        self,
        path: TableOrPath,
        *,
        name: str | None = None,
        kind: str | None = None,
        source: str = "",
        **options: str | None,
    ) -> str:
        """Store a file under a name that recipes can use.

        Args:
            path: A table, or a GIS file of boundaries. A DataFrame or GeoDataFrame needs a `name`.
            name: What recipes will call it. The default is the file's stem.
            kind: "activity", "geography", "factors", "composition", "measures", "months" or "boundaries".
                The default is guessed from the columns.
            source: Where its figures come from.
            options: How to read it: `sheet`, `encoding`, `decimal`, `region_column`, `crs` and `layer`.

        Returns:
            The dataset's `name@version`.

        Example:
            >>> project.import_dataset("survey.csv", source="County survey, 2024")
        """
        table = table_source(path, name or "path")
        if not (name := name or ("" if isinstance(table, Frame) else table.stem)):
            raise InputError("give the table a `name`, by which recipes will call it")
        dataset = read_for_import(table, _checked_name(name), kind, options)
        stored = self._repository.store.save_dataset(replace(dataset, citation=source))
        pass_on(*dataset.notices)
        return f"{stored.name}@{stored.version}"

    def runs(self) -> pd.DataFrame:
        """List every stored version of every run.

        Returns:
            A table with `name, version, title, year, created`, the `datasets` that it read, the `baseline`
            of a scenario, and the version of the `software` that stored it.

        Example:
            >>> project.runs()
        """
        rows = [
            (
                r.name,
                r.version,
                r.title,
                ReportingYear(r.year, r.first_month).cell,
                r.created,
                ", ".join(f"{d.name}@{d.version}" for d in r.datasets),
                r.baseline,
                r.software,
            )
            for r in self._repository.store.runs()
        ]
        return pd.DataFrame(
            rows, columns=["name", "version", "title", "year", "created", "datasets", "baseline", "software"]
        )

    def datasets(self) -> pd.DataFrame:
        """List the stored datasets, and then the bundled ones that no run has read yet.

        Returns:
            A table with `kind, name, version, source`. A bundled dataset has no version until it is read.

        Example:
            >>> project.datasets()
        """
        rows = [(d.kind, d.name, d.version, d.citation) for d in self._repository.store.datasets()]
        stored = {row[:2] for row in rows}
        unread = [
            (k, name, None, title) for k, name, title in library.bundled_listing() if (k, name) not in stored
        ]
        table = pd.DataFrame([*rows, *unread], columns=["kind", "name", "version", "source"])
        return table.astype({"version": "Int64"})

    def recipes(self) -> pd.DataFrame:
        """List the bundled recipes.

        Returns:
            A table with `name, title`.

        Example:
            >>> project.recipes()
        """
        rows = [
            (name, parse_recipe(path.read_text("utf-8"), name)["title"])
            for name, path in bundled_recipes().items()
        ]
        return pd.DataFrame(rows, columns=["name", "title"])


def repository_of(project: Project) -> Repository:
    """For the rest of `inventory.api`. It is a function so that it is no part of the public class."""
    return project._repository


def _checked_name(name: str) -> str:
    name = name.strip()
    if not name or len(name) > 200 or re.search(r"[@\x00-\x1f]", name):
        raise InputError("a name has 1 to 200 characters, and no @, which marks a version; give another name")
    return name
