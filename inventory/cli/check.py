"""`inventory check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import Format, FormatOption, RunArgument, selecting
from inventory.cli.output import print_frame, say
from inventory.errors import counted
from inventory.model.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

_ROWS_PER_CHECK = 10


@selecting(without="by unit co2e")
def check(
    ctx: typer.Context,
    run: RunArgument,
    selection: Selection,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="RUN|FILE", help="Flag large changes from a run, an export, or an NEI or FF10 file."
        ),
    ] = None,
    threshold: Annotated[str, typer.Option(help="The change past which --against flags a value.")] = "20%",
    codes: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="EPA's list of pollutant codes or of SCCs. Repeat it to give both."
        ),
    ] = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Run the quality checks and list what fails. The exit status is 1 if there are errors."""
    found = get_run(open_project(ctx), run, selection).check(
        against=against, threshold=threshold, codes=codes
    )
    if output_format is not Format.table:
        print_frame(found, output_format)
    elif len(found):
        _print_briefly(found)
    errors = int((found["severity"] == "error").sum())
    say(f"{counted(errors, 'error')}, {counted(len(found) - errors, 'warning')}.", err=True)
    if errors:
        raise typer.Exit(1)


def _print_briefly(found: "pd.DataFrame") -> None:
    shown = found.groupby("check").head(_ROWS_PER_CHECK)
    where = (shown["region"] + " " + shown["region_name"]).str.strip()
    where = where.where(where != "", shown["source"])
    scc = ["scc"] if (shown["scc"] != "").any() else []
    print_frame(shown.assign(where=where)[["severity", "check", "where", *scc, "message"]], Format.table)
    if len(shown) < len(found):
        say(
            f"Showing the first {_ROWS_PER_CHECK} rows of each check; --format csv gives all {len(found):,}.",
            err=True,
        )
