"""`inventory report`"""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_runs, get_views
from inventory.cli.options import (
    AgainstOption,
    RunArgument,
    YearsOption,
    selecting,
)
from inventory.cli.output import say
from inventory.model.selection import Selection


@selecting(without="by co2e")
def report(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The page to write.")],
    selection: Selection,
    against: AgainstOption = None,
    years: YearsOption = None,
) -> None:
    """Write a report, or a programme's statement, as one HTML page."""
    if years:
        from inventory.api.outputs import reporting

        reporting.report(get_views(ctx, run, against, selection, years), None, file)
    else:
        found, base = get_runs(ctx, run, against, selection)
        found.report(file, against=base, unit=selection.unit)
    say(f"Wrote {file}.", err=True)
