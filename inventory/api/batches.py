"""One recipe for one or more years, with an export."""

from collections.abc import Sequence
from pathlib import Path

from inventory import units
from inventory.api.outputs.exporting import export, format_of
from inventory.api.project import Project, repository_of
from inventory.api.run import Run, state_of
from inventory.errors import InputError, listing, located
from inventory.model.runs import series_name
from inventory.model.selection import Selection
from inventory.progress import track


def run_years(
    project: Project,
    recipe: str,
    years: Sequence[int | str | None],
    *,
    name: str | None,
    out: Path | None,
    unit: str | None,
    regions: Sequence[str] = (),
) -> list[Run]:
    """Nothing is stored unless every year works out. In a range, each run's name ends in its year."""
    if unit:
        units.kilograms_a_day(unit)
    if out:
        format_of(out, runs=len(years))
        if not out.parent.is_dir():
            raise InputError(f"cannot write {out}: the folder {out.parent} does not exist")
    previews = [
        Run(repository_of(project).calculate(recipe, year, regions)) for year in track(years, "Calculating")
    ]
    runs = [
        project.save(run, series_name(name or run.name, run.year) if len(years) > 1 else name)
        for run in previews
    ]
    if out:
        with located(f"stored as {listing(run.label for run in runs)}, but not exported"):
            export([state_of(run) for run in runs], out, None, Selection(), {"unit": unit})
    return runs
