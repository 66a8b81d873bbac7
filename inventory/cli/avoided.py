"""`inventory avoided`."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import open_project
from inventory.cli.options import Co2eOption, Format, FormatOption, PollutantOption, UnitOption
from inventory.cli.output import print_frame


def avoided(
    ctx: typer.Context,
    mass: Annotated[str | None, typer.Option(help='The waste collected, such as "1000 t".')] = None,
    records: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Instead, a table with the columns `month` and `mass (t)`."),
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
    would_burn: Annotated[str, typer.Option(help="The share that would have been burned.")] = "100 %",
    by: Annotated[list[str] | None, typer.Option(help="Group by material or, with records, month.")] = None,
    pollutant: PollutantOption = None,
    co2e: Co2eOption = None,
    unit: UnitOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Give the emissions avoided by collecting waste."""
    from inventory.api import avoidance

    table = avoidance.avoided(
        mass,
        records=records,
        records_unit=records_unit,
        factors=factors,
        material=material,
        composition=composition,
        moisture=moisture,
        would_burn=would_burn,
        by=by,
        pollutants=pollutant,
        unit=unit or "t",
        co2e=co2e,
        project=open_project(ctx),
    )
    print_frame(table, output_format)
