"""`inventory run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inventory.cli.database import open_project
from inventory.cli.options import Format, FormatOption, RegionOption, UnitOption
from inventory.cli.output import print_frame, quoted, say
from inventory.errors import InputError, counted, located
from inventory.model.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

    from inventory.api.run import Run

_MOST_POLLUTANTS = 9
_TOP_REGIONS = 5
_PICTURES = (".png", ".svg", ".pdf")


def run(
    ctx: typer.Context,
    recipe: Annotated[
        str, typer.Argument(help="A TOML file, a packed run, or a name that `inventory list` shows.")
    ],
    name: Annotated[str | None, typer.Option(help="The run's name. [default: the recipe's]")] = None,
    year: Annotated[str | None, typer.Option(help="A year, or a range such as 2010-2024.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Also export to this file. A .png, .svg or .pdf is a map of the first pollutant.",
        ),
    ] = None,
    region: RegionOption = None,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Calculate a recipe, and store the result."""
    from inventory.api.batches import run_years
    from inventory.api.outputs.tables import largest_regions
    from inventory.api.run import state_of
    from inventory.model.months import parse_years

    years: list[int | str | None] = [*parse_years(year)] if year is not None else [None]
    picture = out if out and out.suffix.lower() in _PICTURES else None
    if picture and len(years) > 1:
        raise InputError(f"{picture} can show only one year; run the years, then use `inventory map` on one")
    if picture and not picture.parent.is_dir():
        raise InputError(f"cannot write {picture}: the folder {picture.parent} does not exist")
    runs = run_years(
        open_project(ctx),
        recipe,
        years,
        name=name,
        out=None if picture else out,
        unit=unit,
        regions=region or (),
    )
    last = runs[-1]
    if picture:
        with located(f"stored as {last.label}, but not drawn"):
            last.map(picture, pollutant=_main_pollutants(last)[0], unit=unit)
    first = state_of(last).view(Selection(pollutants=(_main_pollutants(last)[0],), unit=unit))
    count, top = largest_regions(first, _TOP_REGIONS)
    if len(runs) == 1 and output_format is Format.table:
        _summarise(last, unit, count, top)
    else:
        for line in dict.fromkeys(line for each in runs for line in _own_tables(each)):
            say(line, err=True)
        _print_years(runs, unit, output_format)
    if out:
        say(f"Wrote {out}.", err=True)
    if output_format is Format.table:
        _suggest(runs, top["region"].iloc[0], ctx.obj)


def _year(run: "Run") -> int | str:
    from inventory.api.run import state_of

    return state_of(run).result.calculation.reporting_year.cell


def _main_pollutants(run: "Run") -> list[str]:
    from inventory.model.pollutants import MAIN_POLLUTANTS

    return [code for code in run.pollutants if code in MAIN_POLLUTANTS] or list(
        run.pollutants[:_MOST_POLLUTANTS]
    )


def _own_tables(run: "Run") -> list[str]:
    """How each of the user's own tables was read, so that a wrong guess shows at once."""
    from inventory.api.run import state_of

    calculation = state_of(run).result.calculation
    return [own.line(calculation.year_of(own)) for own in calculation.accounts if not own.is_bundled]


def _summarise(run: "Run", unit: str | None, count: int, top: "pd.DataFrame") -> None:
    main = _main_pollutants(run)
    say(
        f"{run.title}\nStored as {run.label}: {_year(run)}, {counted(count, 'region')}, "
        f"{counted(len(run.pollutants), 'pollutant')}.\n"
    )
    if lines := _own_tables(run):
        say("\n".join([*lines, ""]))
    print_frame(run.emissions(pollutants=main, unit=unit), Format.table)
    if count > 1:
        say(f"\nThe regions with the most {main[0]}, by source:")
        print_frame(top, Format.table)


def _print_years(runs: list["Run"], unit: str | None, output_format: Format) -> None:
    import pandas as pd

    tables = []
    for run in runs:
        table = run.emissions(
            pollutants=_main_pollutants(run) if output_format is Format.table else None, unit=unit
        )
        tables.append(
            table.assign(run=run.label, year=_year(run))[
                [*table.columns[:3], "run", "year", *table.columns[3:]]
            ]
        )
    print_frame(pd.concat(tables, ignore_index=True), output_format)


def _suggest(runs: list["Run"], example: str, database: str | None) -> None:
    from inventory.api.run import state_of

    run = runs[-1]
    # A URL may hold a password, so it is never printed.
    where = "" if not database else " --db URL" if "://" in database else f" --db {quoted(database)}"
    name, pollutant = quoted(run.name), _main_pollutants(run)[0]
    # A recipe is often named after its table, which the export would replace.
    taken = set(run.inputs()["file"])
    export = run.name + ("-emissions.csv" if f"{run.name}.csv" in taken else ".csv")
    commands = [
        f"show {name} --by region --pollutant {quoted(pollutant)}",
        f"explain {name} --region {quoted(example)} --pollutant {quoted(pollutant)}",
        f"export {name} {quoted(export)}",
    ]
    if state_of(run).result.calculation.is_programme:
        series = (
            f"{quoted(run.name.rpartition('-')[0])} --years {runs[0].year}-{run.year}" if runs[1:] else name
        )
        commands = [
            f"show {series} --burned --by region --columns month",
            f"climate {series}",
            f"report {series} statement.html",
        ]
    say("\nTry next:\n" + "".join(f"  inventory{where} {command}\n" for command in commands))
