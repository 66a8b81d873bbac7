"""One run's emissions in each trial of a Monte Carlo."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import burn
from inventory.engine.measures.targets import find_patterns
from inventory.engine.results.totals import to_table
from inventory.model.arrays import Floats
from inventory.model.estimates import Draw, Estimate
from inventory.model.runs import AppliedFactor, Result, Source


class Sampler:
    def __init__(self, result: Result, by: Sequence[str], regions: Sequence[str]) -> None:
        self._result = result
        calculation = result.calculation
        self._grouping = Grouping(calculation, by, calculation.select_regions(tuple(regions)))
        self._patterns = find_patterns(calculation)
        self.cells = math.prod(self._grouping.shape)
        materials = max(len(source.materials) for source in calculation.sources)
        # The most numbers that one trial holds at a time, other than its emissions.
        self.width = max(len(calculation.regions), self._patterns.count * materials * 12)

    def cell_table(self) -> pd.DataFrame:
        """The groups of each `cell`: a position along the first axis of `kilograms`."""
        cells = np.arange(self.cells, dtype=np.float64).reshape(*self._grouping.shape, 1)
        table = to_table(self._grouping, np.ones(cells.shape, bool), None, {"cell": cells}, "")
        return table.iloc[:, : list(table).index("cell") + 1]

    def kilograms(self, pollutants: Sequence[str], draw: Draw) -> Floats:
        """[cell, pollutant, trial]"""
        calculation = self._result.calculation
        weights = [_drawn_factors(source, pollutants, draw) for source in calculation.sources]
        total = self._grouping.total(burn(calculation, draw, self._patterns), weights)
        return total.reshape(self.cells, len(pollutants), -1)


def factor_name(source: Source, factor: AppliedFactor) -> str:
    phase = "" if factor.phase == "whole" else f", {factor.phase}"
    return f"{factor.pollutant} factor of {factor.factor_material}{phase} ({source.factor_set})"


def uncertain_factors(source: Source, factor: AppliedFactor) -> list[AppliedFactor]:
    """The factor and the one that it was derived from, if they state a standard deviation."""
    lineage = [factor]
    if factor.relative_to:
        parent = (factor.material, factor.relative_to, factor.phase)
        lineage += [f for f in source.factors if (f.material, f.pollutant, f.phase) == parent][:1]
    return [link for link in lineage if link.sd and link.value]


def _drawn_factors(source: Source, pollutants: Sequence[str], draw: Draw) -> Floats:
    """[material, pollutant, trial] in kg per kg. A whole mix's factor is drawn once for all its materials."""
    column = {code: index for index, code in enumerate(pollutants)}
    drawn = []
    for factor in source.factors:
        if factor.pollutant in column:
            per_kg = np.array([factor.kg_per_kg])
            for link in uncertain_factors(source, factor):
                estimate = Estimate(link.value or 0, sd=link.sd)
                per_kg = per_kg * draw(factor_name(source, link), estimate, math.inf) / estimate.value
            drawn.append((source.material_names.index(factor.material), column[factor.pollutant], per_kg))
    trials = max((len(per_kg) for _, _, per_kg in drawn), default=1)
    weights = np.zeros((len(source.materials), len(pollutants), trials))
    for material, pollutant, per_kg in drawn:
        weights[material, pollutant] += per_kg
    return weights
