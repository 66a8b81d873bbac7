"""`inventory avoided`."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.analysis import HorizonOption, print_terms
from inventory.cli.database import open_project
from inventory.cli.options import (
    Co2eOption,
    Format,
    FormatOption,
    NoBiogenicOption,
    PollutantOption,
    UnitOption,
)


def avoided(
    ctx: typer.Context,
    mass: Annotated[str | None, typer.Option(help='The waste collected, such as "1000 t".')] = None,
    records: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of dates and masses, in place of --mass."),
    ] = None,
    records_unit: Annotated[
        str | None, typer.Option(help="The records' unit, if the table gives none.")
    ] = None,
    composition: Annotated[
        str | None, typer.Option(help="Sum over the materials of this composition.")
    ] = None,
    factors: Annotated[str, typer.Option(help="A factor set or file.")] = "wang-2023",
    material: Annotated[
        str | None, typer.Option(help="One material of the set. [default: its measured mix]")
    ] = None,
    moisture: Annotated[
        str | None, typer.Option(help='Water as a share of dry mass, such as "15 %", or `composition`.')
    ] = None,
    oxidation: Annotated[
        str | None,
        typer.Option(help='Derive CO2 from this share of the composition\'s carbon, such as "58 %".'),
    ] = None,
    would_burn: Annotated[str, typer.Option(help="The share that would have been burned.")] = "100 %",
    landfill: Annotated[
        str | None,
        typer.Option(
            metavar="SITE",
            help="Give the net climate effect at this kind of site: managed, semi-aerobic, deep-dump, "
            "shallow-dump or unknown.",
        ),
    ] = None,
    climate: Annotated[
        str | None,
        typer.Option(
            help="The landfill's climate: temperate-dry, temperate-wet, tropical-dry or tropical-wet."
        ),
    ] = None,
    oxidised: Annotated[
        str | None, typer.Option(help="The share of the landfill's methane that its cover oxidises.")
    ] = None,
    captured: Annotated[
        str | None, typer.Option(help="The share of the landfill's methane that is captured.")
    ] = None,
    diesel: Annotated[str | None, typer.Option(help='The trucks\' fuel, such as "5 L/t".')] = None,
    horizon: HorizonOption = 100,
    by: Annotated[
        list[str] | None,
        typer.Option(help="Group by material, by month with records, or by year with a landfill."),
    ] = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    no_biogenic: NoBiogenicOption = False,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Give the emissions avoided by collecting waste."""
    from inventory.api import avoidance

    site = {"site": landfill, "climate": climate, "oxidised": oxidised, "captured": captured}
    table = avoidance.avoided(
        mass,
        records=records,
        records_unit=records_unit,
        factors=factors,
        material=material,
        composition=composition,
        moisture=moisture,
        oxidation=oxidation,
        would_burn=would_burn,
        landfill={key: value for key, value in site.items() if value is not None} or None,
        diesel=diesel,
        horizon=horizon,
        by=by,
        pollutants=pollutant,
        unit=unit or "t",
        co2e=co2e,
        biogenic=not no_biogenic,
        project=open_project(ctx),
    )
    print_terms(table, output_format)
