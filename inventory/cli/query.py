"""`inventory query`."""

from typing import Annotated

import typer

from inventory.cli.database import open_project
from inventory.cli.options import Format, FormatOption
from inventory.cli.output import print_frame


def query(
    ctx: typer.Context,
    sql: Annotated[
        str,
        typer.Argument(
            help="A SELECT over your own CSV or Parquet files and these views: emissions, "
            "emissions_by_month, emissions_by_area, emission_gaps, avoided, burned and regions."
        ),
    ],
    output_format: FormatOption = Format.table,
) -> None:
    """Ask a question across the stored runs, in SQL."""
    print_frame(open_project(ctx).query(sql), output_format)
