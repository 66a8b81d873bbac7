"""`inventory explain`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from inventory.cli.database import get_run, open_project
from inventory.cli.options import Format, FormatOption, RunArgument, selecting
from inventory.cli.output import number, print_frame, say
from inventory.model.selection import Selection

if TYPE_CHECKING:
    import pandas as pd


@selecting(without="by regions pollutants co2e")
def explain(
    ctx: typer.Context,
    run: RunArgument,
    region: Annotated[str, typer.Option(help="A region's code or name.")],
    pollutant: Annotated[str, typer.Option(help="Such as PM25-PRI or CO.")],
    selection: Selection,
    output_format: FormatOption = Format.table,
) -> None:
    """Show the worked calculation for one region, with its sources."""
    selection = replace(selection, regions=(region,), pollutants=(pollutant,))
    explanation = get_run(open_project(ctx), run, selection).explain(region, pollutant, unit=selection.unit)
    if output_format is Format.table:
        say(explanation.title)
        _print_steps(explanation.to_frame())
    else:
        print_frame(explanation.to_frame(), output_format)


def _print_steps(steps: "pd.DataFrame") -> None:
    """Sources become footnotes, which keeps each step on one line."""
    footnotes = {source: mark for mark, source in enumerate(dict.fromkeys(filter(None, steps["source"])), 1)}
    values = ["" if value is None or value != value else number(value) for value in steps["value"]]
    shown = steps.assign(value=values, unit=steps["unit"].replace("1", ""))
    name_width, value_width, unit_width = (shown[name].str.len().max() for name in ("step", "value", "unit"))
    for section, rows in shown.groupby("section", sort=False):
        say(f"\n{section}")
        for row in rows.itertuples():
            mark = f" [{footnotes[row.source]}]" if row.source else ""
            amount = f"{row.value!s:>{value_width}} {row.unit!s:<{unit_width}}"
            say(f"  {row.step!s:<{name_width}}  {amount}  {row.formula!s}{mark}".rstrip())
    if footnotes:
        say("\nSources\n" + "\n".join(f"  [{mark}] {source}" for source, mark in footnotes.items()))
