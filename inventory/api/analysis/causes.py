"""Why two runs differ: the parts of the change as a table and a waterfall, or the values that changed."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from inventory.api.analysis.charting import charted_pollutants, declared_breaks, place_and_time
from inventory.api.arguments import FilePath
from inventory.api.outputs.tables import plain
from inventory.engine.analysis.breaks import declared_between
from inventory.engine.analysis.causes import Causes, split_change
from inventory.engine.analysis.changed_cells import changed_cells
from inventory.engine.results.comparison import both_sides
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.notices import notify

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def why(view: View, *, cells: bool, plot: FilePath | None, with_percent: bool = False) -> pd.DataFrame:
    """`with_percent` adds each part as a percentage of its row's baseline."""
    if view.against is None:
        raise InputError("give the baseline whose difference from this run is to be explained")
    breaks = [
        f"The change spans a break of method in {each.year}. {each.text}"
        for each in declared_between(view.against.calculation, view.calculation, declared_breaks())
    ]
    for text in breaks:
        notify(text, code="method-break")
    if cells:
        if view.by or view.selection.unit or view.potentials or view.season or plot:
            raise InputError(
                "the changed cells are listed as given, so only regions, sources and pollutants apply"
            )
        return changed_cells(view)
    found = split_change(view)
    if plot:
        from inventory.exports.pictures import save_figure

        save_figure(_waterfall(found, breaks), Path(plot))
    return plain(_with_percent(found) if with_percent else found.parts)


def _with_percent(found: Causes) -> pd.DataFrame:
    keys = found.totals.groups
    baselines = found.totals.frame[keys].assign(baseline=both_sides(found.totals)[0])
    table = found.parts.merge(baselines, on=keys, how="left")
    baseline = table.pop("baseline")
    table.insert(
        list(table).index("unit"), "change_percent", 100 * table["change"] / baseline.where(baseline > 0)
    )
    return table


def _waterfall(found: Causes, notes: list[str]) -> "Figure":
    from inventory.exports.charts.waterfall import draw_waterfall

    base, other = found.view.baseline.result, found.view.result
    charted = charted_pollutants(found.totals.frame, found.view)
    years = base.calculation.year, other.calculation.year
    return draw_waterfall(
        found,
        charted,
        (base.name, other.name) if base.name != other.name else (base.label, other.label),
        title=f"Why {next(iter(charted.values())) if len(charted) == 1 else 'emissions'} changed",
        subtitle=f"{other.calculation.title}. {place_and_time(found.view, years)}",
        footnotes=notes,
    )
