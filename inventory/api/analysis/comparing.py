"""Scenarios against one baseline. Any side may be a published file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from inventory.api.arguments import FilePath, Names, groups, names
from inventory.api.repository import Repository, RunState
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.comparison import compare_results
from inventory.engine.results.notices import announce
from inventory.errors import InputError, located
from inventory.model.runs import Result


def compare_sides(
    repository: Repository,
    sides: Sequence[RunState | FilePath],
    by: Names = None,
    *,
    regions: Names = None,
    pollutants: Names = None,
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
) -> pd.DataFrame:
    """The first side is the baseline. With several scenarios, a leading column `run` names each."""
    if len(sides) < 2:
        raise InputError("give a baseline and at least one scenario to compare with it")
    found = [side if isinstance(side, RunState) else repository.load_or_locate(side) for side in sides]
    base, *scenarios = both = [side if isinstance(side, Path) else side.result for side in found]
    results = [side for side in both if isinstance(side, Result)]
    for given, side in zip(sides, both, strict=True):
        if isinstance(side, Result) and not isinstance(given, RunState):
            announce(side, names(regions), names(pollutants))
    options: dict[str, Any] = {
        "by": groups(by),
        "regions": names(regions),
        "pollutants": names(pollutants),
        "unit": unit or (results[0].calculation.unit if results else None),
    }
    common = CommonRegions([result.calculation for result in results])
    if len(scenarios) == 1:
        return _compare_pair(base, scenarios[0], common, co2e, biogenic, options)
    tables = []
    for label, scenario in zip(_labels(sides[1:]), scenarios, strict=True):
        with located(label):
            tables.append(_compare_pair(base, scenario, common, co2e, biogenic, options).assign(run=label))
    table = pd.concat(tables, ignore_index=True)
    table = table[["run", *table.columns.drop("run")]]
    return table.fillna({"note": ""})


def _compare_pair(
    base: Result | Path,
    other: Result | Path,
    common: CommonRegions,
    co2e: str | None,
    biogenic: bool,
    options: dict[str, Any],
) -> pd.DataFrame:
    if isinstance(base, Result) and isinstance(other, Result):
        return compare_results(base, other, co2e=co2e, biogenic=biogenic, common=common, **options)
    from inventory.api.outputs.checking import compare_with_file

    if co2e or not biogenic:
        raise InputError("a published file has no CO2e to compare with")
    if isinstance(base, Path) and isinstance(other, Result):
        return compare_with_file(other, base, file_is_baseline=True, **options)
    if isinstance(base, Result) and isinstance(other, Path):
        return compare_with_file(base, other, file_is_baseline=False, **options)
    raise InputError(f"{base} and {other} are both files; one side must be a run")


def _labels(scenarios: Sequence[RunState | FilePath]) -> list[str]:
    """Each scenario as it was named. Those that share a name are numbered."""
    given = [side.result.name if isinstance(side, RunState) else os.fspath(side) for side in scenarios]
    return [
        name if given.count(name) == 1 else f"{name} ({given[: at + 1].count(name)})"
        for at, name in enumerate(given)
    ]
