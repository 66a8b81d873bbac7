"""The stored baselines and scenarios: describing, opening, renaming and deleting them."""

from typing import Any

import numpy as np
import pandas as pd

from inventory import Project, Run
from inventory.api.explorer import Area, facts_of, levels_of, regions_of_measure, scenario_measures
from inventory.errors import InputError, unknown
from inventory.model.measures import CLIMATES, SITES
from inventory.notices import collect_notices, notify
from inventory.web.bodies import RenameOrder, YearOrder
from inventory.web.measures import from_entry
from inventory.web.workspace import Workspace


def describe_project(workspace: Workspace) -> dict[str, Any]:
    """Its runs, oldest first, the one to open, and the bundled recipes."""
    with workspace.project() as project:
        return {
            "runs": _runs(project)[["run", "name", "version", "title", "year", "baseline"]].to_dict(
                "records"
            ),
            "first": workspace.first_baseline(),
            "recipes": project.recipes()[["name", "title"]].to_dict("records"),
        }


def describe_baseline(run: Run) -> dict[str, Any]:
    return {
        **identify(run),
        **facts_of(run),
        "year": run.year,
        "unit": run.unit,
        "notices": list(run.notices),
        "levels": [{"key": key, "name": name} for key, name in levels_of(run).items()],
        "regions": run.regions().astype(object).fillna("").to_dict("list"),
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


def check_level(run: Run, level: str) -> None:
    if level not in (levels := levels_of(run)):
        raise InputError(unknown("level", level, levels))


def identify(run: Run) -> dict[str, Any]:
    return {"run": run.label, "name": run.name, "version": run.version, "title": run.title}


def list_scenarios(project: Project) -> dict[str, Any]:
    """The latest version of each scenario, newest first, with its own measures as its recipe has them."""
    latest = _runs(project).drop_duplicates("name", keep="last")
    scenarios = latest[latest["baseline"] != ""].iloc[::-1]
    rows = scenarios[["run", "name", "version", "title", "created", "baseline"]].to_dict("records")
    entries = scenario_measures(project)
    return {"scenarios": [row | {"entries": entries[row["run"]]} for row in rows]}


def open_scenario(workspace: Workspace, reference: str) -> dict[str, Any]:
    """A stored run as a baseline and measures to edit. One that they would not repeat is its own baseline."""
    run = workspace.run(reference)
    with workspace.project():
        base = run.baseline
    if base is not None:
        covered = [regions_of_measure(run, position) for position in range(len(run.measures))]
        measures = list(map(from_entry, run.measures, covered))
        if _same_emissions(run, base.with_measures([measure.as_entry() for measure in measures])):
            forms = [
                measure.model_dump(exclude_none=True) | {"covered": regions}
                for measure, regions in zip(measures, covered, strict=True)
            ]
            return {**identify(run), "baseline": base.label, "measures": forms}
    notify(
        f"`{run.name}` is not a stored baseline with only measures added, so it opens as a baseline.",
        code="opened-as-baseline",
    )
    return {**identify(run), "baseline": run.label, "measures": []}


def rename_scenario(project: Project, order: RenameOrder) -> Run:
    _require_scenario(project, order.name)
    return project.rename(order.name, order.new_name, title=order.title)


def delete_scenario(project: Project, name: str) -> int:
    _require_scenario(project, name)
    return project.delete(name)


def baseline_for_year(workspace: Workspace, order: YearOrder) -> Run:
    """The stored run NAME-YEAR or NAME for that year. A bundled recipe is calculated if there is none."""
    run = workspace.run(order.baseline)
    family = run.name.removesuffix(f"-{run.year}")
    name = f"{family}-{order.year}"
    with workspace.project() as project:
        runs = _runs(project)
        stored = runs[runs["name"].isin([family, name]) & (runs["year"] == order.year)]
        if len(stored):
            return workspace.run(stored["run"].iloc[-1])
        # A user's own recipe may share a bundled one's name, and must not be swapped for it.
        if not any(
            r.name == family and run.title.startswith(str(r.title)) for r in project.recipes().itertuples()
        ):
            raise InputError(
                f"`{run.name}` holds data for {run.year} only; run its recipe with --year {order.year} "
                f"--name {name}, and that year can be chosen here"
            )
        return project.run_bundled(family, year=order.year, save_as=name)


def _runs(project: Project) -> pd.DataFrame:
    """Oldest first. `baseline` is blank unless the run is a scenario that can be opened on its baseline."""
    runs = project.runs().sort_values(["created", "version"], kind="stable")
    runs["run"] = [f"{name}@{version}" for name, version in zip(runs["name"], runs["version"], strict=True)]
    return runs.assign(baseline=runs["baseline"].where(runs["run"].isin(scenario_measures(project)), ""))


def _require_scenario(project: Project, name: str) -> None:
    """The page must not remove or rename a baseline, which other work may rest on."""
    runs = _runs(project)
    versions = runs[runs["name"] == name]
    if versions.empty:
        raise InputError(unknown("scenario", name, runs["name"][runs["baseline"] != ""]))
    if (versions["baseline"] == "").any():
        raise InputError(f"`{name}` is a baseline, or has a version that is one; use the command line for it")


def _same_emissions(run: Run, other: Run) -> bool:
    with collect_notices():
        tables = [run.compare(other, by) for by in (["source", "month"], ["region"])]
    return run.year == other.year and all(
        np.allclose(table["baseline"], table["scenario"], rtol=1e-7, atol=0, equal_nan=True)
        for table in tables
    )
