"""Where two runs do not compare like with like."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory.engine.grouping import Grouping
from inventory.engine.measures.targets import reached_cells
from inventory.errors import listing
from inventory.model.arrays import Mask
from inventory.model.measures import Measure
from inventory.model.runs import BurnedMass, Result, Source
from inventory.notices import notify


def note_differences(base: Result, other: Result, regions: Sequence[str]) -> None:
    before, after = _worked_out(base, regions), _worked_out(other, regions)
    for side, only in (("baseline", before - after), ("scenario", after - before)):
        if only:
            notify(
                f"Only the {side} has {len(only):,} of the regions, so a total over them does not "
                f"compare like with like: {listing(sorted(only))}."
            )
    if uneven := [skip for skip in _skips(base) ^ _skips(other) if skip[1] in before and skip[1] in after]:
        notify(
            "Only one of the runs skips these, so the change includes a gap in the data: "
            f"{listing(f'{name} in {code}' for name, code in sorted(uneven))}."
        )
    years = base.calculation.year, other.calculation.year
    if years[0] != years[1]:
        notify(
            f"The baseline is for {years[0]} and the scenario for {years[1]}, so the change spans "
            "those years."
        )
    if base.calculation.measures != other.calculation.measures and not _alike_before_measures(base, other):
        notify(
            "The two runs differ in their inputs or factors too, so the change is not that of the "
            "measures alone."
        )


def _worked_out(result: Result, regions: Sequence[str]) -> set[str]:
    calculation = result.calculation
    held = calculation.held_regions(regions)
    chosen = calculation.select_regions(held) & (bool(held) or not regions)
    return set(calculation.geography.codes[calculation.regions[chosen & result.worked_out]])


def _skips(result: Result) -> set[tuple[str, str]]:
    """Each source and region that had no value."""
    calculation = result.calculation
    return {
        (source.name, code)
        for source, burned in zip(calculation.sources, result.burning, strict=True)
        for code in calculation.geography.codes[calculation.regions[np.isnan(burned.mass_kg[:, 0])]]
    }


def _alike_before_measures(base: Result, other: Result) -> bool:
    def make_up(source: Source) -> tuple[object, ...]:
        burned = {material.name: material.fraction for material in source.materials if material.fraction}
        factors = [(f.material, f.pollutant, f.kg_per_kg) for f in source.factors if f.material in burned]
        return source.name, source.monthly, burned, factors

    left, right = base.calculation, other.calculation
    if list(map(make_up, left.sources)) != list(map(make_up, right.sources)):
        return False
    row_of = {code: row for row, code in enumerate(right.geography.codes[right.regions])}
    rows = np.array([row_of.get(code, -1) for code in left.geography.codes[left.regions]])
    return all(
        np.allclose(ours.mass_kg[rows >= 0], theirs.mass_kg[rows[rows >= 0]], rtol=1e-9, equal_nan=True)
        for ours, theirs in zip(base.burning, other.burning, strict=True)
    )


def switch_gaps(result: Result, other: Result, grouping: Grouping, pollutants: Sequence[str]) -> Mask:
    """[place, part, month, pollutant]: a switch that `other` lacks moves fuel to or from a missing factor."""
    calculation = result.calculation
    shared = [replace(m, entry=0, citation="") for m in other.calculation.measures if m.kind == "switch"]
    reached: dict[tuple[object, ...], list[Measure]] = defaultdict(list)
    for measure in calculation.measures:
        is_new = measure.kind == "switch" and replace(measure, entry=0, citation="") not in shared
        if is_new and measure.amounts["share"].value > 0:
            reached[measure.sources, measure.materials, measure.months, measure.to].append(measure)
    gaps = np.zeros((*grouping.shape, len(pollutants)), bool)
    for alike in reached.values():
        where = np.any([calculation.select_regions(measure.regions) for measure in alike], axis=0)
        burning, weights = [], []
        for source, burned in zip(calculation.sources, result.burning, strict=True):
            cells, lost = _lost_factors(alike[0], source, pollutants)
            shares = np.stack([np.zeros(cells.shape), cells])[..., None]
            burning.append(BurnedMass(burned.mass_kg, where.astype(np.int64), shares))
            weights.append(lost[..., None].astype(float))
        gaps |= grouping.total(burning, weights)[..., 0] > 0
    return gaps


def _lost_factors(switch: Measure, source: Source, pollutants: Sequence[str]) -> tuple[Mask, Mask]:
    """[material, month] that the switch takes from, and [material, pollutant] measured on one side only."""
    cells = reached_cells(switch, source) & np.array([[m.fraction > 0] for m in source.materials])
    has = {(factor.material, factor.pollutant) for factor in source.factors if factor.value is not None}
    lost = [
        [((m, code) in has) != ((switch.to, code) in has) for code in pollutants]
        for m in source.material_names
    ]
    return cells, np.array(lost, bool).reshape(len(cells), len(pollutants))
