"""The mass that each source burns: its formula, then the measures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation, logs_in
from inventory.engine.activity.months import masses_by_month
from inventory.engine.measures.stages import ALL, Collected, Measures
from inventory.engine.measures.targets import Patterns, find_patterns
from inventory.errors import InputError, located
from inventory.model.arrays import Floats, Mask
from inventory.model.estimates import Draw, central
from inventory.model.runs import BurnedMass, Calculation, Result, Source


def burn(
    calculation: Calculation,
    draw: Draw = central,
    patterns: Patterns | None = None,
    masses: Sequence[Floats] | None = None,
) -> tuple[BurnedMass, ...]:
    """What each source burns after the measures.

    Pass `patterns` when calling many times with new draws, and `masses` to use in place of the formulas'.
    """
    patterns = patterns or find_patterns(calculation)
    masses = burned_masses(calculation, draw) if masses is None else masses
    shares = apply_measures(calculation, patterns, masses, draw).shares_left()
    return tuple(map(patterns.burned, calculation.sources, masses, shares))


def collected_masses(calculation: Calculation) -> list[Collected]:
    """What each collection takes from each source, by region and material."""
    measures = apply_measures(calculation, find_patterns(calculation), burned_masses(calculation))
    return list(measures.collected(combusted_shares(calculation)))


def collected_waste(result: Result, draw: Draw = central) -> list[BurnedMass]:
    """All that each source of a programme collects, by material and month."""
    sources = tuple(replace(source, formula=source.collected) for source in result.calculation.sources)
    masses = burned_masses(replace(result.calculation, sources=sources), draw)
    return [
        replace(burned, mass_kg=np.where(np.isnan(burned.mass_kg), np.nan, kg))
        for burned, kg in zip(result.burning, masses, strict=True)
    ]


def combusted_shares(calculation: Calculation) -> list[Floats]:
    """Each source's [region] share of the waste set alight that burns.

    It is NaN where the mass burned cannot tell how much waste there is, as the share is zero or missing.
    """
    evaluation = Evaluation(calculation.inputs, calculation.geography)
    found = []
    for source in calculation.sources:
        share = np.ones(len(calculation.regions))
        if name := source.combusted:
            with located(f"sources.{source.name}.combusted"):
                if not (value := evaluation.formula(name)).dimensionless:
                    raise InputError(f"`{name}` is in {units.describe(value)}, but must be a share")
                share = share * units.magnitude_in(value, "1")[:, 0]
                if (wrong := (share < 0) | (share > ALL)).any():
                    raise InputError(f"`{name}` is not from 0 to 100% in {calculation.summarise(wrong)}")
            share = np.where(evaluation.skipped(source.formula), 1.0, np.where(share > 0, share, np.nan))
        found.append(share)
    return found


def apply_measures(
    calculation: Calculation, patterns: Patterns, masses: Sequence[Floats], draw: Draw = central
) -> Measures:
    """Adds the hidden sources' masses, since a collected mass is shared with them."""
    hidden = burned_masses(replace(calculation, sources=calculation.hidden_sources), draw)
    return Measures(calculation, patterns, [*masses, *hidden], draw)


def burned_masses(calculation: Calculation, draw: Draw = central) -> list[Floats]:
    """Each source's [region, trial] kilograms before measures, NaN where a region is skipped."""
    evaluation = Evaluation(calculation.inputs, calculation.geography, draw)
    masses = []
    for source in calculation.sources:
        with located(f"sources.{source.name}.{'collected' if source.collected else 'burned'}"):
            mass = evaluation.burned_kg(source.formula, single_fire=bool(source.date))
            mass = np.broadcast_to(mass, (len(calculation.regions), mass.shape[1]))
            skipped = np.broadcast_to(evaluation.skipped(source.formula), len(mass))
            _refuse(calculation, source, "divides by zero", ~np.isfinite(mass).all(axis=1) & ~skipped)
            if draw is central:
                rounding = 1e-12 * np.abs(np.nan_to_num(mass)).max()
                _refuse(calculation, source, "is negative", mass[:, 0] < -rounding)
            if source.follows_logs and len(logs_in(calculation.inputs, source.formula)) > 1:
                mass = masses_by_month(calculation, source, draw).sum(axis=1)
        masses.append(np.maximum(mass, 0.0) + 0.0)  # the sum turns -0 into 0
    return masses


def _refuse(calculation: Calculation, source: Source, fault: str, regions: Mask) -> None:
    if regions.any():
        raise InputError(f"`{source.formula}` {fault} in {calculation.summarise(regions)}")
