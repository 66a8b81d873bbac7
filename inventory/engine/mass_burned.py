"""The mass that each source burns: its formula, then the measures."""

import numpy as np

from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.measures.stages import Measures
from inventory.engine.measures.targets import Patterns, find_patterns
from inventory.errors import InputError, located
from inventory.model.arrays import Floats, Mask
from inventory.model.estimates import Draw, central
from inventory.model.runs import BurnedMass, Calculation, Source


def burn(
    calculation: Calculation, draw: Draw = central, patterns: Patterns | None = None
) -> tuple[BurnedMass, ...]:
    """One Burning per source. Pass `patterns` when calling again and again with new draws."""
    patterns = patterns or find_patterns(calculation)
    masses = burned_masses(calculation, draw)
    shares = Measures(calculation, patterns, draw).stages(masses)["switch"]
    return tuple(
        BurnedMass(mass, patterns.of_region, left) for mass, left in zip(masses, shares, strict=True)
    )


def burned_masses(calculation: Calculation, draw: Draw = central) -> list[Floats]:
    """Each source's [region, trial] kilograms before measures, NaN where a region is skipped."""
    evaluation = Evaluation(calculation.inputs, calculation.geography, draw)
    masses = []
    for source in calculation.sources:
        with located(f"sources.{source.name}.burned"):
            mass = evaluation.burned_kg(source.formula, single_fire=bool(source.date))
            mass = np.broadcast_to(mass, (len(calculation.regions), mass.shape[1]))
            skipped = np.broadcast_to(evaluation.skipped(source.formula), len(mass))
            _refuse(calculation, source, "divides by zero", ~np.isfinite(mass).all(axis=1) & ~skipped)
            if draw is central:
                rounding = 1e-12 * np.abs(np.nan_to_num(mass)).max()
                _refuse(calculation, source, "is negative", mass[:, 0] < -rounding)
        masses.append(np.maximum(mass, 0.0) + 0.0)  # the sum turns -0 into 0
    return masses


def _refuse(calculation: Calculation, source: Source, fault: str, regions: Mask) -> None:
    if regions.any():
        raise InputError(f"`{source.formula}` {fault} in {calculation.summarise(regions)}")
