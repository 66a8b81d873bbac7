"""`inventory export`."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_runs
from inventory.cli.options import (
    AgainstOption,
    RunArgument,
    selecting,
)
from inventory.cli.output import say
from inventory.model.selection import Selection

_FORMATS = "csv, parquet, xlsx, gpkg, geojson, geoparquet, shapefile, netcdf, geotiff, ff10 or cers"


@selecting(without="by no_biogenic")
def export(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(help="The file to write. One of that name is replaced.")],
    selection: Selection,
    biogenic: Annotated[bool, typer.Option(help="With --co2e: whether biogenic CO2 counts.")] = True,
    file_format: Annotated[
        str | None, typer.Option("--format", help=f"{_FORMATS}. [default: by suffix]")
    ] = None,
    level: Annotated[
        str | None,
        typer.Option(help="Tables and GIS: sum to this level, such as state. GeoPackage: or `all`."),
    ] = None,
    against: AgainstOption = None,
    monthly: Annotated[bool, typer.Option("--monthly", help="Tables, xlsx, NetCDF: each month.")] = False,
    formulas: Annotated[bool, typer.Option("--formulas", help="xlsx: a workbook that calculates.")] = False,
    grid: Annotated[
        str | None,
        typer.Option(
            help="Grids, csv, gpkg: a size such as 1km, a step in degrees, 12US1, or a GRIDDESC name."
        ),
    ] = None,
    crs: Annotated[
        str | None, typer.Option(help="Grids of a size: such as EPSG:32735. [default: the regions' UTM zone]")
    ] = None,
    griddesc: Annotated[Path | None, typer.Option(help="Grids: the GRIDDESC file that has the grid.")] = None,
    weights: Annotated[
        Path | None,
        typer.Option(
            help="Grids: spread each region by a GeoTIFF, or a table of longitude, latitude, weight."
        ),
    ] = None,
    country: Annotated[str | None, typer.Option(help="FF10 outside the US: a three-letter code.")] = None,
    author: Annotated[str | None, typer.Option(help="CERS: who prepared the file.")] = None,
    organization: Annotated[str | None, typer.Option(help="CERS: the agency.")] = None,
    user_id: Annotated[str | None, typer.Option(help="CERS: the submitter's EIS user identifier.")] = None,
    program_system_code: Annotated[str | None, typer.Option(help="CERS: the agency's code in EIS.")] = None,
    submission_type: Annotated[str | None, typer.Option(help="CERS: QA or Production. [default: QA]")] = None,
    control_measure: Annotated[
        str | None, typer.Option(help="CERS: the EIS control measure code under which to report a ban.")
    ] = None,
) -> None:
    """Write a table, a GIS or gridded file, or an agency format."""
    found, base = get_runs(ctx, run, against, selection)
    found.export(
        file,
        format=file_format,
        unit=selection.unit,
        level=level,
        against=base,
        monthly=monthly,
        formulas=formulas,
        co2e=selection.co2e,
        biogenic=biogenic,
        grid=grid,
        crs=crs,
        griddesc=griddesc,
        weights=weights,
        country=country,
        author=author,
        organization=organization,
        user_id=user_id,
        program_system_code=program_system_code,
        submission_type=submission_type,
        control_measure=control_measure,
    )
    say(f"Wrote {file}.", err=True)
