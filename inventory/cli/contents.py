"""`inventory list`, `import`, `pack` and `delete`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import open_project
from inventory.cli.options import Format, FormatOption, RunArgument
from inventory.cli.output import print_frame, say
from inventory.errors import counted


class Contents(StrEnum):
    runs = "runs"
    datasets = "datasets"
    recipes = "recipes"


def list_(
    ctx: typer.Context,
    what: Annotated[Contents | None, typer.Argument(help="[default: all, or runs in CSV and JSON]")] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List the stored runs, the datasets and the bundled recipes."""
    project = open_project(ctx)
    tables = {
        Contents.runs: project.runs,
        Contents.recipes: project.recipes,
        Contents.datasets: project.datasets,
    }
    if what or output_format is not Format.table:
        print_frame(tables[what or Contents.runs](), output_format)
        return
    for name, make in tables.items():
        say(name.capitalize())
        if len(table := make()):
            print_frame(table.drop(columns=["source", "software"], errors="ignore"), output_format)
        else:
            say("None yet. Try: inventory run demo-georgia")
        say()


def import_(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="A table, or a GIS file of boundaries.")],
    name: Annotated[
        str | None, typer.Option(help="What recipes will call it. [default: the file's stem]")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            help="activity, geography, factors, composition, measures, months or boundaries. "
            "[default: guessed]"
        ),
    ] = None,
    source: Annotated[str, typer.Option(help="Where its figures come from.")] = "",
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text's encoding, such as cp1252.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, . or ,")] = None,
    region_column: Annotated[str | None, typer.Option(help="The column that names the regions.")] = None,
    crs: Annotated[str | None, typer.Option(help="Boundaries: their CRS, if the file has none.")] = None,
    layer: Annotated[str | None, typer.Option(help="Boundaries: the layer to read.")] = None,
) -> None:
    """Store a file as a named dataset that recipes can use."""
    label = open_project(ctx).import_dataset(
        file,
        name=name,
        kind=kind,
        source=source,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        region_column=region_column,
        crs=crs,
        layer=layer,
    )
    say(f"Stored {file} as {label}.")


def pack(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(help="The zip to write. `inventory run` takes it.")],
) -> None:
    """Write a run's recipe and all of its data as one zip."""
    open_project(ctx).get(run).pack(file)
    say(f"Wrote {file}.", err=True)


def delete(ctx: typer.Context, run: RunArgument) -> None:
    """Delete every version of a run, or just name@version."""
    count = open_project(ctx).delete(run)
    say(f"Deleted {run} ({counted(count, 'version')}).")
