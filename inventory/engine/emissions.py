"""The inventory's equation: E = Σ over materials of (mass burned × factor)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inventory.engine.factors.sampling import drawn_factor
from inventory.engine.factors.warming import CO2E, carbon_dioxide_of, fossil_scale, with_fossil_co2
from inventory.engine.grouping import Grouping
from inventory.errors import InputError, unknown
from inventory.model.arrays import Floats, Mask
from inventory.model.estimates import Draw, central
from inventory.model.pollutants import FOSSIL_CO2
from inventory.model.runs import BurnedMass, Calculation, Source

_WHOLE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Emissions:
    """Each array is [place, part, month, pollutant], as a Grouping lays it out."""

    kg: Floats  # NaN where mass is burned and none of it has a factor
    present: Mask
    coverage: Floats | None  # the share of the combustible mass that has a factor; None if all of it has


def total_emissions(grouping: Grouping, burning: Sequence[BurnedMass], factors: Sequence[Floats]) -> Floats:
    """E = Σ burned × factor, in kilograms, as [place, part, month, pollutant, trial].

    `burning` and `factors` have one entry per source. Its factors are [material, pollutant, trial], in kg
    per kg burned. A material's burned mass is the source's mass × that material's share of it.
    """
    trials = max(a.shape[-1] for a in [*factors, *(x for b in burning for x in (b.mass_kg, b.shares))])
    emissions = grouping.zeros(factors[0].shape[1], trials)
    for source_burning, factor, parts in zip(burning, factors, grouping.materials_by_part, strict=True):
        burned = grouping.sum_regions(source_burning)
        for part, materials in parts.items():
            emitted_per_kg = sum(burned.share_of(material) * factor[material] for material in materials)
            emitted = burned.mass_kg * burned.for_each_row(np.asarray(emitted_per_kg))
            emissions[:, part] += burned.sum_by_place(emitted)
    return emissions


def factor_matrix(
    source: Source,
    pollutants: Sequence[str],
    potentials: Mapping[str, float] | None = None,
    draw: Draw = central,
) -> Floats:
    """[material, pollutant, trial]: kg emitted per kg burned, and 0 where there is no factor.

    `potentials` gives each gas's weight in CO2e, if that is among the pollutants. `draw` gives the trials of
    a Monte Carlo; without it there is one trial, with the published values.
    """
    source = with_fossil_co2(source, potentials)
    uses: dict[str, list[tuple[int, float]]] = {}
    for column, code in enumerate(pollutants):
        for gas, weight in _gases(code, potentials).items():
            uses.setdefault(gas, []).append((column, weight))
    row = {name: index for index, name in enumerate(source.material_names)}
    cells: dict[tuple[int, int], float | Floats] = {}
    for factor in source.factors:
        if factor.pollutant in uses:
            per_kg = factor.kg_per_kg if draw is central else drawn_factor(source, factor, draw)
            for column, weight in uses[factor.pollutant]:
                cell = row[factor.material], column
                cells[cell] = cells.get(cell, 0.0) + per_kg * weight
    trials = 1 if draw is central else max(map(np.size, cells.values()), default=1)
    matrix = np.zeros((len(row), len(pollutants), trials))
    for cell, per_kg in cells.items():
        matrix[cell] = per_kg
    return matrix


def with_regional_fossil(
    kg: Floats,
    grouping: Grouping,
    burning: Sequence[BurnedMass],
    pollutants: Sequence[str],
    potentials: Mapping[str, float] | None,
    draw: Draw = central,
) -> Floats:
    """`total_emissions` with a measured mix's fossil CO2 on each region's composition, and not the mean."""
    sources = grouping.calculation.sources
    scales = [fossil_scale(source, potentials) for source in sources] if CO2E in pollutants else []
    if all(scale is None for scale in scales):
        return kg
    extra = [
        replace(burned, mass_kg=burned.mass_kg * (0.0 if scale is None else scale[:, None] - 1))
        for burned, scale in zip(burning, scales, strict=True)
    ]
    is_co2e = (np.array(pollutants) == CO2E)[:, None]
    factors = [factor_matrix(source, [CO2E], {FOSSIL_CO2: 1.0}, draw) * is_co2e for source in sources]
    return kg + total_emissions(grouping, extra, factors)


def compute_emissions(
    grouping: Grouping,
    burning: Sequence[BurnedMass],
    pollutants: Sequence[str],
    potentials: Mapping[str, float] | None = None,
) -> Emissions:
    """The emissions on the published factors, with the gaps in those factors marked."""
    sources = [with_fossil_co2(source, potentials) for source in grouping.calculation.sources]
    weights = tuple((potentials or {}).items())
    factors = [_published_matrix(source, tuple(pollutants), weights) for source in sources]
    kg = total_emissions(grouping, burning, factors)
    kg = with_regional_fossil(kg, grouping, burning, pollutants, potentials)[..., 0]
    gases = [_gases(code, potentials) for code in pollutants]
    present = grouping.present(
        burning, [np.array([not s.pollutants.isdisjoint(own) for own in gases], bool) for s in sources]
    )

    # CO2 is most of any fire's CO2e, so the other gases alone do not give a figure for it.
    needed = [carbon_dioxide_of(potentials or {}) if code == CO2E else code for code in pollutants]
    covered = [
        _has_factors(
            s, [{code, *(s.pollutants & own.keys())} for code, own in zip(needed, gases, strict=True)]
        )
        for s in sources
    ]
    coverage = _coverage(grouping, burning, covered)
    if coverage is None:
        return Emissions(kg, present, None)
    known = coverage
    if CO2E in pollutants:
        with_needed = _coverage(grouping, burning, [_has_factors(s, [{c} for c in needed]) for s in sources])
        known = np.ones(kg.shape) if with_needed is None else with_needed
    kg[(known == 0) & ((kg == 0) | (np.array(pollutants) == CO2E))] = math.nan
    return Emissions(kg, present, coverage if (coverage[present] < 1).any() else None)


@lru_cache(maxsize=64)
def _published_matrix(
    source: Source, pollutants: tuple[str, ...], potentials: tuple[tuple[str, float], ...]
) -> Floats:
    """The matrix of published factors. It is cached, since a baseline's scenarios share its sources."""
    return factor_matrix(source, pollutants, dict(potentials))


