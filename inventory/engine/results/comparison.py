"""The difference between two inventories."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.factors.warming import CO2E
from inventory.engine.results.comparability import note_other_causes, note_uneven_coverage, switch_gaps
from inventory.engine.results.table import NOTES, ResultTable, Status
from inventory.engine.results.totals import cell_labels, emission_table
from inventory.engine.results.view import View
from inventory.model.arrays import Floats, Indices


def result_table(view: View) -> ResultTable:
    """The view's emissions, or their change if it has a baseline."""
    if view.against:
        return comparison_table(view)
    return view.common.joined(emission_table(view)) if view.common else emission_table(view)


def comparison_table(view: View, *, explained: bool = False) -> ResultTable:
    """The groups and `baseline, scenario, change, change_percent, unit`, and a `note` if any row needs one.

    `explained` leaves out the warnings about what caused the change, for a caller that shows its causes.
    """
    base = view.baseline
    before, after = _side(base, view), _side(view, base)
    note_uneven_coverage(view)
    if not explained:
        note_other_causes(base.result, view.result)
    return compare_tables(_with_targets(before, after, base, view), _with_targets(after, before, view, base))


def both_sides(comparison: ResultTable) -> tuple[Floats, Floats]:
    """The baseline's and the scenario's emissions, with 0 where that run does not have the row."""
    return (
        np.where(comparison.status == Status.SCENARIO_ONLY, 0.0, comparison.frame["baseline"]),
        np.where(comparison.status == Status.BASELINE_ONLY, 0.0, comparison.frame["scenario"]),
    )


def _with_targets(own: ResultTable, others: ResultTable, view: View, other: View) -> ResultTable:
    """Add rows of zero for the fuels that only the other run switches to, since this run burns none."""
    held = {name for source in view.calculation.sources for name in source.material_names}
    targets = {measure.to for measure in other.calculation.measures if measure.to} - held
    if not targets or "material" not in own.groups:
        return own
    ours, theirs, keys = own.frame, others.frame, [name for name in own.groups if name != "material"]
    known = pd.MultiIndex.from_frame(theirs[keys]).isin(pd.MultiIndex.from_frame(ours[keys]))
    zeros = theirs[known & theirs["material"].isin(targets)].assign(**{own.value: 0.0}, coverage=1.0)
    return replace(own, frame=pd.concat([ours, zeros[ours.columns]], ignore_index=True))


def compare_tables(before: ResultTable, after: ResultTable) -> ResultTable:
    """Compare two tables of emissions that have the same groups and unit."""
    baseline, scenario, groups = before.frame, after.frame, before.groups
    terms = ["unit", "months"] if "months" in baseline else ["unit"]
    names = [f"{name}_name" for name in before.places if name in after.places]
    labels = [*groups, *terms, *names]
    if _same_rows(baseline, scenario, groups):
        table = baseline
        positions: list[Indices] = [np.arange(len(table))] * 2
    else:
        stacked = pd.concat([baseline[labels], scenario[labels]], ignore_index=True)
        row = stacked.groupby(groups, sort=False, observed=True).ngroup().to_numpy().astype(np.int64)
        table = stacked.drop_duplicates(groups).reset_index(drop=True)
        positions = [row[: len(baseline)], row[len(baseline) :]]

    found, values, coverage = np.zeros((2, len(table)), bool), *np.full((2, 2, len(table)), np.nan)
    for side, (frame, rows) in enumerate(zip((baseline, scenario), positions, strict=True)):
        found[side, rows], values[side, rows] = True, frame[before.value]
        coverage[side, rows] = frame.get("coverage", 1.0)
    change = values[1] - values[0]
    change[np.abs(change) <= 1e-12 * np.abs(values[0])] = 0  # rounding, from summing in another order
    percent = np.divide(100 * change, values[0], out=np.where(change == 0, 0.0, np.nan), where=values[0] != 0)
    numbers = {"baseline": values[0], "scenario": values[1], "change": change, "change_percent": percent}
    order = [*groups, *numbers, *terms, *names]
    table = pd.DataFrame({name: numbers[name] if name in numbers else table[name].array for name in order})
    marks = np.select(
        [~found[1], ~found[0], np.isnan(change), (coverage < 1).any(axis=0)],
        [Status.BASELINE_ONLY, Status.SCENARIO_ONLY, Status.UNKNOWN, Status.PARTIAL],
        Status.WHOLE,
    )
    return ResultTable(table.assign(note=NOTES[marks]) if marks.any() else table, groups, "change", marks)


def _side(view: View, other: View) -> ResultTable:
    """One run's emissions. They are unknown where its own switch involves a fuel with no factor."""
    table, calculation = emission_table(view), view.calculation
    if len(table.frame) and any(measure.kind == "switch" for measure in calculation.measures):
        blends = [list(view.potentials or ()) if code == CO2E else [code] for code in view.pollutants]
        grouping = view.grouping()
        gaps = switch_gaps(view.result, other.result, grouping, every := calculation.pollutant_codes)
        if gaps.any():
            lost = np.stack([gaps[..., np.isin(every, blend)].any(axis=-1) for blend in blends], axis=-1)
            cells = cell_labels(grouping, view.pollutants).frame[table.groups][lost.ravel()]
            rows = pd.MultiIndex.from_frame(table.frame[table.groups]).isin(pd.MultiIndex.from_frame(cells))
            table.frame.loc[rows, table.value] = np.nan
    return view.common.joined(table) if view.common else table


def _same_rows(left: pd.DataFrame, right: pd.DataFrame, groups: Sequence[str]) -> bool:
    return len(left) == len(right) and all(left[name].array.equals(right[name].array) for name in groups)
