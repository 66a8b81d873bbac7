"""The values in which two runs differ: the detail behind each driver of a change."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from inventory.engine.analysis.causes import MEASURES, Pairing, driver_label
from inventory.engine.analysis.mixed_masses import FORMULA
from inventory.engine.analysis.mixed_sources import COMPOSITION, FACTORS, MONTHS
from inventory.engine.measures.periods import describe_period
from inventory.engine.results.view import View
from inventory.errors import listing
from inventory.model.arrays import Mask
from inventory.model.runs import Source

COLUMNS = ["driver", "item", "region", "baseline", "scenario", "unit", "region_name"]
_Key: TypeAlias = tuple[str, str, str, str]  # driver, item, region, unit
_Row: TypeAlias = tuple[str, str, str, float, float, str]


def changed_cells(view: View) -> pd.DataFrame:
    """A row for each value. A blank region means all, and a blank value one that the run does not have."""
    pairing = Pairing(view)
    selected = [side.chosen for side in pairing.views]
    rows = [*_input_rows(pairing, selected), *_formula_rows(pairing), *_month_rows(pairing)]
    before, after = (
        dict(_values(own, [pair[side] for pair in pairing.sources])) for side, own in enumerate(pairing.views)
    )
    for key in sorted(before | after, key=lambda key: key[0]):
        old, new = before.get(key, math.nan), after.get(key, math.nan)
        if not math.isclose(old, new, rel_tol=1e-13):
            rows.append((*key[:3], old, new, key[3]))
    table = pd.DataFrame(rows, columns=COLUMNS[:-1]).astype({"baseline": float, "scenario": float})
    names = {
        c: n
        for each in pairing.calculations
        for c, n in zip(each.geography.codes, each.geography.names, strict=True)
    }
    return table.assign(
        driver=table["driver"].map(driver_label), region_name=table["region"].map(names).fillna("")
    )


def _input_rows(pairing: Pairing, selected: Sequence[Mask]) -> Iterator[_Row]:
    areas = pairing.areas
    wanted = areas.in_both & (areas.total(0, selected[0]) > 0)
    codes = [calculation.geography.codes[calculation.regions] for calculation in pairing.calculations]
    for name, item in pairing.masses.inputs.items():
        differs = pairing.masses.differs(name) & wanted
        before, after = (
            values[first[differs]] for values, first in zip(item.values, areas.first, strict=True)
        )
        if differs.any() and (differs == wanted).all() and all(np.ptp(values) == 0 for values in item.values):
            yield name, "", "", before[0], after[0], item.unit
            continue
        for code, old, new in zip(areas.codes[differs].tolist(), before, after, strict=True):
            yield name, "", code, old, new, item.unit
        # Regions that were merged, split or redrawn have no counterparts, so each is listed on its own side.
        for side, values in enumerate(item.values):
            for region in np.flatnonzero(
                (areas.is_joined & wanted & ~item.has_one_value)[areas.of_region[side]]
            ):
                old, new = (math.nan, values[region]) if side else (values[region], math.nan)
                yield name, "", codes[side][region], old, new, item.unit


def _formula_rows(pairing: Pairing) -> Iterator[_Row]:
    old, new = (calculation.inputs for calculation in pairing.calculations)
    formulas = [(before.name, before.formula, after.formula) for before, after in pairing.sources]
    formulas += [(name, item.formula, new[name].formula) for name, item in old.items() if name in new]
    for name, before, after in formulas:
        if before and after and before.replace(" ", "") != after.replace(" ", ""):
            yield FORMULA, f"{name}: from `{before}` to `{after}`", "", math.nan, math.nan, ""


def _month_rows(pairing: Pairing) -> Iterator[_Row]:
    areas = pairing.areas
    wanted = np.flatnonzero(areas.in_both & (areas.total(0, pairing.views[0].chosen) > 0))
    for pair in pairing.sources:
        is_regional = any(source.profiles for source in pair)
        shown = wanted if is_regional else wanted[:1]
        before, after = (100 * s.months_in(first[shown]) for s, first in zip(pair, areas.first, strict=True))
        for at, month in np.argwhere(~np.isclose(before, after, rtol=1e-12, atol=0)).tolist():
            code = str(areas.codes[shown[at]]) if is_regional else ""
            yield MONTHS, f"{pair[0].name}: month {month + 1}", code, before[at, month], after[at, month], "%"


def _values(view: View, sources: Sequence[Source]) -> Iterator[tuple[_Key, float]]:
    """One run's compositions, factors and measures."""
    calculation, selected, codes = view.calculation, view.chosen, view.pollutants
    geography = calculation.geography
    in_view = geography.with_ancestors(calculation.regions[selected])
    for source in sources:
        yield from _composition(source, selected)
        for factor in source.factors:
            if factor.pollutant in codes and factor.value is not None:
                phase = "" if factor.phase == "whole" else f", {factor.phase} × {factor.weight:g}"
                label = calculation.catalogue.label(factor.pollutant)
                item = f"{source.name}: {label} of {factor.factor_material}{phase}"
                yield (FACTORS, item, "", f"{factor.unit}, {factor.basis} mass"), factor.value
    for measure in calculation.measures:
        scope = [*measure.sources, *measure.materials, *([f"to {measure.to}"] if measure.to else [])]
        about = listing([measure.kind, *scope, describe_period(measure)])
        for code in measure.regions or ("",):
            for name, amount in (
                measure.amounts.items()
                if code not in geography.position or in_view[geography.position[code]]
                else ()
            ):
                unit, scale = {"mass": ("t", 0.001), "fuel_ratio": ("", 1)}.get(name, ("%", 100))
                yield (MEASURES, f"{about}: {name}", code, unit), scale * amount.value


def _composition(source: Source, selected: Mask) -> Iterator[tuple[_Key, float]]:
    mixes = {"": [material.fraction for material in source.materials]}
    if source.mixes:
        used = np.unique(source.mixes.of_region[selected])
        mixes = {source.mixes.origins[mix]: source.mixes.fractions[mix].tolist() for mix in used}
    for region, fractions in mixes.items():
        for material, fraction in zip(source.materials, fractions, strict=True):
            if not fraction:
                continue
            yield (COMPOSITION, f"{source.name}: {material.name}", region, "%"), 100 * fraction
            for name in ("combustible", "dry", "carbon", "fossil"):
                if (share := getattr(material, name)) is not None:
                    yield (COMPOSITION, f"{source.name}: {material.name}, {name}", "", "%"), 100 * share
