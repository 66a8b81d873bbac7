"""`inventory derive`: emission factors from burn measurements."""

from pathlib import Path
from typing import Annotated, Any

import typer

from inventory.cli.options import Format, FormatOption
from inventory.cli.output import print_frame

_FUEL, _PHASES, _FILE = "Fuel", "Time series", "Reading the file"


def _option(panel: str, metavar: str, text: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def derive(
    file: Annotated[
        Path,
        typer.Argument(help="Rows of burn, material, species, value and unit, or a column per species."),
    ],
    carbon: Annotated[
        str | None, _option(_FUEL, "SHARE", "Carbon in the dry fuel, such as 0.40, or a composition.")
    ] = None,
    ash_share: Annotated[str | None, _option(_FUEL, "SHARE", "Ash left, as a share of the dry fuel.")] = None,
    ash_carbon: Annotated[str | None, _option(_FUEL, "SHARE", "Carbon in the ash.")] = None,
    particle_carbon: Annotated[
        str | None, _option(_FUEL, "SHARE", "Carbon in the particles, if OC and EC were not measured.")
    ] = None,
    material: Annotated[str | None, _option(_FUEL, "NAME", "What burned, if no column says.")] = None,
    background: Annotated[
        str | None, _option(_PHASES, "PERIOD", "When a raw record holds no smoke: 0-60 or 10:00-10:05.")
    ] = None,
    split: Annotated[
        str | None, _option(_PHASES, "TIME", "When smouldering begins. Without it, flaming is MCE >= 0.9.")
    ] = None,
    plot: Annotated[
        Path | None, _option(_PHASES, "FILE", "Draw the series with its phases: .png, .svg or .pdf.")
    ] = None,
    temperature: Annotated[
        str | None, _option(_FILE, "TEXT", 'At which mass concentrations are stated; "25 C" by default.')
    ] = None,
    pressure: Annotated[
        str | None, _option(_FILE, "TEXT", 'At which mass concentrations are stated; "1 atm" by default.')
    ] = None,
    ignore: Annotated[
        list[str] | None, _option(_FILE, "NAME", "A column or species to leave out. May be repeated.")
    ] = None,
    sheet: Annotated[str | None, _option(_FILE, "NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, _option(_FILE, "NAME", "The text encoding, such as cp1252.")] = None,
    decimal: Annotated[str | None, _option(_FILE, "MARK", 'The decimal mark, "." or ",".')] = None,
    by_burn: Annotated[bool, typer.Option("--by-burn", help="Give each burn's own factors.")] = False,
    unit: Annotated[str, typer.Option(help="The factors' unit, such as lb/ton.")] = "g/kg",
    out: Annotated[Path | None, typer.Option(help="Also save the table, as .csv or .parquet.")] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Turn burn measurements into a factor table."""
    from inventory.api import derivation

    table = derivation.derive(
        file,
        carbon=carbon,
        ash_share=ash_share,
        ash_carbon=ash_carbon,
        particle_carbon=particle_carbon,
        material=material,
        background=background,
        split=split,
        temperature=temperature,
        pressure=pressure,
        ignore=ignore or (),
        by_burn=by_burn,
        unit=unit,
        out=out,
        plot=plot,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    # The long source text would crowd the figures off a screen.
    print_frame(table.drop(columns="source") if output_format is Format.table else table, output_format)
