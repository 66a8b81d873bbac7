"""`inventory factors`: look up the factor library."""

from typing import Annotated

import typer

from inventory.cli.options import Format, FormatOption, PollutantOption
from inventory.cli.output import print_frame

# Long text that would push the values off a terminal. CSV and JSON keep it.
_NOT_ON_SCREEN = ["materials", "reference", "original", "note", "carbon"]
_USUAL = {"phase": "whole", "detected": True, "inferred": False}


def factors(
    ctx: typer.Context,
    name: Annotated[
        str | None, typer.Argument(metavar="[SET]", help="A bundled set, a stored name or a file.")
    ] = None,
    pollutant: PollutantOption = None,
    material: Annotated[list[str] | None, typer.Option(help="Only this material. May be repeated.")] = None,
    unit: Annotated[
        str | None, typer.Option(help="Convert the factors to this unit, such as g/kg or lb/ton.")
    ] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List the factor sets, print one, or compare a pollutant."""
    from inventory.api import library

    frame = library.factors(
        name,
        pollutants=pollutant or (),
        materials=material or (),
        unit=unit,
        database=ctx.obj,
    )
    if output_format == Format.table:
        blank = [column for column in frame if frame[column].isna().all() or (frame[column] == "").all()]
        usual = [
            column for column, value in _USUAL.items() if column in frame and (frame[column] == value).all()
        ]
        frame = frame.drop(columns=[*_NOT_ON_SCREEN, *blank, *usual], errors="ignore")
    print_frame(frame, output_format)
