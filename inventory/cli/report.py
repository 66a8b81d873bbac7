"""`inventory report`"""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import (
    AgainstOption,
    PollutantOption,
    RegionOption,
    RunArgument,
    SourceOption,
    UnitOption,
)


def report(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The page to write.")],
    against: AgainstOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    unit: UnitOption = None,
    source: SourceOption = None,
) -> None:
    """Write a report as one self-contained HTML page."""
    project = open_project(ctx)
    get_run(project, run).report(
        file,
        against=get_run(project, against) if against else None,
        regions=region,
        pollutants=pollutant,
        unit=unit,
        sources=source,
    )
