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
        typer.Argument(help="A SELECT over emissions, burned, regions and your own CSV or Parquet files."),
    ],
    output_format: FormatOption = Format.table,
) -> None:
    """Ask a question across the stored runs, in SQL."""
    print_frame(open_project(ctx).query(sql), output_format)
