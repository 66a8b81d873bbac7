"""Prepares the first baseline while the browser is still starting."""

from contextlib import suppress
from threading import Thread

from inventory.errors import InputError
from inventory.web.descriptions import first_baseline
from inventory.web.workspace import Workspace


def warm_up(workspace: Workspace) -> None:
    with workspace.project() as project:
        name = first_baseline(project)
    if name is not None:
        Thread(target=_prepare, args=[workspace, name]).start()


def _prepare(workspace: Workspace, name: str) -> None:
    # A run may have no boundaries. The page meets any other fault itself, and reports it.
    with suppress(InputError):
        workspace.baseline(name).paths("region")
