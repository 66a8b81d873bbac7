"""The project that `--db` names."""

from collections.abc import Mapping
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from inventory.api.project import Project
    from inventory.api.run import Run

_request: ContextVar[Mapping[str, Any]] = ContextVar("request")


def open_project(ctx: typer.Context) -> "Project":
    """Its database is not touched until it is needed, and is closed when the command ends."""
    from inventory.api.project import Project

    _request.set(ctx.params)
    return ctx.with_resource(Project(ctx.obj))


def get_run(project: "Project", name: str) -> "Run":
    """A stored run. The warnings that touch the command's --region, --pollutant and --source are shown."""
    from inventory.api.outputs.notices import announce_request
    from inventory.api.run import state_of

    run, asked = project.get(name), _request.get({})
    announce_request(state_of(run), *(asked.get(key) or None for key in ("region", "pollutant", "source")))
    return run
