"""`inventory new`."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import open_project
from inventory.cli.output import quoted, say


def new(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="The recipe to write, such as my.toml.")],
    from_: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="RECIPE", help="Start from this recipe or stored run, or from `programme`."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented recipe to start from."""
    from inventory.api.project import repository_of
    from inventory.api.starters import write_starter

    written = write_starter(file, from_, repository_of(open_project(ctx)), replace=force)
    say(f"Wrote {written}. Edit it, then: inventory run {quoted(str(written))}")