def _gases(pollutant: str, potentials: Mapping[str, float] | None) -> Mapping[str, float]:
    """The pollutants that add up to a column, with their weights. Only CO2e has more than one."""
    return (potentials or {}) if pollutant == CO2E else {pollutant: 1.0}


def _has_factors(source: Source, columns: Sequence[set[str]]) -> Mask:
    """[material, column]: the material has a factor for every pollutant of the column."""
    return np.array([[codes <= held for codes in columns] for held in source.measured], bool)


def _coverage(grouping: Grouping, burning: Sequence[BurnedMass], covered: Sequence[Mask]) -> Floats | None:
    """The share of each cell's combustible mass that is covered, or None if every material is."""
    both = zip(grouping.calculation.sources, covered, strict=True)
    if all((has_factor | (_combustible(source) == 0)).all() for source, has_factor in both):
        return None
    whole = _combustible_kg(grouping, burning, [np.ones((1, 1), bool)] * len(covered))
    part = _combustible_kg(grouping, burning, covered)
    coverage = np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)
    return np.where(coverage > _WHOLE, 1.0, coverage)


def factor_gaps(
    grouping: Grouping, burning: Sequence[BurnedMass], pollutants: Sequence[str]
) -> tuple[Floats, Floats]:
    """The kilograms of combustible mass that have no factor for each pollutant, and the coverage."""
    covered = [_has_factors(s, [{code} for code in pollutants]) for s in grouping.calculation.sources]
    lacking = _combustible_kg(grouping, burning, [~has_factor for has_factor in covered])
    coverage = _coverage(grouping, burning, covered)
    return lacking, np.ones(lacking.shape) if coverage is None else coverage


def _combustible(source: Source) -> Floats:
    return np.array([[material.combustible] for material in source.materials])


def _combustible_kg(grouping: Grouping, burning: Sequence[BurnedMass], counted: Sequence[Mask]) -> Floats:
    """The combustible mass of the materials that each source's [material, column] marks."""
    both = zip(grouping.calculation.sources, counted, strict=True)
    return total_emissions(grouping, burning, [(_combustible(s) * own)[..., None] for s, own in both])[..., 0]


def pollutant_code(calculation: Calculation, name: str) -> str:
    """The code of one of the run's pollutants, from any spelling."""
    found = calculation.catalogue.find(name)
    if found and found.code in calculation.pollutant_codes:
        return found.code
    if found and any(found.code in source.pollutants for source in calculation.hidden_sources):
        raise InputError(f"the chosen sources have no factor for {calculation.catalogue.label(found.code)}")
    if found:
        label = calculation.catalogue.label(found.code)
        raise InputError(f"{label} was not detected in what this run burns, so it has no emissions of it")
    if name.casefold() == CO2E.casefold():
        raise InputError("CO2e is given by show, compare and export, with --co2e AR5 or AR6")
    spellings = [
        text for code in calculation.pollutant_codes for text in (code, calculation.pollutants[code].name)
    ]
    raise InputError(f"this run has no factor for `{name}`: {unknown('pollutant', name, spellings)}")
