"""Warnings for two runs that differ in more than a comparison shows: regions, gaps, years and factors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory.engine.emissions import total_emissions
from inventory.engine.grouping import Grouping
from inventory.engine.measures.changes import added_measures, measures_differ
from inventory.engine.measures.targets import reached_cells
from inventory.engine.results.common_regions import CommonRegions
from inventory.engine.results.view import View
from inventory.errors import listing
from inventory.model.arrays import Mask
from inventory.model.measures import Measure
from inventory.model.runs import BurnedMass, Result, Source
from inventory.notices import notify


def note_uneven_coverage(view: View) -> None:
    """Warn of the chosen regions that only one of the two runs has figures for."""
    base, other = view.baseline.result, view.result
    common = view.common or CommonRegions([base.calculation, other.calculation])
    if view.common is None and base.calculation.year != other.calculation.year:
        smallest = {"region", *other.calculation.geography.level_names[-1:]}
        by_region = not smallest.isdisjoint(map(str.casefold, view.by))
        common.note_other_ground(
            [(side.calculation, side.chosen) for side in view.sides], by_region=by_region
        )
    after, before = (
        set(common.codes(side.calculation)[side.chosen & side.result.worked_out]) for side in view.sides
    )
    for side, only in (("baseline", before - after), ("scenario", after - before)):
        if only:
            notify(
                f"Only the {side} has {len(only):,} of the regions, so a total over them does not "
                f"compare like with like: {listing(sorted(only))}.",
                code="regions-differ",
            )
    if view.has_other_areas(view.baseline, common):
        notify(
            "The two runs give their areas different shares of the regions, so the change includes that too.",
            code="areas-differ",
        )
    skips = _skips(base, common) ^ _skips(other, common)
    if uneven := [(name, code) for name, code in skips if code in before and code in after]:
        notify(
            "Only one of the runs skips these, so the change includes a gap in the data: "
            f"{listing(f'{name} in {code}' for name, code in sorted(uneven))}.",
            code="gaps-differ",
        )


def note_other_causes(base: Result, other: Result) -> None:
    """Warn where a change might be read as the effect of the measures alone."""
    years = base.calculation.reporting_year, other.calculation.reporting_year
    if years[0] != years[1]:
        notify(
            f"The baseline is for {years[0]} and the scenario for {years[1]}, so the change spans "
            "those years.",
            code="years-differ",
        )
    if measures_differ([base.calculation, other.calculation]) and not _alike_before_measures(base, other):
        notify(
            "The two runs differ in their inputs or factors too, so the change is not that of the "
            "measures alone. `inventory why` splits it among its causes.",
            code="inputs-differ",
        )


def _skips(result: Result, common: CommonRegions) -> set[tuple[str, str]]:
    """The source and region of each value that was skipped."""
    return {
        (source.name, code)
        for source, burned in zip(result.calculation.sources, result.burning, strict=True)
        for code in common.codes(result.calculation)[np.isnan(burned.mass_kg[:, 0])]
    }


def _alike_before_measures(base: Result, other: Result) -> bool:
    def make_up(source: Source) -> tuple[object, ...]:
        burned = {material.name: material.fraction for material in source.materials if material.fraction}
        factors = [(f.material, f.pollutant, f.kg_per_kg) for f in source.factors if f.material in burned]
        return source.name, burned, factors

    left, right = base.calculation, other.calculation
    if list(map(make_up, left.sources)) != list(map(make_up, right.sources)):
        return False
    codes, other_codes = (each.geography.codes[each.regions] for each in (left, right))
    is_same = np.array_equal(codes, other_codes)
    rows = np.arange(len(codes)) if is_same else pd.Index(other_codes).get_indexer(pd.Index(codes))
    shared = np.flatnonzero(rows >= 0)
    return all(
        np.allclose(ours.months_in(shared), theirs.months_in(rows[shared]), rtol=1e-9, atol=0)
        for ours, theirs in zip(left.sources, right.sources, strict=True)
    ) and all(
        np.allclose(ours.mass_kg[rows >= 0], theirs.mass_kg[rows[rows >= 0]], rtol=1e-9, equal_nan=True)
        for ours, theirs in zip(base.burning, other.burning, strict=True)
    )


def switch_gaps(result: Result, other: Result, grouping: Grouping, pollutants: Sequence[str]) -> Mask:
    """[place, part, month, pollutant]: where a switch has an unknown effect.

    That is where a switch that `other` lacks moves fuel between two materials, and only one has a factor.
    """
    calculation = result.calculation
    reached: dict[tuple[object, ...], tuple[Measure, Mask]] = {}
    for measure, regions in added_measures(calculation, other.calculation):
        if measure.kind == "switch" and measure.amounts["share"].value > 0:
            key = measure.sources, measure.materials, measure.months, measure.to
            if key not in reached:
                reached[key] = measure, np.zeros(len(calculation.pieces.region), bool)
            reached[key][1][regions] = True
    gaps = np.zeros((*grouping.shape, len(pollutants)), bool)
    for switch, where in reached.values():
        burning, weights = [], []
        for source, burned in zip(calculation.sources, result.burning, strict=True):
            cells, lost = _lost_factors(switch, source, pollutants)
            shares = np.stack([np.zeros(cells.shape), cells])[..., None]
            touched = (calculation.pieces.shares_of(where) > 0).astype(np.int64)
            burning.append(BurnedMass(burned.mass_kg, touched, shares, where.astype(np.int64)))
            weights.append(lost[..., None].astype(float))
        gaps |= total_emissions(grouping, burning, weights)[..., 0] > 0
    return gaps


def _lost_factors(switch: Measure, source: Source, pollutants: Sequence[str]) -> tuple[Mask, Mask]:
    """The [material, month] cells that a switch takes fuel from, and the [material, pollutant] cells
    where only one of the material and the new fuel has a factor."""
    cells = reached_cells(switch, source) & np.array([[m.fraction > 0] for m in source.materials])
    has = {(factor.material, factor.pollutant) for factor in source.factors if factor.value is not None}
    lost = [
        [((m, code) in has) != ((switch.to, code) in has) for code in pollutants]
        for m in source.material_names
    ]
    return cells, np.array(lost, bool).reshape(len(cells), len(pollutants))
