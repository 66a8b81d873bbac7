"""Describes the stored baselines and scenarios to the page."""

import hashlib
import tomllib
from dataclasses import dataclass
from typing import Any

import numpy as np

from inventory import Project, Run
from inventory.api.explorer import Area, facts_of, levels_of, regions_of_measure, scenario_measures
from inventory.api.project import repository_of
from inventory.api.run import state_of
from inventory.bundled import DATA
from inventory.errors import InputError, unknown
from inventory.model.measures import CLIMATES, SITES
from inventory.notices import collect_notices, notify
from inventory.web.measures import from_entry
from inventory.web.pasted_lists import PastedList
from inventory.web.spreadsheets import describe_table
from inventory.web.workspace import Workspace


@dataclass(frozen=True)
class StoredRun:
    run: str  # `name@version`
    name: str
    version: int
    title: str
    year: int
    created: str
    baseline: str  # blank unless it is a scenario that can be opened on its baseline
    built_on: str  # the stored run that it started from, even if it changes inputs
    mark: str  # stays the same when the run is renamed


@dataclass(frozen=True)
class BundledRecipe:
    name: str
    title: str
    baseline: str  # for a scenario, the recipe to which it adds its measures
    stored: str  # the run that it gave, if that is in the database


def stored_runs(project: Project) -> list[StoredRun]:
    """Oldest first."""
    store, scenarios = repository_of(project).store, scenario_measures(project)
    runs = []
    for r in sorted(store.runs(), key=lambda record: (record.created, record.version)):
        label = f"{r.name}@{r.version}"
        _, recipe = store.find_recipe(label) or ("", "")
        mark = hashlib.sha256(f"{r.created} {recipe}".encode()).hexdigest()[:16]
        baseline = r.baseline if label in scenarios else ""
        runs.append(
            StoredRun(label, r.name, r.version, r.title, r.year, r.created, baseline, r.baseline, mark)
        )
    return runs


def bundled_recipes(project: Project, runs: list[StoredRun]) -> dict[str, BundledRecipe]:
    recipes = {}
    for name, title in project.recipes()[["name", "title"]].to_numpy():
        keys = tomllib.loads((DATA / "recipes" / f"{name}.toml").read_text("utf-8"))
        baseline = keys.get("extends", "") if "measures" in keys else ""
        # A user's own run may have the recipe's name, and must not pass for it.
        own = (r for r in runs[::-1] if (r.name, r.title, bool(r.baseline)) == (name, title, bool(baseline)))
        recipes[name] = BundledRecipe(name, title, baseline, next((run.run for run in own), ""))
    return recipes


def describe_project(workspace: Workspace) -> dict[str, Any]:
    """Its runs, the one to open, and the bundled recipes."""
    with workspace.project() as project:
        runs = stored_runs(project)
        recipes = list(bundled_recipes(project, runs).values())
        return {"runs": runs, "first": workspace.first_baseline(), "recipes": recipes}


def describe_baseline(run: Run) -> dict[str, Any]:
    regions, facts = run.regions().astype(object).fillna(""), facts_of(run)
    calculation = state_of(run).result.calculation
    geography = calculation.geography
    regions["alias"] = [geography.aliases[geography.position[code]] for code in regions["region"]]
    for described, source in zip(facts["sources"], calculation.sources, strict=True):
        described["pollutants"] = sorted(source.pollutants)
    return {
        **identify(run),
        **facts,
        "known": _known_pollutants(run),
        "year": run.year,
        "unit": run.unit,
        "notices": list(run.notices),
        "levels": [{"key": key, "name": name} for key, name in levels_of(run).items()],
        "regions": regions.to_dict("list"),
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
    calculation = state_of(run).result.calculation
    geography = calculation.geography
    scope = geography.with_ancestors(calculation.regions[calculation.select_regions([area] if area else [])])
    name = geography.names[geography.find(area, calculation.scope)[0]] if area else "this baseline"
    pasted = PastedList(text, geography, scope, name)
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
    """A ban that is not in force in the run's year is not among its measures, but still names regions."""
    entry = scenario.measures[position]
    if "from" in entry:  # a recipe's `where` may choose among the rows, and the page has no form for that
        if "where" in entry:
            return regions_of_measure(scenario, position)
        rows = describe_table(scenario, entry["from"], entry["kind"])["rows"]
        return list(dict.fromkeys(code for row in rows for code in row["regions"]))
    calculation = state_of(scenario).result.calculation
    geography, names = calculation.geography, entry.get("regions", [])
    with collect_notices():
        found = {
            index
            for name in (names if isinstance(names, list) else [names])
            for index in geography.find(str(name), calculation.scope)
        }
    return [geography.codes[index] for index in sorted(found)]


def _same_emissions(run: Run, other: Run) -> bool:
    with collect_notices():
        tables = [run.compare(other, by) for by in (["source", "month"], ["region"])]
    return run.year == other.year and all(
        np.allclose(table["baseline"], table["scenario"], rtol=1e-7, atol=0, equal_nan=True)
        for table in tables
    )
