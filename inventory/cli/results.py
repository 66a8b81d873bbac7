"""`inventory show`, `compare` and `uncertainty`."""

from typing import TYPE_CHECKING, Annotated

import typer

from inventory.cli.database import get_views, open_project
from inventory.cli.options import (
    AgainstOption,
    ColumnsOption,
    Format,
    FormatOption,
    OutOption,
    RunArgument,
    YearsOption,
    selecting,
)
from inventory.cli.output import aligned, print_csv, print_frame, print_result, saved, say
from inventory.errors import SCREENFUL, InputError, counted, listing
from inventory.model.selection import Selection

if TYPE_CHECKING:
    from inventory.api.outputs.tables import ResultTable

_RANKED_POLLUTANTS = 6
_RANKED_INPUTS = 5


@selecting()
def show(
    ctx: typer.Context,
    run: RunArgument,
    selection: Selection,
    burned: Annotated[
        bool, typer.Option("--burned", help="Show the mass burned or collected, in place of emissions.")
    ] = False,
    years: YearsOption = None,
    columns: ColumnsOption = None,
    out: OutOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show a run's totals."""
    from inventory.api.outputs.tables import emission_blocks, shown

    if burned and (selection.pollutants or selection.co2e or not selection.biogenic):
        raise InputError("the mass burned has no pollutant; leave out --burned, or --pollutant and --co2e")
    if output_format is Format.csv and not (burned or columns or out or years):
        print_csv(emission_blocks(get_views(ctx, run, None, selection, None)[0]))
    else:
        table = saved(lambda: shown(get_views(ctx, run, None, selection, years), columns, burned=burned), out)
        print_result(table, output_format, columns)


@selecting()
def compare(
    ctx: typer.Context,
    base: Annotated[str, typer.Argument(help="The baseline: a run, or a published NEI or FF10 file.")],
    scenarios: Annotated[list[str], typer.Argument(help="One or more scenarios: runs, or such files.")],
    selection: Selection,
    columns: ColumnsOption = None,
    out: OutOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show how one or more scenarios differ from a baseline."""
    from inventory.api.analysis.comparing import compare_sides
    from inventory.api.project import repository_of

    repository = repository_of(open_project(ctx))
    table = saved(lambda: compare_sides(repository, [base, *scenarios], selection, columns), out)
    if output_format is Format.table and not columns:
        _print_changes(table)
    else:
        print_result(table, output_format, columns)


def _print_changes(found: "ResultTable") -> None:
    """The rows that changed, and a count of the others. An unknown change counts as a change."""
    table = found.frame
    same = table["change"] == 0
    if "run" in table:  # a scenario that changes nothing keeps its row beside one that does
        groups = [name for name in found.groups if name != "run"]
        same = same.groupby([table[name] for name in groups], observed=True).transform("all")
    if not same.all():
        say(aligned(table[~same]))
        if same.any():
            say(f"\n{counted(int(same.sum()), 'other row')} did not change. --format csv gives every row.")
    elif len(table) > SCREENFUL:
        say(f"None of the {len(table):,} rows changed. --format csv gives every row.")
    else:
        say(f"Nothing changed.\n\n{aligned(table)}")


@selecting()
def uncertainty(
    ctx: typer.Context,
    run: RunArgument,
    selection: Selection,
    against: AgainstOption = None,
    years: YearsOption = None,
    draws: Annotated[int, typer.Option(help="How many trials to draw.")] = 2000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same digits.")] = 0,
    ranking: Annotated[
        bool, typer.Option("--ranking", help="Print only each input's share of the variance.")
    ] = False,
    output_format: FormatOption = Format.table,
) -> None:
    """Give 95% intervals for a run or a change."""
    from inventory.api.analysis.sums import simulate

    found = simulate(get_views(ctx, run, against, selection, years), draws, seed)
    print_frame(found.ranking if ranking else found.intervals, output_format)
    aside = output_format is not Format.table
    if not ranking and len(found.ranking):
        shown = found.ranking["pollutant"].unique()[:_RANKED_POLLUTANTS]
        top = found.ranking[found.ranking["pollutant"].isin(shown)].groupby("pollutant").head(_RANKED_INPUTS)
        say(f"\nLargest shares of the variance (--ranking gives all):\n{aligned(top)}", err=aside)
    if found.fixed:
        say(f"\nNo stated uncertainty, so held fixed: {listing(found.fixed, 40)}.", err=aside)
