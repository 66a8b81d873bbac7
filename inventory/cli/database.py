"""The project that `--db` names."""

from typing import TYPE_CHECKING

import typer

from inventory.model.selection import Selection

if TYPE_CHECKING:
    from inventory.api.analysis.sums import View
    from inventory.api.project import Project
    from inventory.api.run import Run


def open_project(ctx: typer.Context) -> "Project":
    """Its database is not touched until it is needed, and is closed when the command ends."""
    from inventory.api.project import Project

    return ctx.with_resource(Project(ctx.obj))


def get_run(project: "Project", name: str, selection: Selection, *beside: "Run") -> "Run":
    """A stored run, narrowed by the selection. Its warnings that touch the selection are shown."""
    from inventory.api.outputs.notices import announced
    from inventory.api.run import Run, state_of

    return Run(announced(state_of(project.get(name)), selection, *map(state_of, beside)))


def get_runs(
    ctx: typer.Context, name: str, against: str | None, selection: Selection
) -> "tuple[Run, Run | None]":
    """A run, and its baseline if one is named."""
    project = open_project(ctx)
    run = get_run(project, name, selection)
    return run, get_run(project, against, selection, run) if against else None


def get_views(
    ctx: typer.Context, name: str, against: str | None, selection: Selection, years: str | None
) -> "list[View]":
    """The view of one run, or with `years` of each run `NAME-YEAR`. A baseline is named in the same way."""
    from inventory.api.analysis.sums import year_views
    from inventory.api.project import repository_of
    from inventory.api.run import state_of

    if years:
        return year_views(repository_of(open_project(ctx)), name, years, against, selection)
    run, base = get_runs(ctx, name, against, selection)
    return [state_of(run).view(selection, state_of(base) if base else None)]
