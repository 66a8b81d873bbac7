"""`inventory map`"""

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


@selecting(without="by co2e")
def map(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[
        Path, typer.Argument(help="A picture (.png, .svg or .pdf), or a map to explore (.html).")
    ],
    selection: Selection,
    against: AgainstOption = None,
    level: Annotated[str | None, typer.Option(help="Add regions up to this level, such as state.")] = None,
    per: Annotated[
        str | None, typer.Option(help="Divide by km2, or by an input such as rural_population.")
    ] = None,
    title: Annotated[str | None, typer.Option(help="Replaces the map's heading.")] = None,
) -> None:
    """Draw a map of a pollutant or of its change, as a picture or as one HTML file."""
    found, base = get_runs(ctx, run, against, selection)
    found.map(file, against=base, level=level, per=per, unit=selection.unit, title=title)
    say(f"Wrote {file}.", err=True)
