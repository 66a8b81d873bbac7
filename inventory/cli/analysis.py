"""`inventory trend`, `why` and `climate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inventory.api.arguments import groups
from inventory.cli.database import get_run, get_views, open_project
from inventory.cli.options import (
    AgainstOption,
    ColumnsOption,
    Format,
    FormatOption,
    OutOption,
    YearsOption,
    selecting,
)
from inventory.cli.output import print_frame, print_result, saved, say
from inventory.model.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

HorizonOption = Annotated[int, typer.Option(metavar="YEARS", help="Count landfill gas for this many years.")]
_PlotOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")]


@selecting()
def trend(
    ctx: typer.Context,
    name: Annotated[str, typer.Argument(help="The series: the runs named NAME-YEAR.")],
    selection: Selection,
    against: Annotated[str | None, typer.Option(metavar="NAME", help="Compare with this series.")] = None,
    plot: _PlotOption = None,
    columns: ColumnsOption = None,
    out: OutOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show emissions over the years, and mark changes of method."""
    from inventory.api.analysis import series
    from inventory.api.project import repository_of

    found = series.trend(
        repository_of(open_project(ctx)), name, against, selection, columns=columns, plot=plot, out=out
    )
    for file in filter(None, (plot, out)):
        say(f"Wrote {file}.", err=True)
    table, keys = found.frame, [group for group in found.groups if group != "year"]
    if output_format is Format.table and not columns:  # each line of the series is read down the years
        table = table.iloc[table.groupby(keys, sort=False, observed=True).ngroup().argsort(kind="stable")]
    print_result(replace(found, frame=table), output_format, columns)


@selecting()
def why(
    ctx: typer.Context,
    base: Annotated[str, typer.Argument(help="The baseline, or the earlier year's run.")],
    other: Annotated[str, typer.Argument(help="The scenario, or the later year's run.")],
    selection: Selection,
    cells: Annotated[bool, typer.Option("--cells", help="List the values that changed instead.")] = False,
    plot: _PlotOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Split the change between two runs among its causes."""
    from inventory.api.analysis import causes
    from inventory.api.run import state_of

    project = open_project(ctx)
    scenario = get_run(project, other, selection)
    before, after = state_of(get_run(project, base, selection, scenario)), state_of(scenario)
    table = causes.why(
        after.view(selection, before), cells=cells, plot=plot, with_percent=output_format is Format.table
    )
    if output_format is not Format.table:
        print_frame(table, output_format)
    elif table.empty:
        say("No value that both runs use has changed." if cells else "Nothing changed.")
    else:
        print_frame(table.loc[:, (table != "").any()], output_format)


@selecting(without="by pollutants months co2e")
def climate(
    ctx: typer.Context,
    scenario: Annotated[
        str, typer.Argument(help="A programme, or a run with a collection or another measure.")
    ],
    selection: Selection,
    against: AgainstOption = None,
    years: YearsOption = None,
    co2e: Annotated[
        str, typer.Option(metavar="AR5|AR6", help="Use the warming potentials of this IPCC report.")
    ] = "AR5",
    horizon: HorizonOption = 100,
    by: Annotated[
        str | None, typer.Option(metavar="year", help="Give the landfill's methane by year.")
    ] = None,
    out: OutOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Weigh the burning avoided against landfill gas and trucks."""
    from inventory.api.analysis.sums import climate_terms
    from inventory.api.outputs.tables import ResultTable

    if not (against or years) and (baseline := open_project(ctx).get(scenario).baseline):
        against = baseline.label

    def terms() -> ResultTable:
        views = get_views(ctx, scenario, against, selection, years)
        return ResultTable(climate_terms(views, groups(by), co2e, horizon), [])

    print_terms(saved(terms, out).frame, output_format)


def print_terms(table: "pd.DataFrame", output_format: Format) -> None:
    """The table, and then in words whether warming rises or falls."""
    from inventory.api.analysis.sums import net_in_words

    print_frame(table, output_format)
    if "term" in table:
        say(f"\n{net_in_words(table)}", err=output_format is not Format.table)
