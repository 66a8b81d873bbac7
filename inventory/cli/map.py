"""`inventory map`"""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import AgainstOption, RegionOption, RunArgument, SourceOption, UnitOption
from inventory.cli.output import say


def map(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(help="The picture to write: .png, .svg or .pdf.")],
    pollutant: Annotated[str, typer.Option(help="The pollutant to show, by code or name.")],
    against: AgainstOption = None,
    region: RegionOption = None,
    source: SourceOption = None,
    level: Annotated[str | None, typer.Option(help="Add regions up to this level, such as state.")] = None,
    per: Annotated[
        str | None, typer.Option(help="Divide by km2, or by an input such as rural_population.")
    ] = None,
    unit: UnitOption = None,
    title: Annotated[str | None, typer.Option(help="Replaces the map's heading.")] = None,
) -> None:
    """Draw a map of one pollutant, or of its change."""
    project = open_project(ctx)
    get_run(project, run).map(
        file,
        pollutant=pollutant,
        against=get_run(project, against) if against else None,
        regions=region or (),
        sources=source,
        level=level,
        per=per,
        unit=unit,
        title=title,
    )
    say(f"Wrote {file}.", err=True)
