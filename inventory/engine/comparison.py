"""The difference between two inventories."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.emissions import select_pollutants
from inventory.engine.grouping import Grouping
from inventory.engine.reach import reached_cells
from inventory.engine.totals import emission_table, lay_out
from inventory.errors import listing
from inventory.model.arrays import Indices, Mask
from inventory.model.measures import Measure
from inventory.model.runs import Burning, Calculation, Result, Source
from inventory.notices import notify

UNKNOWN = "unknown: no factor"


def compare_results(
    base: Result,
    other: Result,
    *,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
) -> pd.DataFrame:
    """The groups and `baseline, scenario, change, change_percent, unit`, and a `note` where one is due."""
    unit = unit or base.calculation.unit
    both = (base.calculation, other.calculation)
    # What neither side has gets the baseline's own error.
    both[0].select_regions(tuple(name for name in regions if not any(c.held_regions([name]) for c in both)))
    select_pollutants(
        both[0], [name for name in pollutants if not any(_held_pollutants(c, [name]) for c in both)]
    )
    sides = [_side(a, b, by, regions, pollutants, unit) for a, b in ((base, other), (other, base))]
    _note_unlike_regions(base, other, regions)
    return compare_tables(*sides)


def compare_tables(baseline: pd.DataFrame, scenario: pd.DataFrame) -> pd.DataFrame:
    """From two tables of emissions with the same groups, in one unit."""
    groups = list(baseline.columns[: list(baseline.columns).index("emissions")])
    names = [f"{name}_name" for name in groups if f"{name}_name" in baseline and f"{name}_name" in scenario]
    groups = [name for name in groups if name not in names]
    labels = [*groups, "unit", *names]
    if _same_rows(baseline, scenario, groups):
        table = baseline[labels].reset_index(drop=True)
        positions: list[Indices] = [np.arange(len(table))] * 2
    else:
        stacked = pd.concat([baseline[labels], scenario[labels]], ignore_index=True)
        row = stacked.groupby(groups, sort=False, observed=True).ngroup().to_numpy().astype(np.int64)
        table = stacked.drop_duplicates(groups).reset_index(drop=True)
        positions = [row[: len(baseline)], row[len(baseline) :]]

    found, values, coverage = np.zeros((2, len(table)), bool), *np.full((2, 2, len(table)), np.nan)
    for side, (frame, rows) in enumerate(zip((baseline, scenario), positions, strict=True)):
        found[side, rows], values[side, rows] = True, frame["emissions"]
        coverage[side, rows] = frame.get("coverage", 1.0)
    change = values[1] - values[0]
    change[np.abs(change) <= 1e-12 * np.abs(values[0])] = 0  # rounding, from summing in another order
    percent = np.divide(100 * change, values[0], out=np.where(change == 0, 0.0, np.nan), where=values[0] != 0)
    numbers = {"baseline": values[0], "scenario": values[1], "change": change, "change_percent": percent}
    table = table.assign(**numbers)[[*groups, *numbers, "unit", *names]]
    notes = np.select(
        [~found[1], ~found[0], np.isnan(change), (coverage < 1).any(axis=0)],
        ["baseline only", "scenario only", UNKNOWN, "factors cover part of the mass"],
        "",
    )
    return table.assign(note=notes) if (notes != "").any() else table


def switch_gaps(result: Result, other: Result, grouping: Grouping, pollutants: Sequence[str]) -> Mask:
    """[place, part, month, pollutant]: a switch that `other` lacks moves fuel to or from a missing factor."""
    calculation = result.calculation
    shared = [replace(m, entry=0, source="") for m in other.calculation.measures if m.kind == "switch"]
    reached: dict[tuple[object, ...], list[Measure]] = defaultdict(list)
    for measure in calculation.measures:
        is_new = measure.kind == "switch" and replace(measure, entry=0, source="") not in shared
        if is_new and measure.amounts["share"].value > 0:
            reached[measure.sources, measure.materials, measure.months, measure.to].append(measure)
    gaps = np.zeros((*grouping.shape, len(pollutants)), bool)
    for alike in reached.values():
        where = np.any([calculation.select_regions(measure.regions) for measure in alike], axis=0)
        burning, weights = [], []
        for source, burned in zip(calculation.sources, result.burning, strict=True):
            cells, lost = _lost_factors(alike[0], source, pollutants)
            shares = np.stack([np.zeros(cells.shape), cells])[..., None]
            burning.append(Burning(burned.mass_kg, where.astype(np.int64), shares))
            weights.append(lost[..., None].astype(float))
        gaps |= grouping.total(burning, weights)[..., 0] > 0
    return gaps


def _lost_factors(switch: Measure, source: Source, pollutants: Sequence[str]) -> tuple[Mask, Mask]:
    """[material, month] that the switch takes from, and [material, pollutant] measured on one side only."""
    cells = reached_cells(switch, source) & np.array([[m.fraction > 0] for m in source.materials])
    has = {(factor.material, factor.pollutant) for factor in source.factors}
    lost = [
        [((m, code) in has) != ((switch.to, code) in has) for code in pollutants]
        for m in source.material_names
    ]
    return cells, np.array(lost, bool).reshape(len(cells), len(pollutants))


def _side(
    result: Result,
    other: Result,
    by: Sequence[str],
    regions: Sequence[str],
    pollutants: Sequence[str],
    unit: str,
) -> pd.DataFrame:
    """One run's table for as much of the filters as it has."""
    calculation = result.calculation
    own_regions, own_pollutants = (
        calculation.held_regions(regions),
        _held_pollutants(calculation, pollutants),
    )
    table = emission_table(result, by=by, regions=own_regions, pollutants=own_pollutants, unit=unit)
    if (regions and not own_regions) or (pollutants and not own_pollutants):
        return table.iloc[:0]
    if any(measure.kind == "switch" for measure in calculation.measures):
        codes = select_pollutants(calculation, own_pollutants)
        grouping = Grouping(calculation, by, calculation.select_regions(own_regions))
        has_column = [np.isin(codes, list(source.pollutants)) for source in calculation.sources]
        gaps = {"gap": switch_gaps(result, other, grouping, codes).astype(float)}
        lost = lay_out(grouping, grouping.present(result.burning, has_column), codes, gaps, unit)["gap"] > 0
        table.loc[lost, "emissions"] = np.nan
    return table


def _held_pollutants(calculation: Calculation, names: Sequence[str]) -> tuple[str, ...]:
    found = {name: calculation.catalogue.find(name) for name in names}
    return tuple(name for name, known in found.items() if known and known.code in calculation.pollutant_codes)


def _same_rows(left: pd.DataFrame, right: pd.DataFrame, groups: Sequence[str]) -> bool:
    return len(left) == len(right) and all(left[name].array.equals(right[name].array) for name in groups)


def _note_unlike_regions(base: Result, other: Result, regions: Sequence[str]) -> None:
    def worked_out(result: Result) -> set[str]:
        calculation = result.calculation
        held = calculation.held_regions(regions)
        chosen = calculation.select_regions(held) & (bool(held) or not regions)
        return set(calculation.geography.codes[calculation.regions[chosen & result.worked_out]])

    before, after = worked_out(base), worked_out(other)
    for side, only in (("baseline", before - after), ("scenario", after - before)):
        if only:
            notify(
                f"Only the {side} has {len(only):,} of the regions, so a total over them does not "
                f"compare like with like: {listing(sorted(only))}."
            )
