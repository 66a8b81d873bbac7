"""Why two runs differ: the parts of the change as a table and a waterfall, or the values that changed."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from inventory.api.analysis.charting import charted_pollutants, place_and_time
from inventory.api.analysis.declared_breaks import declared_breaks
from inventory.api.arguments import FilePath, Names, groups, names
from inventory.api.outputs.tables import plain
from inventory.engine.analysis.breaks import declared_between
from inventory.engine.analysis.causes import Causes, split_change, totals_of
from inventory.engine.analysis.changed_cells import changed_cells
from inventory.errors import InputError
from inventory.model.runs import Result
from inventory.notices import notify

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def why(
    base: Result | None,
    other: Result,
    by: Names = None,
    *,
    regions: Names = None,
    pollutants: Names = None,
    unit: str | None = None,
    co2e: str | None = None,
    biogenic: bool = True,
    cells: bool = False,
    plot: FilePath | None = None,
    with_percent: bool = False,
) -> pd.DataFrame:
    """`with_percent` adds each part as a percentage of its row's baseline."""
    if base is None:
        raise InputError("give the baseline whose difference from this run is to be explained")
    regions, pollutants = names(regions), names(pollutants)
    breaks = [
        f"The change spans a break of method in {each.year}. {each.text}"
        for each in declared_between(base.calculation, other.calculation, declared_breaks())
    ]
    for text in breaks:
        notify(text, code="method-break")
    if cells:
        if groups(by) or unit or co2e or plot or not biogenic:
            raise InputError(
                "the changed cells are listed as they were given, so only regions and pollutants apply"
            )
        return changed_cells(base, other, regions=regions, pollutants=pollutants)
    found = split_change(
        base,
        other,
        by=groups(by),
        regions=regions,
        pollutants=pollutants,
        unit=unit,
        co2e=co2e,
        biogenic=biogenic,
    )
    if plot:
        from inventory.exports.pictures import save_figure

        save_figure(_waterfall(found, base, other, regions, pollutants, breaks), Path(plot))
    return plain(_with_percent(found) if with_percent else found.parts)


def _with_percent(found: Causes) -> pd.DataFrame:
    keys = list(found.totals.columns[: list(found.totals).index("baseline")])
    table = found.parts.merge(
        found.totals[keys].assign(baseline=totals_of(found.totals)[0]), on=keys, how="left"
    )
    baseline = table.pop("baseline")
    table.insert(
        list(table).index("unit"), "change_percent", 100 * table["change"] / baseline.where(baseline > 0)
    )
    return table


def _waterfall(
    found: Causes,
    base: Result,
    other: Result,
    regions: tuple[str, ...],
    pollutants: tuple[str, ...],
    notes: list[str],
) -> "Figure":
    from inventory.exports.charts.waterfall import draw_waterfall

    charted = charted_pollutants(found.totals, other.calculation, pollutants)
    years = base.calculation.year, other.calculation.year
    return draw_waterfall(
        found,
        charted,
        (base.name, other.name) if base.name != other.name else (base.label, other.label),
        title=f"Why {next(iter(charted.values())) if len(charted) == 1 else 'emissions'} changed",
        subtitle=f"{other.calculation.title}. {place_and_time(other.calculation, regions, years)}",
        footnotes=notes,
    )
