"""E = Σ material (burned × factor), with the share of the mass that the factors cover."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inventory.engine.factors.warming import CO2E
from inventory.engine.grouping import Grouping
from inventory.errors import InputError, unknown
from inventory.model.arrays import Floats, Mask
from inventory.model.runs import BurnedMass, Calculation, Source

_WHOLE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Emissions:
    """Each array is [place, part, month, pollutant], as a Grouping lays it out."""

    kg: Floats  # NaN where mass is burned and none of it has a factor
    present: Mask
    coverage: Floats | None  # None when the factors cover everything


def compute_emissions(
    grouping: Grouping,
    burning: Sequence[BurnedMass],
    pollutants: Sequence[str],
    potentials: dict[str, float] | None = None,
) -> Emissions:
    """`potentials` gives each gas's weight in CO2e, if that is among the pollutants."""
    sources = grouping.calculation.sources
    blends = [(potentials or {}) if code == CO2E else {code: 1.0} for code in pollutants]
    factors, covered = zip(*(_factor_matrix(source, blends) for source in sources), strict=True)
    kg = grouping.total(burning, [matrix[..., None] for matrix in factors])[..., 0]
    present = grouping.present(burning, [has_factor.any(axis=0) for has_factor in covered])

    burnable = [np.array([[material.combustible] for material in source.materials]) for source in sources]
    if all((has_factor | (share == 0)).all() for has_factor, share in zip(covered, burnable, strict=True)):
        return Emissions(kg, present, None)
    whole = grouping.total(burning, [share[..., None] for share in burnable])[..., 0]
    part = grouping.total(burning, [(b * c)[..., None] for b, c in zip(burnable, covered, strict=True)])[
        ..., 0
    ]
    coverage = np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)
    coverage[coverage > _WHOLE] = 1
    kg[(coverage == 0) & (kg == 0)] = np.nan
    return Emissions(kg, present, coverage if (coverage[present] < 1).any() else None)


def _factor_matrix(source: Source, blends: Sequence[dict[str, float]]) -> tuple[Floats, Mask]:
    """[material, column]: kg per kg burned, and whether it was measured. A column blends pollutants."""
    per_kg: dict[tuple[str, str], float] = defaultdict(float)
    for factor in source.factors:
        per_kg[factor.material, factor.pollutant] += factor.kg_per_kg
    own = [{code: weight for code, weight in blend.items() if code in source.pollutants} for blend in blends]
    matrix = np.zeros((len(source.materials), len(blends)))
    covered = np.tile([bool(blend) for blend in own], (len(source.materials), 1))
    for column, blend in enumerate(own):
        for code, weight in blend.items():
            factors = np.array([per_kg.get((name, code), np.nan) for name in source.material_names])
            measured = ~np.isnan(factors)
            matrix[measured, column] += factors[measured] * weight
            covered[:, column] &= measured
    return matrix, covered


def select_pollutants(calculation: Calculation, names: Sequence[str]) -> tuple[str, ...]:
    """Codes from any spelling, in the order given. No names means all of the run's."""
    if not names:
        return calculation.pollutant_codes
    return tuple(dict.fromkeys(_pollutant_code(calculation, name) for name in names))


def _pollutant_code(calculation: Calculation, name: str) -> str:
    found = calculation.catalogue.find(name)
    if found and found.code in calculation.pollutant_codes:
        return found.code
    if found:
        raise InputError(
            f"{found.code} was not detected in what this run burns, so it has no emissions of it"
        )
    if name.casefold() == CO2E.casefold():
        raise InputError("CO2e is given by show, compare and export, with --co2e AR5 or AR6")
    spellings = [
        text for code in calculation.pollutant_codes for text in (code, calculation.pollutants[code].name)
    ]
    raise InputError(f"this run has no factor for `{name}`: {unknown('pollutant', name, spellings)}")
