"""Arguments and options that several commands share."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from inventory.api.arguments import selected


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    html = "html"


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
UnitOption = Annotated[
    str | None,
    typer.Option(
        "--unit", metavar="UNIT", help="A mass such as t or short_ton, or a rate such as tpd or g/s."
    ),
]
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
    str | None,
    typer.Option(
        "--co2e", metavar="AR5|AR6", help="Add CO2-equivalent, with this IPCC report's warming potentials."
    ),
]
NoBiogenicOption = Annotated[
    bool, typer.Option("--no-biogenic", help="Leave biogenic CO2 out of CO2e, as national reports do.")
]
YearsOption = Annotated[
    str | None,
    typer.Option("--years", metavar="2021-2023", help="Add up the runs NAME-YEAR of these years."),
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="GROUP",
        help="Give this group, such as scc, a column for each value, with totals.",
    ),
]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Save the table: .xlsx, .csv, .parquet or .html.")
]


def _filter(flag: str, help_text: str) -> Any:
    return Annotated[list[str] | None, typer.Option(f"--{flag}", metavar=flag.upper(), help=help_text)]


_SELECTION = {
    "by": ByOption,
    "regions": RegionOption,
    "sources": _filter("source", "Only this source, by its name in the recipe. May be repeated."),
    "sccs": _filter("scc", "Only the sources with this SCC. May be repeated."),
    "pollutants": PollutantOption,
    "months": _filter("months", "Only these months, such as 5-9 or Nov-Feb."),
    "unit": UnitOption,
    "co2e": Co2eOption,
    "no_biogenic": NoBiogenicOption,
}


def selecting(*, without: str = "") -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the flags of a selection, which it gets as its argument `selection`."""
    left_out = without.replace("co2e", "co2e no_biogenic").split()
    flags = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _SELECTION.items()
        if name not in left_out
    ]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            asked = {flag.name: given.pop(flag.name) for flag in flags}
            biogenic = not asked.pop("no_biogenic", False)
            command(selection=selected(biogenic=biogenic, **asked), **given)

        parameters: list[Parameter] = []
        for own in signature(command).parameters.values():
            parameters += flags if own.name == "selection" else [own.replace(kind=Parameter.KEYWORD_ONLY)]
        with_flags.__signature__ = signature(command).replace(parameters=parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate
