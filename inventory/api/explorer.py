"""What the browser's explorer needs of a run, beyond the public API."""

import re
import tomllib
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from inventory.api.arguments import selected
from inventory.api.project import Project, repository_of
from inventory.api.recipes.datasets import read_dataset
from inventory.api.run import Run, state_of
from inventory.engine.activity.labels import match_rows
from inventory.engine.measures.people import People, people_affected
from inventory.engine.results.notices import notices_that_apply
from inventory.errors import InputError, Problems, counted, unknown
from inventory.exports.maps.outlines import Outlines
from inventory.model.activity import Activity
from inventory.model.datasets import PIN, Dataset
from inventory.model.regions import NO_REGION
from inventory.notices import Notice, collect_notices, notify

__all__ = [
    "Area",
    "Outlines",
    "facts_of",
    "identity_of",
    "levels_of",
    "people_of",
    "regions_of_measure",
    "scenario_measures",
    "store_table",
    "with_survey",
]

# Suggesting a spelling for each entry of, say, a wrong column would take minutes.
_MOST_EXPLAINED = 20
_LONGEST_ENTRY = 300


def facts_of(run: Run) -> dict[str, Any]:
    """What the page offers for choice, and what it says about the run itself."""
    state = state_of(run)
    calculation = state.result.calculation
    return {
        "created": state.result.created,
        "pollutants": [{"code": code, "name": calculation.pollutants[code].name} for code in run.pollutants],
        "sources": [
            {"name": source.name, "materials": [m.name for m in source.materials if m.combustible]}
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
    result = state_of(scenario).result
    entry = _entry_count(scenario) - len(scenario.measures) + position + 1
    return list(dict.fromkeys(c for m in result.calculation.measures if m.entry == entry for c in m.regions))


class Area:
    """One region of a run and all that lies in it, or the whole run. Names are looked for there first."""

    def __init__(self, run: Run, region: str | None = None) -> None:
        self._run = run
        self._calculation = calculation = state_of(run).result.calculation
        self._geography = geography = calculation.geography
        self.regions = () if region is None else (region,)
        leaves = calculation.regions[calculation.select_regions(self.regions)]
        self._scope = geography.with_ancestors(leaves)
        self._name = "this baseline"
        if region is not None:
            self._name = geography.names[geography.find(region, calculation.scope)[0]]

    def notices(self, notices: Iterable[str], pollutant: str) -> list[Notice]:
        return notices_that_apply(notices, state_of(self._run).part(selected(None, self.regions, pollutant)))

    def outlines(self) -> Outlines:
        return Outlines(
            state_of(self._run).view(selected(regions=self.regions)), state_of(self._run).boundaries()
        )

    def without_shape(self, outlines: Outlines) -> str:
        """The regions that the map lacks, in words, or a blank."""
        return self._calculation.summarise(outlines.without_shape)

    def match_list(self, text: str) -> tuple[list[str], dict[str, str]]:
        """The codes that a pasted list means, and the reason for each entry that means none."""
        found: list[str] = []
        problems: dict[str, str] = {}
        for entry in dict.fromkeys(self._entries(text)):
            try:
                if len(problems) >= _MOST_EXPLAINED and not self._is_known(entry):
                    raise InputError(f"unknown region `{entry}`")
                found += self._codes(entry)
            except InputError as error:
                problems[entry] = str(error)
        return list(dict.fromkeys(found)), problems

    def read_table(self, path: Path, kind: str) -> Dataset[Activity]:
        """Read a table as a recipe does. Names become codes, so that the table needs no area later."""
        try:
            dataset: Dataset[Activity] = read_dataset(kind, path, path.name, geography=self._geography)
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None
        if not self.regions:
            return dataset
        table, problems = dataset.content, Problems(path.name)
        rows, labels = np.arange(len(table.rows)), table.regions.copy()
        with collect_notices() as readings:
            found = match_rows(
                table, rows, self._geography, problems, scope=self._scope, outside="error"
            ).regions
        problems.raise_if_any()
        matched = found != NO_REGION
        labels[matched] = self._geography.codes[found[matched]]
        if outside := int((~self._scope[found[matched]]).sum()):
            notify(
                f"{path.name} has {counted(outside, 'row')} outside {self._name}, and so out of view.",
                code="rows-out-of-view",
            )
        return replace(dataset, content=replace(table, regions=labels), notices=(*dataset.notices, *readings))

    def _entries(self, text: str) -> Iterator[str]:
        """Commas and spaces separate entries too, unless they are part of a name such as `Lee, Georgia`."""
        for line in filter(None, (line.strip(" ,\"'") for line in re.split(r"[\r\n\t;]+", text))):
            if len(line) <= _LONGEST_ENTRY and self._is_known(line):
                yield line
                continue
            for part in filter(None, (part.strip(" \"'") for part in line.split(","))):
                words = part.split()
                are_codes = all(re.search(r"\d", word) for word in words) and not self._is_known(part)
                yield from (entry[:_LONGEST_ENTRY] for entry in (words if are_codes else [part]))

    def _is_known(self, text: str) -> bool:
        return bool(self._geography.candidates(text, self._scope) or self._geography.successors(text))

    def _codes(self, entry: str) -> list[str]:
        indices = self._geography.find(entry, self._scope)
        for index in indices:
            if not self._scope[index]:
                raise InputError(f"{self._geography.label(index)} is outside {self._name}")
        return [self._geography.codes[index] for index in indices]


def store_table(project: Project, table: Dataset[Activity]) -> str:
    """Store an uploaded table, and return the reference by which a recipe reads it."""
    repository_of(project).store.save_dataset(table)
    return PIN + table.digest


def with_survey(project: Project, run: Run, name: str, table: Dataset[Activity], unit: str | None) -> Run:
    """The run with a table's values in place of those of one input. The table is stored."""
    inputs = state_of(run).result.calculation.inputs
    if name not in inputs:
        raise InputError(unknown("input", name, inputs))
    override = {"from": store_table(project, table), "unit": unit}
    title = f"{run.title}, with local values of {name.replace('_', ' ')}"
    return run.with_measures([], inputs={name: {"override": override}}, title=title)
