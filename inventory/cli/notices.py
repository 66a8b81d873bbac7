"""`inventory notices` and `inventory inputs`, and the notices that end every other command."""

import textwrap
from collections.abc import Sequence

import typer

from inventory.cli.database import open_project
from inventory.cli.options import Format, FormatOption, RunArgument, selecting
from inventory.cli.output import print_frame, quoted, say
from inventory.errors import counted
from inventory.model.selection import Selection
from inventory.notices import Notice

_HEADINGS = {"warning": "Warnings", "caveat": "Standing caveats of the method"}


@selecting(without="by months unit co2e")
def notices(
    ctx: typer.Context,
    run: RunArgument,
    selection: Selection,
    output_format: FormatOption = Format.table,
) -> None:
    """List all of a run's warnings and caveats, with their codes."""
    from inventory.api.outputs.notices import notice_table
    from inventory.api.run import state_of

    table = notice_table(state_of(open_project(ctx).get(run)).view(selection))
    if output_format is not Format.table:
        print_frame(table, output_format)
    elif table.empty:
        say("No notice applies.")
    else:
        wrap = textwrap.TextWrapper(110, "- ", "  ", break_on_hyphens=False).fill
        texts = table["notice"] + " [" + table["code"] + "]"
        kinds = texts.groupby(table["kind"], sort=False)
        say("\n\n".join("\n".join([_HEADINGS[str(kind)], *map(wrap, own)]) for kind, own in kinds))


def inputs(ctx: typer.Context, run: RunArgument, output_format: FormatOption = Format.table) -> None:
    """Show how each table was read, and why rows were left out."""
    table = open_project(ctx).get(run).inputs()
    if output_format is not Format.table:
        print_frame(table, output_format)
    elif len(table):
        print_frame(table.loc[:, :"total"], output_format)
        if reasons := [
            f"  {key}: {why}" for key, why in zip(table["input"], table["left_out"], strict=True) if why
        ]:
            say("\n".join(["", "Rows left out:", *reasons]))


def print_notices(collected: Sequence[Notice]) -> None:
    """Print those that touch the request, and count the rest in one line."""
    for notice in collected:
        if not notice.kept_with:
            say(f"notice: {notice}", err=True)
    if rest := [notice for notice in collected if notice.kept_with]:
        runs = list(dict.fromkeys(notice.kept_with for notice in rest))[-2:]
        commands = " and ".join(f"`inventory notices {quoted(run)}`" for run in runs)
        count = counted(len(rest), "more notice")
        say(f"notice: {count}, on the method's limits or outside this request: see {commands}.", err=True)
