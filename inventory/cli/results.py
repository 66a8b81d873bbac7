"""`inventory show`, `compare` and `uncertainty`."""

from typing import TYPE_CHECKING, Annotated, Any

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
    RunArgument,
    UnitOption,
)
from inventory.cli.output import aligned, print_csv, print_frame, say
from inventory.errors import SCREENFUL, InputError, counted, listing

if TYPE_CHECKING:
    import pandas as pd

_RANKED_POLLUTANTS = 6
_RANKED_INPUTS = 5


def show(
    ctx: typer.Context,
    run: RunArgument,
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    burned: Annotated[bool, typer.Option("--burned", help="Show the mass burned instead.")] = False,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show a run's totals."""
    found = get_run(open_project(ctx), run)
    if burned and (pollutant or co2e or no_biogenic):
        raise InputError("the mass burned has no pollutant; leave out --burned, or --pollutant and --co2e")
    if burned:
        print_frame(found.burned(by, regions=region, unit=unit), output_format)
        return
    options: dict[str, Any] = {"unit": unit, "co2e": co2e, "biogenic": not no_biogenic}
    if output_format is Format.csv:
        from inventory.api.outputs.tables import emissions_in_blocks
        from inventory.api.run import state_of

        print_csv(emissions_in_blocks(state_of(found).result, by, region, pollutant, **options))
    else:
        print_frame(found.emissions(by, regions=region, pollutants=pollutant, **options), output_format)


def compare(
    ctx: typer.Context,
    base: Annotated[str, typer.Argument(help="The baseline: a run, or a published NEI or FF10 file.")],
    scenarios: Annotated[list[str], typer.Argument(help="One or more scenarios: runs, or such files.")],
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show how one or more scenarios differ from a baseline."""
    table = open_project(ctx).compare(
        base,
        *scenarios,
        by=by,
        regions=region,
        pollutants=pollutant,
        unit=unit,
        co2e=co2e,
        biogenic=not no_biogenic,
    )
    if output_format is Format.table:
        _print_changes(table)
    else:
        print_frame(table, output_format)


def _print_changes(table: "pd.DataFrame") -> None:
    """The rows that changed, and a count of the others. An unknown change counts as a change."""
    same = table["change"] == 0
    if "run" in table:  # a scenario that changes nothing keeps its row beside one that does
        groups = list(table.columns[1 : list(table).index("baseline")])
        same = same.groupby([table[name] for name in groups], observed=True).transform("all")
    if not same.all():
        say(aligned(table[~same]))
        if same.any():
            say(f"\n{counted(int(same.sum()), 'other row')} did not change. --format csv gives every row.")
    elif len(table) > SCREENFUL:
        say(f"None of the {len(table):,} rows changed. --format csv gives every row.")
    else:
        say(f"Nothing changed.\n\n{aligned(table)}")


def uncertainty(
    ctx: typer.Context,
    run: RunArgument,
    against: AgainstOption = None,
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    draws: Annotated[int, typer.Option(help="How many trials to draw.")] = 2000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same digits.")] = 0,
    ranking: Annotated[
        bool, typer.Option("--ranking", help="Print only each input's share of the variance.")
    ] = False,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Give 95% intervals for a run or a change."""
    project = open_project(ctx)
    found = get_run(project, run).uncertainty(
        by,
        against=get_run(project, against) if against else None,
        regions=region,
        pollutants=pollutant,
        unit=unit,
        co2e=co2e,
        biogenic=not no_biogenic,
        draws=draws,
        seed=seed,
    )
    print_frame(found.ranking if ranking else found.intervals, output_format)
    aside = output_format is not Format.table
    if not ranking and len(found.ranking):
        shown = found.ranking["pollutant"].unique()[:_RANKED_POLLUTANTS]
        top = found.ranking[found.ranking["pollutant"].isin(shown)].groupby("pollutant").head(_RANKED_INPUTS)
        say(f"\nLargest shares of the variance (--ranking gives all):\n{aligned(top)}", err=aside)
    if found.fixed:
        say(f"\nNo stated uncertainty, so held fixed: {listing(found.fixed, 40)}.", err=aside)
