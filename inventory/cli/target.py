"""`inventory target`."""

from typing import Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import Format, FormatOption, RegionOption, RunArgument, UnitOption
from inventory.cli.output import print_frame


def target(
    ctx: typer.Context,
    run: RunArgument,
    pollutant: Annotated[str, typer.Option(help="The pollutant to cut.")],
    cut: Annotated[str, typer.Option(help="The share to cut, such as 50%.")],
    compliance: Annotated[
        str | None, typer.Option(help="The share of the banned burning that stops. [default: 75%]")
    ] = None,
    rank: Annotated[
        str, typer.Option(metavar="avoided|per-resident", help="Which regions are taken first.")
    ] = "avoided",
    level: Annotated[
        str | None, typer.Option(help="Choose among regions of this level, such as state.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="RUN", help="Measure the cut from this baseline, so that RUN's own cut counts."),
    ] = None,
    region: RegionOption = None,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Find the fewest regions whose ban gives a cut."""
    project = open_project(ctx)
    found = get_run(project, run).target(
        pollutant,
        cut,
        compliance=compliance,
        rank=rank,
        level=level,
        against=get_run(project, against) if against else None,
        regions=region,
        unit=unit,
    )
    print_frame(found.regions, output_format)
