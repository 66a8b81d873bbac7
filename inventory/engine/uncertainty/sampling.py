"""One run's emissions in each trial of a Monte Carlo."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.emissions import factor_matrix, total_emissions
from inventory.engine.mass_burned import burn, burned_masses
from inventory.engine.measures.targets import find_patterns
from inventory.engine.results.totals import cell_labels
from inventory.engine.results.view import View
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw
from inventory.model.runs import Calculation


class Sampler:
    def __init__(self, view: View) -> None:
        self._result = view.result
        self._potentials = view.potentials
        calculation = view.calculation
        self._grouping = view.grouped(
            *(name for name in view.by if name.casefold() != "pollutant")
        ).grouping()
        self._patterns = find_patterns(calculation) if _measures_vary(calculation) else None
        self.cells = math.prod(self._grouping.shape)
        # The most numbers that one trial holds at a time, other than its emissions.
        self.width = len(calculation.regions)
        if self._patterns:
            materials = max(len(source.materials) for source in calculation.sources)
            self.width = max(self.width, materials * self._patterns.spell_edges[:, :, 1:].size)

    def cells_of(self, table: pd.DataFrame) -> Indices:
        """Each row's position along the first axis of `kilograms`, or -1 where this run has no such group."""
        labels = cell_labels(self._grouping, None)
        cells, keys = labels.frame, labels.groups
        if not keys:
            return np.full(len(table), self.cells - 1)
        joined = table[keys].astype(str).merge(cells.astype(dict.fromkeys(keys, str)), on=keys, how="left")
        return joined["cell"].fillna(-1).to_numpy(np.int64)

    def kilograms(self, pollutants: Sequence[str], draw: Draw) -> Floats:
        """[cell, pollutant, trial]"""
        calculation = self._result.calculation
        if self._patterns:
            burning = burn(calculation, draw, self._patterns)
        else:
            masses = zip(self._result.burning, burned_masses(calculation, draw), strict=True)
            burning = tuple(replace(burned, mass_kg=mass) for burned, mass in masses)
        factors = [
            factor_matrix(source, pollutants, self._potentials, draw) for source in calculation.sources
        ]
        return total_emissions(self._grouping, burning, factors).reshape(self.cells, len(pollutants), -1)


def _measures_vary(calculation: Calculation) -> bool:
    """Whether the shares that the measures leave differ between trials, as a fixed mass's share may."""
    return any(
        key == "mass" or amount.is_uncertain
        for measure in calculation.measures
        for key, amount in measure.amounts.items()
    )
