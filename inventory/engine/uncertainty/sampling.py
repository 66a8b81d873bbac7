"""One run's emissions in each trial of a Monte Carlo."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.emissions import factor_matrix, total_emissions
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import burn, burned_masses
from inventory.engine.measures.targets import find_patterns
from inventory.engine.results.totals import to_table
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw
from inventory.model.runs import Calculation, Result


class Sampler:
    """`potentials` gives each gas's weight in CO2e, if that is asked for."""

    def __init__(
        self,
        result: Result,
        by: Sequence[str],
        regions: Sequence[str],
        potentials: Mapping[str, float] | None,
    ) -> None:
        self._result = result
        self._potentials = potentials
        calculation = result.calculation
        self._grouping = Grouping(calculation, by, calculation.select_regions(tuple(regions)))
        self._patterns = find_patterns(calculation) if _measures_vary(calculation) else None
        self.cells = math.prod(self._grouping.shape)
        # The most numbers that one trial holds at a time, other than its emissions.
        self.width = len(calculation.regions)
        if self._patterns:
            materials = max(len(source.materials) for source in calculation.sources)
            self.width = max(self.width, materials * self._patterns.spell_edges[:, :, 1:].size)

    def cells_of(self, table: pd.DataFrame) -> Indices:
        """Each row's position along the first axis of `kilograms`, or -1 where this run has no such group."""
        numbers = np.arange(self.cells, dtype=np.float64).reshape(*self._grouping.shape, 1)
        cells = to_table(self._grouping, np.ones(numbers.shape, bool), None, {"cell": numbers}, "")
        if not (keys := list(cells.columns[: list(cells).index("cell")])):
            return np.zeros(len(table), np.int64)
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
