"""Describes a project and a baseline to the page."""

from typing import Any

from inventory import Project, Run
from inventory.api.explorer import has_boundaries
from inventory.errors import InputError, unknown
from inventory.web.workspace import Baseline


def describe_project(project: Project) -> dict[str, Any]:
    """Its runs, oldest first, the one to open, and the bundled recipes."""
    runs = project.runs().sort_values(["created", "version"], kind="stable")
    return {
        "runs": [
            {"run": f"{name}@{version}", "name": name, "version": version, "title": title}
            for name, version, title in zip(
                runs["name"], runs["version"].tolist(), runs["title"], strict=True
            )
        ],
        "first": first_baseline(project),
        "recipes": project.recipes()[["name", "title"]].to_dict("records"),
    }


def first_baseline(project: Project) -> str | None:
    """The name that was stored first. Later runs tend to be its scenarios."""
    return next(iter(project.runs().sort_values("created", kind="stable")["name"]), None)


def describe_baseline(run: Run) -> dict[str, Any]:
    calculation = run._state.result.calculation
    return {
        "run": run.label,
        "name": run.name,
        "version": run.version,
        "created": run._state.result.created,
        "title": run.title,
        "year": run.year,
        "unit": run.unit,
        "notices": list(run.notices),
        "pollutants": [{"code": code, "name": calculation.pollutants[code].name} for code in run.pollutants],
        "levels": [{"key": key, "name": name} for key, name in levels_of(run).items()],
        "regions": run.regions().astype(object).fillna("").to_dict("list"),
        "region_count": len(calculation.regions),
        "measure_count": len({measure.entry for measure in calculation.measures}),
        "has_boundaries": has_boundaries(run),
    }


def describe_outlines(baseline: Baseline, level: str) -> dict[str, Any]:
    check_level(baseline.run, level)
    outlines = baseline.outlines()
    notices = []
    if outlines.without_shape.any():
        missing = baseline.run._state.result.calculation.summarise(outlines.without_shape)
        notices.append(
            f"These regions have no shape, so they are in the figures but not on the map: {missing}."
        )
    paths = baseline.paths(level)
    return {"width": outlines.width, "height": outlines.height, "shapes": paths, "notices": notices}


def levels_of(run: Run) -> dict[str, str]:
    """The groups worth showing, from the top down, with their names. The last is `region`: the leaves."""
    calculation = run._state.result.calculation
    geography = calculation.geography
    of_leaves = set(geography.levels[calculation.regions])
    above = geography.levels[calculation.scope & ~geography.is_leaf]
    levels = {level: level for level in run.levels if level != "region" and (above == level).sum() > 1}
    return levels | {"region": of_leaves.pop() if len(of_leaves) == 1 else "region"}


def check_level(run: Run, level: str) -> None:
    if level not in (levels := levels_of(run)):
        raise InputError(unknown("level", level, levels))
