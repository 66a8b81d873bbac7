"""A comparison in which either side may be a published file."""

from pathlib import Path

import pandas as pd

from inventory.api.arguments import Names, groups, names
from inventory.api.project import Project, repository_of
from inventory.api.run import Run, state_of
from inventory.errors import InputError
from inventory.notices import notify


def compare_sides(
    project: Project,
    first: str,
    second: str,
    by: Names,
    *,
    regions: Names,
    pollutants: Names,
    unit: str | None,
    co2e: str | None,
) -> pd.DataFrame:
    found = map(repository_of(project).load_or_locate, (first, second))
    base, other = (side if isinstance(side, Path) else Run(side) for side in found)
    notify(*(notice for side in (base, other) if isinstance(side, Run) for notice in side.notices))
    if isinstance(other, Run):
        return other.compare(base, by, regions=regions, pollutants=pollutants, unit=unit, co2e=co2e)
    if not isinstance(base, Run):
        raise InputError(f"{base} and {other} are both files; one side must be a run")
    if co2e:
        raise InputError("a published file has no CO2e to compare with")
    from inventory.api.outputs.checking import compare_with_file

    return compare_with_file(
        state_of(base).result,
        other,
        file_is_baseline=False,
        by=groups(by),
        regions=names(regions),
        pollutants=names(pollutants),
        unit=unit,
    )
