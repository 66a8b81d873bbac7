"""`inventory target`."""

from dataclasses import replace
from typing import Annotated

import typer

from inventory.cli.database import get_runs
from inventory.cli.options import Format, FormatOption, RunArgument, selecting
from inventory.cli.output import print_frame
from inventory.model.selection import Selection


@selecting(without="by pollutants co2e")
def target(
    ctx: typer.Context,
    run: RunArgument,
    pollutant: Annotated[str, typer.Option(help="The pollutant to cut.")],
    cut: Annotated[str, typer.Option(help="The share to cut, such as 50%.")],
    selection: Selection,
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
        typer.Option(
            metavar="RUN",
            help="Measure the cut from this baseline. The run's own measures then count towards it.",
        ),
    ] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Find the fewest regions in which a ban would reach a target."""
    scenario, base = get_runs(ctx, run, against, replace(selection, pollutants=(pollutant,)))
    found = scenario.target(
        pollutant, cut, compliance=compliance, rank=rank, level=level, against=base, unit=selection.unit
    )
    print_frame(found.regions, output_format)
