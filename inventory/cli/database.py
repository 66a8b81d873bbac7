"""The project that `--db` names."""

from typing import TYPE_CHECKING

import typer

from inventory.notices import notify

if TYPE_CHECKING:
    from inventory.api.project import Project
    from inventory.api.run import Run


def open_project(ctx: typer.Context) -> "Project":
    """Its database is not touched until it is needed, and is closed when the command ends."""
    from inventory.api.project import Project

    return ctx.with_resource(Project(ctx.obj))


def get_run(project: "Project", name: str) -> "Run":
    """A stored run. Its notices are shown again, as they qualify every number taken from it."""
    run = project.get(name)
    notify(*run.notices)
    return run
