"""What the browser's explorer needs of a run, beyond the public API."""

import hashlib
import tomllib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from inventory.api.arguments import selected
from inventory.api.project import Project, repository_of
from inventory.api.run import Run, state_of
from inventory.engine.measures.people import People, people_affected
from inventory.engine.results.notices import notices_that_apply
from inventory.exports.maps.outlines import Outlines
from inventory.notices import Notice, collect_notices
from inventory.readers.recipes.loading import bundled_recipes

__all__ = [
    "Area",
    "Outlines",
    "StoredRun",
    "bundled_baseline",
    "explorable",
    "facts_of",
    "identity_of",
    "is_bundled_programme",
    "levels_of",
    "named",
    "people_of",
    "rebuilt_on",
    "regions_of_measure",
    "scenario_measures",
    "stored_runs",
]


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
    is_programme: bool  # the page cannot show it, but must not take its name
    mark: str  # stays the same when the run is renamed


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
            StoredRun(
                label,
                r.name,
                r.version,
                r.title,
                r.year,
                r.created,
                baseline,
                r.baseline,
                r.is_programme,
                mark,
            )
        )
    return runs


def bundled_baseline(name: str) -> str:
    """The recipe to which a bundled scenario adds its measures. It is blank for any other bundled recipe."""
    keys = tomllib.loads(bundled_recipes()[name].read_text("utf-8"))
    return str(keys.get("extends", "")) if "measures" in keys else ""


def is_bundled_programme(name: str) -> bool:
    keys = tomllib.loads(bundled_recipes()[name].read_text("utf-8"))
    return any(source and "collected" in source for source in keys.get("sources", {}).values())


def explorable(run: Run) -> Run:
    """A programme has no baseline, on which the page could try measures."""
    state_of(run).view().require("the explorer")
    return run


def named(scenario: Run, name: str) -> Run:
    """A scenario that is not stored, under the name by which its files are to call it."""
    state = state_of(scenario)
    return Run(replace(state, result=replace(state.result, name=name)))


def rebuilt_on(run: Run, baseline: Run) -> Run:
    """The measures and inputs that a run adds to its own baseline, added to another."""
    inputs = tomllib.loads(state_of(run).result.changes).get("inputs")
    return baseline.with_measures(run.measures, inputs=inputs, title=run.title)


def facts_of(run: Run) -> dict[str, Any]:
    """What the page offers for choice, and what it says about the run itself."""
    state = state_of(run)
    calculation = state.result.calculation
    return {
        "created": state.result.created,
        "pollutants": [{"code": code, "name": calculation.pollutants[code].name} for code in run.pollutants],
        "sources": [
            {
                "name": source.name,
                "materials": [m.name for m in source.materials if m.combustible],
                "pollutants": sorted(source.pollutants),
            }
            for source in calculation.sources
        ],
        "inputs": [{"name": item.name, "unit": item.unit} for item in calculation.inputs.values()],
        "region_count": len(calculation.regions),
        "measure_count": _entry_count(run),
        "has_boundaries": state.boundaries() is not None,
    }


def identity_of(project: Project, reference: str) -> Hashable | None:
    """What tells the stored run `name` or `name@version` from any other, or None if there is no such run."""
    records = [
        r for r in repository_of(project).store.runs() if reference in (r.name, f"{r.name}@{r.version}")
    ]
    return max(records, key=lambda record: record.version, default=None)


def levels_of(run: Run) -> dict[str, str]:
    """The levels with several regions, from the top down, with their names. The last is `region`."""
    calculation = state_of(run).result.calculation
    geography = calculation.geography
    of_leaves = set(geography.levels[calculation.regions])
    above = geography.levels[calculation.scope & ~geography.is_leaf]
    levels = {level: level for level in run.levels if level != "region" and (above == level).sum() > 1}
    return levels | {"region": of_leaves.pop() if len(of_leaves) == 1 else "region"}


def scenario_measures(project: Project) -> dict[str, list[dict[str, Any]]]:
    """By label, the own measures of each stored run that only adds measures to a stored baseline.

    A run that changes inputs is left out, since better data must never count as emissions avoided.
    """
    records = repository_of(project).store.runs()
    changes = {f"{r.name}@{r.version}": tomllib.loads(r.changes) for r in records if r.baseline}
    return {
        label: own["measures"]
        for label, own in changes.items()
        if own.get("measures") and "inputs" not in own
    }


def _entry_count(run: Run) -> int:
    """Bans that are not in force in the run's year are numbered too."""
    return len(tomllib.loads(state_of(run).result.recipe).get("measures", ()))


def people_of(scenario: Run, baseline: Run, regions: Sequence[str]) -> People:
    return people_affected(state_of(scenario).view(selected(regions=tuple(regions)), state_of(baseline)))


def regions_of_measure(scenario: Run, position: int) -> list[str]:
    """The codes of the regions named by one of a scenario's own `measures`, or by the rows of its table."""
    own, place = scenario.measures[position], Area(scenario)
    if "from" in own:
        entry = _entry_count(scenario) - len(scenario.measures) + position + 1
        measures = state_of(scenario).result.calculation.measures
        names = [name for measure in measures if measure.entry == entry for name in measure.regions]
    else:  # a ban that is not in force in the run's year is not among the run's measures
        names = (
            own["regions"]
            if isinstance(own.get("regions"), list)
            else list(filter(None, [own.get("regions")]))
        )
    codes: set[str] = set()
    with collect_notices():
        for name in map(str, names):
            area = place.plan_area(name)
            codes.update([area] if area else place.geography.codes[place.geography.find(name, place.scope)])
    return sorted(codes)


class Area:
    """A region or plan area of a run and all that lies in it, or the whole run."""

    def __init__(self, run: Run, region: str | None = None) -> None:
        self._run = run
        self._calculation = calculation = state_of(run).result.calculation
        self.geography = geography = calculation.geography
        self.regions = () if region is None else (region,)
        chosen = state_of(run).view(selected(regions=self.regions)).chosen
        self.scope = geography.with_ancestors(calculation.regions[chosen])
        self.name = "this baseline"
        if region is not None:
            self.name = (
                self.plan_area(region) or geography.names[geography.find(region, calculation.scope)[0]]
            )

    def plan_area(self, text: str, heading: str = "") -> str | None:
        """The code, as in `town:Lakeside`, of the area of the run's own that a text names."""
        pieces = self._calculation.pieces
        name = pieces.find(text, self.geography, self._calculation.scope, heading)
        return next((":".join(area) for area in pieces.areas if area.name == name), None)

    def plan_areas(self) -> list[dict[str, Any]]:
        """The run's own areas, each with the regions that it has a piece of."""
        pieces, codes = self._calculation.pieces, self.geography.codes[self._calculation.regions]
        return [
            {"code": ":".join(area), **area._asdict(), "regions": sorted(set(codes[pieces.region[members]]))}
            for area in pieces.areas
            if len(members := pieces.members[area.name])
        ]

    def notices(self, notices: Iterable[str], pollutant: str) -> list[Notice]:
        return notices_that_apply(notices, state_of(self._run).part(selected(None, self.regions, pollutant)))

    def outlines(self) -> Outlines:
        return Outlines(
            state_of(self._run).view(selected(regions=self.regions)), state_of(self._run).boundaries()
        )

    def without_shape(self, outlines: Outlines) -> str:
        """The regions that the map lacks, in words, or a blank."""
        return self._calculation.summarise(outlines.without_shape)
