"""`inventory trend`, `why` and `climate`."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import (
    AgainstOption,
    ByOption,
    Co2eOption,
    Format,
    FormatOption,
    NoBiogenicOption,
    PollutantOption,
    RegionOption,
    UnitOption,
)
from inventory.cli.output import print_frame, say

HorizonOption = Annotated[int, typer.Option(metavar="YEARS", help="Count landfill gas for this many years.")]
_PlotOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")]


def trend(
    ctx: typer.Context,
    name: Annotated[str, typer.Argument(help="The series: the runs named NAME-YEAR.")],
    against: Annotated[str | None, typer.Option(metavar="NAME", help="A baseline's series.")] = None,
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    unit: UnitOption = None,
    plot: _PlotOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the table: .xlsx, .csv or .parquet.")
    ] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show emissions over the years, with breaks of method."""
    table = open_project(ctx).trend(
        name,
        by,
        against=against,
        regions=region,
        pollutants=pollutant,
        unit=unit,
        co2e=co2e,
        biogenic=not no_biogenic,
        plot=plot,
        out=out,
    )
    if output_format is Format.table:  # each line of the series is read down the years
        keys = list(table.columns[1 : list(table).index("emissions")])
        table = table.iloc[table.groupby(keys, sort=False).ngroup().argsort(kind="stable")]
    print_frame(table, output_format)


def why(
    ctx: typer.Context,
    base: Annotated[str, typer.Argument(help="The baseline, or the earlier year's run.")],
    other: Annotated[str, typer.Argument(help="The run whose difference from it is to be explained.")],
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    cells: Annotated[bool, typer.Option("--cells", help="List the values that changed instead.")] = False,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    unit: UnitOption = None,
    plot: _PlotOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Split the change between two runs among its causes."""
    from inventory.api.analysis import causes
    from inventory.api.run import state_of

    project = open_project(ctx)
    before, after = (state_of(get_run(project, name)).result for name in (base, other))
    table = causes.why(
        before,
        after,
        by,
        regions=region,
        pollutants=pollutant,
        unit=unit,
        co2e=co2e,
        biogenic=not no_biogenic,
        cells=cells,
        plot=plot,
        with_percent=output_format is Format.table,
    )
    if output_format is not Format.table:
        print_frame(table, output_format)
    elif table.empty:
        say("No value that both runs use has changed." if cells else "Nothing changed.")
    else:
        print_frame(table.loc[:, (table != "").any()], output_format)


def climate(
    ctx: typer.Context,
    scenario: Annotated[str, typer.Argument(help="A run with a collection or another measure.")],
    against: AgainstOption = None,
    co2e: Annotated[
        str, typer.Option(metavar="AR5|AR6", help="The IPCC report that weighs the gases.")
    ] = "AR5",
    horizon: HorizonOption = 100,
    by: Annotated[
        str | None, typer.Option(metavar="year", help="Give the landfill's methane by year.")
    ] = None,
    region: RegionOption = None,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Net landfill gas and trucks off the burning avoided."""
    project = open_project(ctx)
    run, base = get_run(project, scenario), get_run(project, against) if against else None
    print_frame(run.climate(base, by, co2e=co2e, horizon=horizon, regions=region, unit=unit), output_format)
