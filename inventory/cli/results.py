"""`inventory show`, `compare` and `uncertainty`."""

from typing import Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import (
    AgainstOption,
    ByOption,
    Co2eOption,
    Format,
    FormatOption,
    PollutantOption,
    RegionOption,
    RunArgument,
    UnitOption,
)
from inventory.cli.output import aligned, print_frame, say
from inventory.errors import InputError, listing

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
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show a run's totals."""
    found = get_run(open_project(ctx), run)
    if burned and (pollutant or co2e):
        raise InputError("the mass burned has no pollutant; leave out --burned, or --pollutant and --co2e")
    if burned:
        print_frame(found.burned(by, regions=region, unit=unit), output_format)
    else:
        print_frame(
            found.emissions(by, regions=region, pollutants=pollutant, unit=unit, co2e=co2e), output_format
        )


def compare(
    ctx: typer.Context,
    base: Annotated[str, typer.Argument(help="The baseline: a run, or a published NEI or FF10 file.")],
    other: Annotated[str, typer.Argument(help="The scenario: a run, or such a file.")],
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show how one inventory differs from another."""
    from inventory.api.comparing import compare_sides

    table = compare_sides(
        open_project(ctx), base, other, by, regions=region, pollutants=pollutant, unit=unit, co2e=co2e
    )
    print_frame(table, output_format)


def uncertainty(
    ctx: typer.Context,
    run: RunArgument,
    against: AgainstOption = None,
    by: ByOption = None,
    region: RegionOption = None,
    pollutant: PollutantOption = None,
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
