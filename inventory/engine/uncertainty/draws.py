"""Seeded draws for the Monte Carlo."""

import hashlib
from collections.abc import Mapping
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np

from inventory.engine.uncertainty.quantities import Drawn
from inventory.model.arrays import Floats, Indices
from inventory.model.estimates import Draw, Estimate


class Draws:
    """One value per trial for each quantity, however many regions or runs use it.

    The draws are stratified: each of n trials takes its own n-th of the distribution. Only the seed and
    the quantity decide their order, so a scenario and its baseline share them.
    """

    def __init__(self, trials: int, seed: int, quantities: Mapping[Drawn, str]) -> None:
        self.trials = trials
        self.quantities = quantities
        self.first_drawn: dict[str, tuple[str, Floats]] = {}  # each quantity's name and values, so far
        self._seed = seed
        within = np.random.default_rng(seed).random(trials)
        self._quantiles = np.clip((np.arange(trials) + within) / trials, 1e-12, 1 - 1e-12)
        self._orders: dict[str, Indices] = {}

    def of_trials(self, trials: slice) -> Draw:
        @cache
        def draw(name: str, estimate: Estimate, at_most: float) -> Floats:
            if not estimate.is_uncertain:
                return np.array([estimate.value], dtype=np.float64)
            quantity = self.quantities[name, estimate]
            if quantity not in self._orders:
                own_seed = int.from_bytes(hashlib.sha256(quantity.encode()).digest()[:8])
                self._orders[quantity] = np.random.default_rng([self._seed, own_seed]).permutation(
                    self.trials
                )
                self.first_drawn[quantity] = name, self._values(estimate, self._orders[quantity], at_most)
            return self._values(estimate, self._orders[quantity][trials], at_most)

        return draw

    def _values(self, estimate: Estimate, order: Indices, at_most: float) -> Floats:
        if estimate.low is not None and estimate.high is not None:
            values = _triangle(self._quantiles[order], estimate.low, estimate.value, estimate.high)
        else:
            variance = np.log1p(((estimate.sd or 0) / estimate.value) ** 2)
            values = estimate.value * np.exp(np.sqrt(variance) * self._normals[order] - variance / 2)
        return np.minimum(values, at_most)

    @cached_property
    def _normals(self) -> Floats:
        return np.array(list(map(NormalDist().inv_cdf, self._quantiles.tolist())))


def _triangle(quantiles: Floats, low: float, peak: float, high: float) -> Floats:
    width = high - low
    rising = low + np.sqrt(quantiles * width * (peak - low))
    falling = high - np.sqrt((1 - quantiles) * width * (high - peak))
    return np.where(quantiles * width < peak - low, rising, falling)
