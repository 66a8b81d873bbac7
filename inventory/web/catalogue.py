"""Describes the stored baselines and scenarios to the page."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from inventory import Project, Run
from inventory.api.explorer import (
    Area,
    StoredRun,
    bundled_baseline,
    facts_of,
    is_bundled_programme,
    levels_of,
    regions_of_measure,
    scenario_measures,
    stored_runs,
)
from inventory.api.run import state_of
from inventory.api.uploads import describe_table
from inventory.errors import InputError, unknown
from inventory.model.measures import CLIMATES, SITES
from inventory.notices import collect_notices, notify
from inventory.web.measures import from_entry
from inventory.web.pasted_lists import PastedList
from inventory.web.workspace import Workspace


@dataclass(frozen=True)
class BundledRecipe:
    name: str
    title: str
    baseline: str  # for a scenario, the recipe to which it adds its measures
    stored: str  # the run that it gave, if that is in the database


def bundled_recipes(project: Project, runs: list[StoredRun]) -> dict[str, BundledRecipe]:
    recipes = {}
    for name, title in project.recipes()[["name", "title"]].to_numpy():
        baseline = bundled_baseline(name)
        # A user's own run may have the recipe's name, and must not pass for it.
        own = (r for r in runs[::-1] if (r.name, r.title, bool(r.baseline)) == (name, title, bool(baseline)))
        recipes[name] = BundledRecipe(name, title, baseline, next((run.run for run in own), ""))
    return recipes


def describe_project(workspace: Workspace) -> dict[str, Any]:
    """Its runs, the one to open, and the bundled recipes."""
    with workspace.project() as project:
        runs = [run for run in stored_runs(project) if not run.is_programme]
        recipes = [r for r in bundled_recipes(project, runs).values() if not is_bundled_programme(r.name)]
        return {"runs": runs, "first": workspace.first_baseline(), "recipes": recipes}


def describe_baseline(run: Run) -> dict[str, Any]:
    regions, whole = run.regions().astype(object).fillna(""), Area(run)
    geography = whole.geography
    year = state_of(run).result.calculation.reporting_year
    regions["alias"] = [geography.aliases[geography.position[code]] for code in regions["region"]]
    return {
        **identify(run),
        **facts_of(run),
        "known": _known_pollutants(run),
        "year": run.year,
        "year_name": str(year),
        "months": year.months,
        "unit": run.unit,
        "notices": list(run.notices),
        "levels": [{"key": key, "name": name} for key, name in levels_of(run).items()],
        "regions": regions.to_dict("list"),
        "areas": whole.plan_areas(),
        "landfill": {"sites": list(SITES), "climates": list(CLIMATES)},
    }


def describe_outlines(workspace: Workspace, run: Run, area: str | None, level: str) -> dict[str, Any]:
    check_level(run, level)
    outlines, paths = workspace.outlines(run, area, level)
    if missing := Area(run, area).without_shape(outlines):
        notify(
            f"These regions have no shape, so they are in the figures but not on the map: {missing}.",
            code="no-shape",
        )
    return {"width": outlines.width, "height": outlines.height, "shapes": paths, "insets": outlines.insets}


def match_list(run: Run, area: str | None, text: str) -> dict[str, Any]:
    pasted = PastedList(text, Area(run, area))
    return {
        "found": pasted.found,
        "problems": [{"text": t, "message": m} for t, m in pasted.problems.items()],
    }


def check_level(run: Run, level: str) -> None:
    if level not in (levels := levels_of(run)):
        raise InputError(unknown("level", level, levels))


def identify(run: Run) -> dict[str, Any]:
    return {"run": run.label, "name": run.name, "version": run.version, "title": run.title}


def list_scenarios(project: Project) -> dict[str, Any]:
    """The latest version of each scenario, newest first, with its own measures as its recipe has them."""
    latest: dict[str, StoredRun] = {}
    for run in reversed(stored_runs(project)):
        if run.baseline:
            latest.setdefault(run.name, run)
    entries = scenario_measures(project)
    return {"scenarios": [vars(run) | {"entries": entries[run.run]} for run in latest.values()]}


def open_scenario(workspace: Workspace, reference: str) -> dict[str, Any]:
    """A stored run as a baseline and measures to edit. One that they would not repeat is its own baseline."""
    run = workspace.run(reference)
    with workspace.project():
        base = run.baseline
    if base is not None:
        covered = [_regions_named(run, position) for position in range(len(run.measures))]
        measures = list(map(from_entry, run.measures, covered))
        if _same_emissions(run, base.with_measures([measure.as_entry() for measure in measures])):
            forms = [
                measure.model_dump(exclude_none=True) | {"covered": regions}
                for measure, regions in zip(measures, covered, strict=True)
            ]
            return {
                **identify(run),
                "baseline": base.label,
                "measures": forms,
                "known": _known_pollutants(run),
            }
    notify(
        f"`{run.name}` is not a stored baseline with only measures added, so it opens as a baseline.",
        code="opens-as-baseline",
    )
    return {**identify(run), "baseline": run.label, "measures": [], "known": _known_pollutants(run)}


def _known_pollutants(run: Run) -> list[str]:
    """A switch can leave a pollutant with no factor. The page does not open on such a one."""
    with collect_notices():
        totals = run.emissions().dropna(subset="emissions")
    return totals["pollutant"].tolist()


def _regions_named(scenario: Run, position: int) -> list[str]:
    """A table's rows count even where their ban is not in force in the run's year."""
    entry = scenario.measures[position]
    if "from" not in entry or "where" in entry:
        return regions_of_measure(scenario, position)
    rows = describe_table(scenario, entry["from"], entry["kind"])["rows"]
    return list(dict.fromkeys(code for row in rows for code in row["regions"]))


def _same_emissions(run: Run, other: Run) -> bool:
    with collect_notices():
        tables = [run.compare(other, by) for by in (["source", "month"], ["region"])]
    return run.year == other.year and all(
        np.allclose(table["baseline"], table["scenario"], rtol=1e-7, atol=0, equal_nan=True)
        for table in tables
    )
