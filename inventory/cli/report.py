"""`inventory report`"""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.database import get_runs
from inventory.cli.options import (
    AgainstOption,
    RunArgument,
    selecting,
)
from inventory.model.selection import Selection


@selecting(without="by co2e")
def report(
    ctx: typer.Context,
    run: RunArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE.html", help="The page to write.")],
    selection: Selection,
    against: AgainstOption = None,
) -> None:
    """Write a report as one self-contained HTML page."""
    found, base = get_runs(ctx, run, against, selection)
    found.report(file, against=base, unit=selection.unit)
