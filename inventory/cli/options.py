"""Arguments and options that several commands share."""

from enum import StrEnum
from typing import Annotated

import typer


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="A run's name, or name@version.")]
AgainstOption = Annotated[
    str | None, typer.Option("--against", metavar="RUN", help="A baseline to compare with.")
]
RegionOption = Annotated[
    list[str] | None,
    typer.Option("--region", metavar="REGION", help="Only this region, by code or name. May be repeated."),
]
PollutantOption = Annotated[
    list[str] | None,
    typer.Option("--pollutant", metavar="POLLUTANT", help="Only this pollutant. May be repeated."),
]
SourceOption = Annotated[
    list[str] | None,
    typer.Option(
        "--source", metavar="SOURCE", help="Only this source, by its name in the recipe. May be repeated."
    ),
]
UnitOption = Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="Such as t, kg or short_ton.")]
ByOption = Annotated[
    list[str] | None,
    typer.Option(
        "--by",
        metavar="A,B",
        help="Group by region, a level (state), scc, source, category, material or month.",
    ),
]
FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the table.")
]
Co2eOption = Annotated[
    str | None, typer.Option("--co2e", metavar="AR5|AR6", help="Add CO2-equivalent, on this IPCC report.")
]
NoBiogenicOption = Annotated[
    bool, typer.Option("--no-biogenic", help="Leave biogenic CO2 out of CO2e, as national reports do.")
]
