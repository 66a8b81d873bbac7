"""A factor's values in the trials of a Monte Carlo."""

import math
from itertools import islice

import numpy as np

from inventory.model.arrays import Floats
from inventory.model.estimates import Draw, Estimate
from inventory.model.runs import AppliedFactor, Source


def drawn_factor(source: Source, factor: AppliedFactor, draw: Draw) -> Floats:
    """[trial] in kg per kg burned. A published factor has one draw, however many materials it serves."""
    per_kg = np.array([factor.kg_per_kg])
    for link in uncertain_factors(source, factor):
        estimate = Estimate(link.value or 0, sd=link.sd)
        per_kg = per_kg * draw(factor_name(source, link), estimate, math.inf) / estimate.value
    if factor.basis == "dry" and (water := source.moisture) and water.is_uncertain:
        per_kg = per_kg * (1 + water.value) / (1 + draw(moisture_name(water), water, math.inf))
    return per_kg


def moisture_name(moisture: Estimate) -> str:
    """The name of a moisture's random draw. Sources that state the same range share one."""
    return f"moisture of {moisture.value:g}, {moisture.spread}"


def factor_name(source: Source, factor: AppliedFactor) -> str:
    factor_set = factor.factor_set or source.factor_set
    phase = "" if factor.phase == "whole" else f", {factor.phase}"
    return f"{factor.pollutant} factor of {factor.factor_material}{phase} ({factor_set})"


def uncertain_factors(source: Source, factor: AppliedFactor) -> list[AppliedFactor]:
    """The factor and the one that it was derived from, if they state a standard deviation."""
    parents = (
        other
        for other in source.factors
        if other.pollutant == factor.relative_to
        and other.factor_set == factor.factor_set
        and (other.material, other.phase) == (factor.material, factor.phase)
    )
    lineage = [factor, *islice(parents, 1)] if factor.relative_to else [factor]
    return [link for link in lineage if link.sd and link.value]
