"""Seeded draws for the Monte Carlo."""

import hashlib
from functools import cached_property
from statistics import NormalDist

import numpy as np

from inventory.model.arrays import Floats
from inventory.model.estimates import Draw, Estimate


class Draws:
    """One value per trial for each named estimate, however many regions or runs use it.

    The draws are stratified: each of n trials takes its own n-th of the distribution. Only the seed and
    the name decide their order, so a scenario and its baseline share them.
    """

    def __init__(self, trials: int, seed: int) -> None:
        self.trials = trials
        self._seed = seed
        within = np.random.default_rng(seed).random(trials)
        self._quantiles = np.clip((np.arange(trials) + within) / trials, 1e-12, 1 - 1e-12)
        self._drawn: dict[tuple[str, Estimate, float], Floats] = {}

    def of_trials(self, trials: slice) -> Draw:
        def draw(name: str, estimate: Estimate, at_most: float) -> Floats:
            if not estimate.is_uncertain:
                return np.array([estimate.value], dtype=np.float64)
            if (key := (name, estimate, at_most)) not in self._drawn:
                self._drawn[key] = np.minimum(self._values(name, estimate), at_most)
            return self._drawn[key][trials]

        return draw

    def by_name(self) -> dict[str, Floats]:
        """All that has been drawn so far."""
        return {name: values for (name, _, _), values in self._drawn.items()}

    def _values(self, name: str, estimate: Estimate) -> Floats:
        name_seed = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
        order = np.random.default_rng([self._seed, name_seed]).permutation(self.trials)
        if estimate.low is not None and estimate.high is not None:
            return _triangle(self._quantiles[order], estimate.low, estimate.value, estimate.high)
        variance = np.log1p(((estimate.sd or 0) / estimate.value) ** 2)
        return np.asarray(estimate.value * np.exp(np.sqrt(variance) * self._normals[order] - variance / 2))

    @cached_property
    def _normals(self) -> Floats:
        return np.array(list(map(NormalDist().inv_cdf, self._quantiles.tolist())))


def _triangle(quantiles: Floats, low: float, peak: float, high: float) -> Floats:
    width = high - low
    rising = low + np.sqrt(quantiles * width * (peak - low))
    falling = high - np.sqrt((1 - quantiles) * width * (high - peak))
    return np.where(quantiles * width < peak - low, rising, falling)
