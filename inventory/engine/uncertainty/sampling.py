"""One run's emissions in each trial of a Monte Carlo."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.engine.activity.months import shares_from_logs
from inventory.engine.emissions import factor_matrix, total_emissions, with_regional_fossil
from inventory.engine.mass_burned import burn, burned_masses
from inventory.engine.measures.targets import find_patterns
from inventory.engine.results.totals import cell_labels
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw, Estimate, central
from inventory.model.runs import BurnedMass, Calculation


class _Part:
    """Sources whose burning is worked out together in each trial."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        # Where a formula adds logs that are not equally sure, each trial has months of its own.
        self._with_drawn_months = [
            source
            for source in (*calculation.sources, *calculation.hidden_sources)
            if source.follows_logs
            and np.ptp(shares_from_logs(calculation, source, _nudged), axis=2).max() > 1e-12
        ]
        self._patterns, self.width = None, len(calculation.pieces.region)
        if self._with_drawn_months or _measures_vary(calculation):
            self._patterns = find_patterns(calculation, each_region=bool(self._with_drawn_months))
            materials = max(len(source.materials) for source in calculation.sources)
            self.width = max(self.width, materials * self._patterns.spell_edges[:, :, 1:].size)

    def burning(self, stored: Iterator[BurnedMass], draw: Draw) -> Sequence[BurnedMass]:
        """`stored` yields the run's own burning, source by source. Its shares serve unless they vary."""
        calculation = self._calculation
        own = [next(stored) for _ in calculation.sources]
        if self._patterns:
            drawn = {s.name: shares_from_logs(calculation, s, draw) for s in self._with_drawn_months}
            return burn(calculation, draw, replace(self._patterns, drawn_months=drawn))
        masses = burned_masses(calculation, draw)
        return [replace(burned, mass_kg=mass) for burned, mass in zip(own, masses, strict=True)]


class Sampler:
    def __init__(self, view: View) -> None:
        self._result = view.result
        self._potentials, self._common = view.potentials, view.common
        calculation = view.calculation
        self._grouping = view.grouped(
            *(name for name in view.by if name.casefold() != "pollutant")
        ).grouping()
        # Only a collected mass ties the sources together. Apart, each needs only its own patterns.
        parts = [calculation]
        if not any("mass" in measure.amounts for measure in calculation.measures):
            parts = [replace(calculation, sources=(own,), hidden_sources=()) for own in calculation.sources]
        self._parts = list(map(_Part, parts))
        self.cells = math.prod(self._grouping.shape)
        # The most numbers that one trial holds at a time, other than its emissions.
        self.width = max(part.width for part in self._parts)
        if calculation.areas and _measures_vary(calculation):  # the pieces of a region are weighed together
            materials = max(len(source.materials) for source in calculation.sources)
            patterns = max(len(burned.shares) for burned in view.result.burning)
            self.width = max(self.width, materials * 12 * 4 * patterns)

    def cells_of(self, table: pd.DataFrame) -> Indices:
        """Each row's position along the first axis of `kilograms`, or -1 where this run has no such group."""
        labels = cell_labels(self._grouping, None)
        cells, keys = labels.frame, labels.groups
        if self._common and not self._common.recoded(labels)[keys].astype(str).equals(
            cells[keys].astype(str)
        ):
            raise InputError(
                "some regions' codes changed between these years, so they have no intervals of their own; "
                "group by a level above them, or choose one with --region"
            )
        if not keys:
            return np.full(len(table), self.cells - 1)
        joined = table[keys].astype(str).merge(cells.astype(dict.fromkeys(keys, str)), on=keys, how="left")
        return joined["cell"].fillna(-1).to_numpy(np.int64)

    def kilograms(self, pollutants: Sequence[str], draw: Draw) -> Floats:
        """[cell, pollutant, trial]"""
        calculation = self._result.calculation
        stored = iter(self._result.burning)
        burning = tuple(burned for part in self._parts for burned in part.burning(stored, draw))
        factors = [
            factor_matrix(source, pollutants, self._potentials, draw) for source in calculation.sources
        ]
        kg = total_emissions(self._grouping, burning, factors)
        kg = with_regional_fossil(kg, self._grouping, burning, pollutants, self._potentials, draw)
        return kg.reshape(self.cells, len(pollutants), kg.shape[-1])


def unstated_shares(view: View, pollutants: Sequence[str]) -> dict[str, float]:
    """The share of each pollutant's total for which neither the mass nor the factor states an uncertainty."""
    calculation, grouping = view.calculation, view.grouped().grouping()
    sure = [
        replace(
            burned, mass_kg=np.where(np.ptp(mass, axis=1)[:, None] > 1e-12 * mass[:, :1], 0, burned.mass_kg)
        )
        for burned, mass in zip(view.result.burning, burned_masses(calculation, _nudged), strict=True)
    ]
    whole, part = (
        total_emissions(
            grouping,
            burning,
            [factor_matrix(s, pollutants, view.potentials, draw) for s in calculation.sources],
        ).sum(axis=(0, 1, 2, 4))
        for burning, draw in ((view.result.burning, central), (sure, _if_sure))
    )
    return {code: float(own / kg) for code, own, kg in zip(pollutants, part, whole, strict=True) if kg > 0}


def _nudged(name: str, estimate: Estimate, _at_most: float) -> Floats:
    """Two trials that show which results an uncertainty affects.

    The first has the value itself. In the second, each quantity is moved by a different step."""
    if not estimate.is_uncertain:
        return np.array([estimate.value])
    ends = [end for end in (estimate.low, estimate.high) if end is not None and end != estimate.value]
    step = 0.1 + zlib.crc32(name.encode()) / 2**34
    return np.array([estimate.value, estimate.value + step * (max(ends, default=0) - estimate.value)])


def _if_sure(_name: str, estimate: Estimate, _at_most: float) -> Floats:
    return np.array([0.0 if estimate.is_uncertain else estimate.value])


def _measures_vary(calculation: Calculation) -> bool:
    """Whether the shares that the measures leave differ between trials, as a fixed mass's share may."""
    return any(
        key == "mass" or amount.is_uncertain
        for measure in calculation.measures
        for key, amount in measure.amounts.items()
    )
